"""The tables of the photic analysis."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean

from hypoxia_monitor.analysis.sheets import Sheet
from hypoxia_monitor.companions.photic import photic_report
from hypoxia_monitor.companions.photic.against_control import ControlTest, against_controls
from hypoxia_monitor.companions.photic.maths.response import Episode
from hypoxia_monitor.companions.photic.photic_study import PhoticOptions, PhoticRun, Trial
from hypoxia_monitor.companions.shared.comparison import Observation, anova, compare
from hypoxia_monitor.companions.shared.findings import Findings
from hypoxia_monitor.companions.shared.pages import Compared, conclude, grouped, series_of
from hypoxia_monitor.companions.shared.study import PART_COLUMNS, Entry, Study

_TRIAL = (*PART_COLUMNS, "channel", "train_start_s", "train_s", "flash_hz", "n", "m", "response_hz")
_MEASURES = (
    *("duration_s", "latency_s", "ratio", "index", "mean_index", "prominence"),
    *("control_start_s", "control_duration_s", "control_mean_index", "control_prominence"),
)
_CONTROL_TEST = (*PART_COLUMNS, "flash_hz", "n", "m", *ControlTest._fields[3:], "response")
_WHOLE_TRAIN = ("duration_s", "mean_index", "prominence")

Rows = Iterator[Sequence[object]]


def analyse_photic(study: Study, options: PhoticOptions, control: Entry | None = None) -> Findings:
    """control: a recording without flashes, in place of the pauses between the trains."""
    run = PhoticRun(study, options, control)
    trials = study.gather(run.trials)
    series, tests = series_of(study, trials), against_controls(trials)
    return conclude(
        "photic",
        "Photic synchronisation",
        study,
        options=options,
        facts=[
            ("Channels", ", ".join(dict.fromkeys(trial.channel for trial in trials))),
            ("Band", str(options.band)),
            ("Control", control.name if control else "pauses between the trains"),
        ],
        sheets={
            "photic": Sheet((*_TRIAL, *_MEASURES), partial(_trials, trials)),
            "episodes": Sheet((*_TRIAL, "control", *Episode._fields), partial(_episodes, trials)),
            "controls": Sheet(_CONTROL_TEST, partial(_control_tests, tests)),
        },
        compared=Compared(
            ("flash_hz", "n", "m", "measure"), compare(study, _observations(trials), anova)
        ),
        summary=[line for each in series for line in photic_report.headlines(each, tests)],
        sections=partial(photic_report.sections, series, tests, run.examples, options.min_index),
    )


def _whose(trial: Trial) -> tuple[object, ...]:
    train, order = trial.train, trial.locking.order
    timing = (train.start_s, train.duration_s, train.rate_hz)
    return (*trial.part, trial.channel, *timing, *order, order.ratio * train.rate_hz)


def _trials(trials: list[Trial]) -> Rows:
    for trial in trials:
        own, control, longest = trial.locking, trial.control, trial.locking.longest
        latency_s = max(0.0, own.episodes[0].start_s - trial.train.start_s) if longest else None
        locked = (longest.ratio, longest.mean_index) if longest else (None, None)
        unlit = [getattr(control, name, None) for name in _WHOLE_TRAIN]
        lit = (own.duration_s, latency_s, *locked, own.mean_index, own.prominence)
        yield (*_whose(trial), *lit, trial.control_s, *unlit)


def _episodes(trials: list[Trial]) -> Rows:
    for trial in trials:
        for is_control, locking in ((False, trial.locking), (True, trial.control)):
            for episode in locking.episodes if locking else ():
                yield (*_whose(trial), is_control, *episode)


def _control_tests(tests: list[ControlTest]) -> Rows:
    return ((*t.part, t.rate_hz, *t.order, *t[3:], t.shows_response) for t in tests)


def _observations(trials: list[Trial]) -> Iterator[Observation]:
    """A train counts once, with the mean of its channels."""
    cells = grouped(trials, lambda trial: (trial.part, trial.rate_hz, trial.locking.order))
    for (part, rate_hz, order), cell in cells.items():
        trains = grouped(cell, lambda trial: round(trial.train.start_s)).values()
        for measure in _WHOLE_TRAIN:
            values = [fmean(getattr(t.locking, measure) for t in train) for train in trains]
            yield Observation(part, (rate_hz, *order, measure), values)
