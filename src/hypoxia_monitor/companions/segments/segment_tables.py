"""The tables of the segment analysis."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial

from hypoxia_monitor.analysis.sheets import Sheet
from hypoxia_monitor.companions.segments import segment_report
from hypoxia_monitor.companions.segments.maths.channel_summary import (
    ClassMeans,
    Summary,
    class_means,
    pieces,
    summarise,
)
from hypoxia_monitor.companions.segments.maths.segment_measures import CLASSES, Segments
from hypoxia_monitor.companions.segments.segment_study import (
    Segmented,
    SegmentOptions,
    segment_entry,
)
from hypoxia_monitor.companions.shared.comparison import Observation, compare, wilcoxon
from hypoxia_monitor.companions.shared.findings import Findings
from hypoxia_monitor.companions.shared.pages import Compared, conclude, series_of
from hypoxia_monitor.companions.shared.study import PART_COLUMNS, Study

_WHOSE = (*PART_COLUMNS, "channel")
_MEASURES = [field.name for field in fields(Segments)]

Rows = Iterator[Sequence[object]]


def analyse_segments(study: Study, options: SegmentOptions) -> Findings:
    results = study.gather(partial(segment_entry, study, options))
    observations = (o for result in results for o in _observations(result, options.piece_s))
    contrasts = compare(study, observations, wilcoxon)
    series = series_of(study, results)
    return conclude(
        "segments",
        "Alpha segments",
        study,
        options=options,
        facts=[("Band", str(options.band)), ("Seed", str(study.choices.seed))],
        sheets={
            "segments": Sheet((*_WHOSE, *_MEASURES, "class"), partial(_segments, results)),
            "channels": Sheet((*_WHOSE, *Summary._fields), partial(_channels, results)),
            "classes": Sheet((*_WHOSE, "class", *ClassMeans._fields), partial(_classes, results)),
        },
        compared=Compared(("channel", "class", "measure"), contrasts),
        summary=[segment_report.headline(each, study.unit) for each in series],
        sections=partial(segment_report.sections, study, series, contrasts),
    )


def _segments(results: list[Segmented]) -> Rows:
    for result in results:
        segments = result.segmentation.real
        columns = [getattr(segments, name).tolist() for name in _MEASURES]
        for *values, index in zip(*columns, segments.classes(), strict=True):
            yield (*result.part, result.channel, *values, CLASSES[index])


def _channels(results: list[Segmented]) -> Rows:
    return ((*each.part, each.channel, *summarise(each.segmentation)) for each in results)


def _classes(results: list[Segmented]) -> Rows:
    for result in results:
        for name, means in class_means(result.segmentation.real).items():
            yield (*result.part, result.channel, name, *means)


def _observations(result: Segmented, piece_s: float) -> Iterator[Observation]:
    repeats = list(filter(None, map(class_means, pieces(result.segmentation.real, piece_s))))
    for name in CLASSES:
        for measure in ClassMeans._fields:
            values = [getattr(means[name], measure) for means in repeats]
            yield Observation(result.part, (result.channel, name, measure), values)
