"""From raw blocks to epochs and alarm conditions, for the live monitor and for files alike."""

import math
from bisect import insort
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.conditioning.intake import Intake, RawStep
from hypoxia_monitor.core.conditioning.scaling import given_scale
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.calibration import Calibrator, Stage, check_threshold
from hypoxia_monitor.core.judging.chain import Chain, Known
from hypoxia_monitor.core.judging.conditions import Conditions
from hypoxia_monitor.core.judging.judge import BROKEN_UP, Judge
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.memory import MEMORY_VERSION, recalled_known, stored_known, upgraded
from hypoxia_monitor.core.results import Calibration, ChannelState, Epoch, Gap, Quality, Result
from hypoxia_monitor.core.settings import (
    EPOCH_S,
    SITES,
    ChannelSettings,
    PipelineControl,
    PipelineSettings,
    Recalibrate,
    SetChannels,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source

_JUDGED = (
    *(Kind.PRESYNCOPE, Kind.FLAT_EEG, Kind.CAUTION, Kind.THRESHOLD_LOW),
    *(Kind.POOR_SIGNAL, Kind.BAD_CHANNEL, Kind.WRONG_RATE, Kind.NARROW_BAND, Kind.NO_BASELINE),
)
_EPOCH_RANGE_S = (0.2, 120.0)
_SAME_TIME_S = 1e-6


class Measured(NamedTuple):
    """What judging needs of one step. It is the same under any rule and threshold."""

    start_s: float
    end_s: float
    is_rescaled: bool
    second: Second | None
    signal: Signal
    epochs: list[Epoch]


Measurements = list[Measured | Gap]


class Pipeline:
    """Driven by samples alone: the results depend neither on a clock nor on the chunking.

    With `memory`, it goes on where another stopped, as after a gap. `time_s` is the end of the
    last step or gap that it has reported. If `kept` is set to a list, that gets the measurements.
    """

    def __init__(self, settings: PipelineSettings, memory: dict[str, Any] | None = None) -> None:
        _check(settings)
        self.time_s = 0.0
        self.kept: Measurements | None = None
        self._settings = settings
        self._calibrator = Calibrator(settings.threshold, settings.baseline)
        self._conditions = Conditions(settings.rule)
        self._judge = Judge(settings.rule, self._calibrator, self._conditions)
        # A threshold belongs to the paper's sites and epochs.
        self._judges = settings.subset is None and settings.epoch_s == EPOCH_S
        if not self._judges:
            self._calibrator.stage = Stage.FINISHED
        self._intake: Intake | None = None
        self._chain: Chain | None = None
        self._recalled = Known()
        self._scheduled: list[TimedControl] = []
        self._results: list[Result] = []
        self._reported: Calibration | None = None
        if memory is not None:
            self._recall(upgraded(memory))

    @property
    def input_time_s(self) -> float:
        """The end of the last sample pushed."""
        return self._intake.end_s if self._intake else self.time_s

    @property
    def stamp_findings(self) -> list[str]:
        """What was assumed about the present connection's stamps, in words."""
        return self._intake.stamp_watch.findings if self._intake else []

    @property
    def is_near_alarm(self) -> bool:
        """Whether the last seconds were slow or flat, as they are before the EEG alarms."""
        return self._judge.is_near_alarm

    @property
    def calibration(self) -> Calibration:
        return self._calibrator.state(self.time_s)

    @property
    def conditions(self) -> list[Condition]:
        """How each condition that it judges stands now."""
        present = self._conditions.present
        return [Condition(k, k in present, self.time_s, present.get(k, "")) for k in _JUDGED]

    def push(self, block: Block) -> list[Result]:
        """Raises InputError, and takes nothing of the block, if its source cannot be used."""
        intake = self._intake
        if intake is None or block.start_s is not None or block.source != intake.source:
            intake = self._connect(block)
        self._run(intake.push(block))
        return self._take_results()

    def finish(self) -> list[Result]:
        """Report what is held back, at the end of a file or a connection."""
        self._disconnect()
        return self._take_results()

    def rejudge(self, measurements: Measurements) -> list[Result]:
        """Judge what another pipeline kept, without the cost of measuring it again."""
        for item in measurements:
            self._apply_due_controls()
            if isinstance(item, Gap):
                self._pass_gap(item)
            else:
                self._judge_step(item)
            self._report_conditions()
        return self._take_results()

    def apply(self, control: PipelineControl) -> list[Result]:
        """Raises InputError, and changes nothing, if the control makes no sense."""
        self._control(control)
        return self._take_results()

    def schedule(self, timed: TimedControl) -> None:
        """Have a control take effect as `apply` would when `time_s` reaches its time."""
        insort(self._scheduled, timed, key=lambda each: each.time_s)

    def memory(self) -> dict[str, Any]:
        """What must outlive a crash, fit for JSON."""
        channels = self._settings.channels
        return {
            "version": MEMORY_VERSION,
            "time_s": self.time_s,
            "channels": [channels.order and list(channels.order), channels.unit, channels.scale],
            "calibration": self._calibrator.memory(),
            "conditions": {kind.value: words for kind, words in self._conditions.present.items()},
            "has_seen_eeg": self._judge.has_seen_eeg,
            "known": stored_known(self._known),
        }

    @property
    def _known(self) -> Known:
        return self._chain.known if self._chain else self._recalled

    def _recall(self, memory: dict[str, Any]) -> None:
        order, unit, scale = memory["channels"]
        channels = ChannelSettings(order and tuple(order), unit, scale)
        self._settings = replace(self._settings, channels=channels)
        self.time_s = memory["time_s"]
        self._calibrator.recall(memory["calibration"])
        self._conditions.present = {Kind(k): words for k, words in memory["conditions"].items()}
        self._judge.has_seen_eeg = memory["has_seen_eeg"]
        self._recalled = recalled_known(memory["known"])

    def _connect(self, block: Block) -> Intake:
        self._disconnect()
        if self._chain is None or self._chain.source != block.source:
            self._chain = Chain(block.source, self._settings, self._known)
        self._report_calibration()
        if block.start_s is not None and block.start_s > self.time_s + _SAME_TIME_S:
            self._pass_gap(Gap(self.time_s, block.start_s))
        self._intake = Intake(block, self.time_s)
        return self._intake

    def _disconnect(self) -> None:
        if self._intake:
            self._run(self._intake.finish())
            self._intake = None
        self._apply_due_controls()

    def _run(self, items: Iterator[RawStep | Gap]) -> None:
        for item in items:
            self._apply_due_controls()
            if isinstance(item, Gap):
                self._pass_gap(item)
            else:
                self._pass_step(item)
            self._check_rate()
            self._report_conditions()

    def _pass_gap(self, gap: Gap) -> None:
        self._reach(gap)
        self._results.append(gap)
        self._pass_unjudged(gap.end_s - gap.start_s)
        self._report_conditions()

    def _pass_step(self, raw: RawStep) -> None:
        assert self._chain
        calibrator = self._calibrator
        keep_scale = calibrator.amplitude is not None or Kind.FLAT_EEG in self._conditions.present
        reading = self._chain.read(raw, calibrator.amplitude, keep_scale)
        self._results += filter(None, (reading.scale, reading.quality, reading.trace))
        if reading.quality:
            self._conditions.set(Kind.BAD_CHANNEL, raw.end_s, _bad_channels(reading.quality))
        before = calibrator.stage, calibrator.objection
        seen = reading.is_rescaled, reading.second, reading.signal, reading.epochs
        self._judge_step(Measured(raw.start_s, raw.end_s, *seen))
        self._results += reading.published
        has_progress = reading.epochs and calibrator.stage is Stage.COLLECTING
        if has_progress or before != (calibrator.stage, calibrator.objection):
            self._report_calibration()

    def _judge_step(self, step: Measured) -> None:
        self._reach(step)
        if step.is_rescaled:
            self._calibrator.forget_amplitudes()
        if step.second is None:
            self._pass_unjudged(step.end_s - step.start_s)
        elif self._judges:
            self._results.append(self._judge.judge(step.second, step.signal, step.epochs))

    def _reach(self, item: Measured | Gap) -> None:
        self.time_s = item.end_s
        if self.kept is not None:
            self.kept.append(item)

    def _pass_unjudged(self, duration_s: float) -> None:
        if self._judges:
            self._conditions.pass_unjudged(self.time_s, duration_s, BROKEN_UP)

    def _check_rate(self) -> None:
        assert self._intake
        watch, declared = self._intake.stamp_watch, self._intake.source.sfreq
        if watch.knows_rate:
            detail = None if watch.wrong_sfreq is None else _wrong_rate(watch.wrong_sfreq, declared)
            self._conditions.set(Kind.WRONG_RATE, self.time_s, detail)

    def _apply_due_controls(self) -> None:
        while self._scheduled and self._scheduled[0].time_s <= self.time_s + _SAME_TIME_S:
            control = self._scheduled.pop(0).control
            if isinstance(control, PipelineControl):
                self._control(control)

    def _control(self, control: PipelineControl) -> None:
        match control:
            case SetPhase(phase):
                self._calibrator.set_phase(phase)
            case SetThreshold(threshold):
                self._calibrator.manual = check_threshold(threshold)
            case Recalibrate() if self._judges:
                self._calibrator.restart()
            case SetChannels(channels) if channels != self._settings.channels:
                self._set_channels(channels)
        self._report_calibration()

    def _set_channels(self, channels: ChannelSettings) -> None:
        settings = replace(self._settings, channels=channels)
        _check(settings)
        self._chain = Chain(self._intake.source, settings, Known()) if self._intake else None
        self._settings, self._recalled = settings, Known()
        if self._judges:
            self._calibrator.forget_channels()

    def _report_calibration(self) -> None:
        state = self.calibration
        if self._reported is None or replace(self._reported, time_s=self.time_s) != state:
            self._reported = state
            self._results.append(state)

    def _report_conditions(self) -> None:
        self._results += self._conditions.changes
        self._conditions.changes.clear()

    def _take_results(self) -> list[Result]:
        results, self._results = self._results, []
        return results


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by a run that reaches past a baseline."""
    source = Source(256.0, SITES, ("uV",) * len(SITES))
    noise = np.random.default_rng(0).normal(0, 5, (len(SITES), 64 * 256))
    alpha = 20 * np.sin(2 * np.pi * 10 * np.arange(noise.shape[1]) / 256 + noise[:, :1])
    Pipeline(PipelineSettings()).push(Block(source, alpha + noise))


def _check(settings: PipelineSettings) -> None:
    given_scale(settings.channels)
    shortest, longest = _EPOCH_RANGE_S
    if not shortest <= settings.epoch_s <= longest:
        raise InputError(
            f"An epoch of {settings.epoch_s:g} s is out of range. Give {shortest:g} to "
            f"{longest:g} s; the paper uses 4 and 60."
        )
    if settings.baseline and not 0 <= settings.baseline[0] < settings.baseline[1] < math.inf:
        raise InputError(
            "A baseline starts at 0 s or later, and ends after its start. Give one such as 0:60."
        )


def _bad_channels(quality: Quality) -> str | None:
    bad = [f"{c.site} {c.state}" for c in quality.channels if c.state is not ChannelState.GOOD]
    return f"Left out: {', '.join(bad)}" if bad else None


def _wrong_rate(sfreq: float, declared: float) -> str:
    losses = ", or samples are being lost" if sfreq < declared else ""
    return (
        f"Samples arrive at about {sfreq:.0f} Hz, not the declared {declared:g} Hz, so Pt is "
        f"wrong. The amplifier's rate is set wrongly{losses}"
    )
