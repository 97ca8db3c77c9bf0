"""From raw blocks to epochs and alarm conditions, for the live monitor and for files alike."""

from typing import Any

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.blocks import Block
from hypoxia_monitor.core.conditioning.conditioner import Conditioner
from hypoxia_monitor.core.conditioning.intake import Intake
from hypoxia_monitor.core.epochs import EpochCutter
from hypoxia_monitor.core.results import *  # noqa
from hypoxia_monitor.core.settings import *  # noqa
from hypoxia_monitor.core import structure


def warm_up() -> None:
    structure.warm_up()


class Pipeline:
    def __init__(self, settings: PipelineSettings, memory: dict[str, Any] | None = None) -> None:
        self.settings = settings
        self.time_s: float = memory["time_s"] if memory else 0.0
        self._manual = memory["manual"] if memory else settings.threshold
        self._intake: Intake | None = None
        self._scheduled: list[TimedControl] = []
        self._low = 0

    @property
    def input_time_s(self) -> float:
        return self._intake.end_s if self._intake else self.time_s

    @property
    def calibration(self) -> Calibration:
        origin = ThresholdOrigin.MANUAL if self._manual else ThresholdOrigin.DEFAULT
        return Calibration(self.time_s, self._manual or DEFAULT_THRESHOLD, origin, False, 0, 60)

    def memory(self) -> dict[str, Any]:
        return {"version": 1, "time_s": self.time_s, "manual": self._manual}

    def apply(self, control: PipelineControl) -> list[Result]:
        if isinstance(control, SetThreshold):
            self._manual = control.threshold
        return [self.calibration]

    def schedule(self, timed: TimedControl) -> None:
        self._scheduled.append(timed)

    def push(self, block: Block) -> list[Result]:
        results: list[Result] = []
        if self._intake is None or block.start_s is not None or block.source != self._intake.source:
            conditioner = Conditioner(block.source, self.settings)
            results += self.finish()
            self._conditioner = conditioner
            start_s = max(block.start_s or 0.0, self.time_s)
            if start_s > self.time_s:
                results.append(Gap(self.time_s, start_s))
            self._intake = Intake(block, start_s)
            results.append(self.calibration)
        return results + self._run(self._intake.push(block))

    def finish(self) -> list[Result]:
        return self._run(self._intake.finish()) if self._intake else []

    def _run(self, items: Any) -> list[Result]:
        results: list[Result] = []
        for raw in items:
            while self._scheduled and self._scheduled[0].time_s <= self.time_s:
                results += self.apply(self._scheduled.pop(0).control)  # type: ignore
            self.time_s = raw.end_s
            if isinstance(raw, Gap):
                results.append(raw)
                continue
            step, scale = self._conditioner.condition(raw)
            names = self._conditioner.montage.ch_names
            if scale:
                good = tuple(ChannelQuality(name, ChannelState.GOOD) for name in names)
                results += [scale, Quality(self.time_s, good)]
            recorded = self.settings.as_recorded
            if raw.first == 0:
                sfreq = self._conditioner.source.sfreq if recorded else SFREQ
                self._cutter = EpochCutter(raw.start_s, sfreq, self.settings.epoch_s, names, 2)
            results.append(Trace(step.start_s, SFREQ, names, step.samples))
            threshold = self.calibration.threshold
            for epoch in self._cutter.push(step.recorded if recorded else step.samples):
                results += [epoch, Judgement(self.time_s, epoch.pt, threshold)]
                low = self._low + 1 if epoch.pt and epoch.pt < threshold else 0
                if (low >= 2) != (self._low >= 2):
                    results.append(Condition(Kind.PRESYNCOPE, low >= 2, self.time_s))
                self._low = low
        return results
