"""From measured steps and the operator's controls to the calibration and the alarm conditions."""

from bisect import insort
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.judging.calibration import Calibrator, Stage, check_threshold
from hypoxia_monitor.core.judging.conditions import Conditions
from hypoxia_monitor.core.judging.judge import BROKEN_UP, Judge
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.results import Calibration, Epoch, Gap, Result
from hypoxia_monitor.core.settings import (
    PipelineControl,
    PipelineSettings,
    Recalibrate,
    SetChannels,
    SetPhase,
    SetThreshold,
    TimedControl,
)

SAME_TIME_S = 1e-6
_JUDGED = (
    *(Kind.PRESYNCOPE, Kind.FLAT_EEG, Kind.CAUTION, Kind.THRESHOLD_LOW),
    *(Kind.POOR_SIGNAL, Kind.BAD_CHANNEL, Kind.WRONG_RATE, Kind.NARROW_BAND, Kind.NO_BASELINE),
)


class Measured(NamedTuple):
    """What judging needs of one step. It is the same under any rule and threshold."""

    start_s: float
    end_s: float
    is_rescaled: bool
    second: Second | None
    signal: Signal
    epochs: list[Epoch]


Measurements = list[Measured | Gap]


class Assessment:
    """time_s: the end of the last step or gap. results: what has not been taken yet."""

    def __init__(self, settings: PipelineSettings) -> None:
        self.settings, self.time_s = settings, 0.0
        self.calibrator = Calibrator(settings.threshold, settings.baseline)
        self.conditions = Conditions(settings.rule)
        self.judge = Judge(settings.rule, self.calibrator, self.conditions)
        self.results: list[Result] = []
        self._scheduled: list[TimedControl] = []
        self._reported: Calibration | None = None
        if not settings.judges_alarm:
            self.calibrator.stage = Stage.FINISHED

    def take(self, item: Measured | Gap) -> None:
        self.time_s = item.end_s
        if isinstance(item, Gap):
            self.results.append(item)
        elif item.is_rescaled:
            self.calibrator.forget_amplitudes()
        if not self.settings.judges_alarm:
            return
        if isinstance(item, Measured) and item.second:
            self.results.append(self.judge.judge(item.second, item.signal, item.epochs))
        else:
            self.conditions.pass_unjudged(item.end_s, item.end_s - item.start_s, BROKEN_UP)

    def apply(self, control: PipelineControl) -> None:
        match control:
            case SetPhase(phase):
                self.calibrator.set_phase(phase)
            case SetThreshold(threshold):
                self.calibrator.manual = check_threshold(threshold)
            case Recalibrate() if self.settings.judges_alarm:
                self.calibrator.restart()
            case SetChannels(channels) if channels != self.settings.channels:
                self.settings = replace(self.settings, channels=channels)
                if self.settings.judges_alarm:
                    self.calibrator.forget_channels()
        self.report_calibration()

    def schedule(self, timed: TimedControl) -> None:
        insort(self._scheduled, timed, key=lambda each: each.time_s)

    def due_controls(self) -> Iterator[PipelineControl]:
        """The scheduled controls whose time has been reached, for the caller to apply."""
        while self._scheduled and self._scheduled[0].time_s <= self.time_s + SAME_TIME_S:
            if isinstance(control := self._scheduled.pop(0).control, PipelineControl):
                yield control

    def all_conditions(self) -> list[Condition]:
        present = self.conditions.present
        return [Condition(k, k in present, self.time_s, present.get(k, "")) for k in _JUDGED]

    def report_calibration(self) -> None:
        state = self.calibrator.state(self.time_s)
        if self._reported is None or replace(self._reported, time_s=self.time_s) != state:
            self._reported = state
            self.results.append(state)

    def report_conditions(self) -> None:
        self.results += self.conditions.changes
        self.conditions.changes.clear()

    def take_results(self) -> list[Result]:
        results, self.results = self.results, []
        return results
