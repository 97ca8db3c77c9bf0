"""From raw blocks to epochs and alarm conditions, for the live monitor and for files alike."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.conditioning.intake import Intake, RawStep
from hypoxia_monitor.core.conditioning.scaling import given_scale
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.assessment import SAME_TIME_S, Assessment, Measured, Measurements
from hypoxia_monitor.core.judging.calibration import Stage
from hypoxia_monitor.core.judging.chain import Chain, Known
from hypoxia_monitor.core.memory import memory_of, recall
from hypoxia_monitor.core.results import Calibration, ChannelState, Gap, Quality, Result
from hypoxia_monitor.core.settings import (
    SITES,
    PipelineControl,
    PipelineSettings,
    SetChannels,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.wording import Message

_EPOCH_RANGE_S = (0.2, 120.0)
_OR_LOST = Message("or_samples_lost", ", or samples are being lost")


class Pipeline:
    """Driven by samples alone: the results depend neither on a clock nor on the chunking.

    The intake cuts blocks into steps of a second, the chain measures each, and the assessment
    judges it. With `memory`, the pipeline goes on where another stopped, as after a gap.
    If `kept` is set to a list, that gets the measurements.
    """

    def __init__(self, settings: PipelineSettings, memory: dict[str, Any] | None = None) -> None:
        _check(settings)
        self.kept: Measurements | None = None
        self._assessment = Assessment(settings)
        self._recalled = Known() if memory is None else recall(memory, self._assessment)
        self._intake: Intake | None = None
        self._chain: Chain | None = None

    @property
    def time_s(self) -> float:
        """The end of the last step or gap that it has reported."""
        return self._assessment.time_s

    @property
    def input_time_s(self) -> float:
        """The end of the last sample pushed."""
        return self._intake.end_s if self._intake else self.time_s

    @property
    def stamp_findings(self) -> list[str]:
        """What was assumed about the present connection's stamps, in words."""
        return self._intake.stamp_watch.findings if self._intake else []

    @property
    def calibration(self) -> Calibration:
        return self._assessment.calibrator.state(self.time_s)

    @property
    def conditions(self) -> list[Condition]:
        """How each condition that it judges stands now."""
        return self._assessment.all_conditions()

    def push(self, block: Block) -> list[Result]:
        """Raises InputError, and takes nothing of the block, if its source cannot be used."""
        intake = self._intake
        if intake is None or block.start_s is not None or block.source != intake.source:
            intake = self._connect(block)
        self._run(intake.push(block))
        return self._assessment.take_results()

    def finish(self) -> list[Result]:
        """Report what is held back, at the end of a file or a connection."""
        self._disconnect()
        return self._assessment.take_results()

    def apply(self, control: PipelineControl) -> list[Result]:
        """Raises InputError, and changes nothing, if the control makes no sense."""
        self._apply(control)
        return self._assessment.take_results()

    def schedule(self, timed: TimedControl) -> None:
        """Have a control take effect as `apply` would when `time_s` reaches its time."""
        self._assessment.schedule(timed)

    def memory(self) -> dict[str, Any]:
        """What must outlive a crash, fit for JSON."""
        return memory_of(self._assessment, self._known)

    @property
    def _known(self) -> Known:
        return self._chain.known if self._chain else self._recalled

    def _connect(self, block: Block) -> Intake:
        self._disconnect()
        if self._chain is None or self._chain.source != block.source:
            self._chain = Chain(block.source, self._assessment.settings, self._known)
        self._assessment.report_calibration()
        if block.start_s is not None and block.start_s > self.time_s + SAME_TIME_S:
            self._assess(Gap(self.time_s, block.start_s))
            self._assessment.report_conditions()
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
                self._assess(item)
            else:
                self._pass_step(item)
            self._check_rate()
            self._assessment.report_conditions()

    def _pass_step(self, raw: RawStep) -> None:
        assert self._chain
        assessment = self._assessment
        calibrator, conditions = assessment.calibrator, assessment.conditions
        keep_scale = calibrator.amplitude is not None or Kind.FLAT_EEG in conditions.present
        reading = self._chain.read(raw, calibrator.amplitude, keep_scale)
        assessment.results += filter(None, (reading.scale, reading.quality, reading.trace))
        if reading.quality:
            conditions.set(Kind.BAD_CHANNEL, raw.end_s, _bad_channels(reading.quality))
        before = calibrator.stage, calibrator.objection
        seen = reading.is_rescaled, reading.second, reading.signal, reading.epochs
        self._assess(Measured(raw.start_s, raw.end_s, *seen))
        assessment.results += reading.published
        has_progress = reading.epochs and calibrator.stage is Stage.COLLECTING
        if has_progress or before != (calibrator.stage, calibrator.objection):
            assessment.report_calibration()

    def _assess(self, item: Measured | Gap) -> None:
        self._assessment.take(item)
        if self.kept is not None:
            self.kept.append(item)

    def _check_rate(self) -> None:
        assert self._intake
        watch, declared = self._intake.stamp_watch, self._intake.source.sfreq
        if watch.knows_rate:
            detail = None if watch.wrong_sfreq is None else _wrong_rate(watch.wrong_sfreq, declared)
            self._assessment.conditions.set(Kind.WRONG_RATE, self.time_s, detail)

    def _apply_due_controls(self) -> None:
        for control in self._assessment.due_controls():
            self._apply(control)

    def _apply(self, control: PipelineControl) -> None:
        settings = self._assessment.settings
        if isinstance(control, SetChannels) and control.channels != settings.channels:
            _check(settings := replace(settings, channels=control.channels))
            self._chain = Chain(self._intake.source, settings, Known()) if self._intake else None
            self._recalled = Known()
        self._assessment.apply(control)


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
    bad = [
        Message("site_state", "{site} {state}", site=channel.site, state=channel.state)
        for channel in quality.channels
        if channel.state is not ChannelState.GOOD
    ]
    return Message("left_out", "Left out: {sites}", sites=bad) if bad else None


def _wrong_rate(sfreq: float, declared: float) -> str:
    return Message(
        "wrong_rate",
        "Samples arrive at about {rate:.0f} Hz, not the declared {declared:g} Hz, so Pt is wrong. "
        "The amplifier's rate is set wrongly{or_lost}",
        rate=sfreq,
        declared=declared,
        or_lost=_OR_LOST if sfreq < declared else "",
    )
