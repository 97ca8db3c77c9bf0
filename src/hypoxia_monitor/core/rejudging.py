"""Judging a recording again under another rule or threshold, without measuring it again."""

from collections.abc import Iterable

from hypoxia_monitor.core.judging.assessment import Assessment, Measurements
from hypoxia_monitor.core.results import Result
from hypoxia_monitor.core.settings import PipelineSettings, TimedControl


def rejudge(
    measurements: Measurements, settings: PipelineSettings, controls: Iterable[TimedControl] = ()
) -> list[Result]:
    """`measurements` are those that a pipeline has kept."""
    assessment = Assessment(settings)
    for timed in controls:
        assessment.schedule(timed)
    for item in measurements:
        for control in assessment.due_controls():
            assessment.apply(control)
        assessment.take(item)
        assessment.report_conditions()
    return assessment.take_results()
