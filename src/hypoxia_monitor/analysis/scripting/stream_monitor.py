"""The alarm for a script that pulls its own samples: one Pipeline and one AlarmBoard."""

import math
from bisect import insort
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from time import monotonic

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.analysis.offline.recording_run import no_data_in, pipeline_for
from hypoxia_monitor.analysis.scripting.arguments import (
    check_numbers,
    choices_of,
    names,
    real_array,
)
from hypoxia_monitor.analysis.scripting.stream_events import Event, event_of
from hypoxia_monitor.analysis.scripting.stream_vitals import VitalChannels, refuse_idle_limits
from hypoxia_monitor.core.alarms.board import Alarm, AlarmBoard
from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S, Condition, Kind
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import warm_up
from hypoxia_monitor.core.results import Gap, Relapse, Result, Trace
from hypoxia_monitor.core.settings import (
    EPOCH_S,
    ChannelSettings,
    Limits,
    Phase,
    Recalibrate,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.files.limits import MAX_DURATION_S
from hypoxia_monitor.files.phase_spans import phase_named
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_starts

_warm_up_once = cache(warm_up)
_NOT_JUDGED = "The pre-syncope alarm is off, since `subset` or `epoch_s` was given"


class Monitor:
    """The alarms of `analyze`, from chunks of a live stream. Use it from one thread at a time.

    sfreq, ch_names: the rate in Hz, and a label for each row of a chunk.
    unit, scale: for samples that are not in microvolts.
    phases: those that are planned, such as {"exposure": 900}. See also `set_phase`.
    stream, spectra, on_progress: refused, since they are for finished recordings.

    The other options are those of `analyze`. Each method returns the events that it caused, and
    their times are seconds of signal since the first sample.
    """

    def __init__(
        self,
        sfreq: float,
        ch_names: Sequence[str],
        *,
        unit: str | None = None,
        scale: float | None = None,
        stream: str | None = None,
        phases: Mapping[str, float] | None = None,
        baseline: tuple[float, float] | None = None,
        threshold: float | None = None,
        rule: str | None = None,
        as_recorded: bool = False,
        subset: Sequence[str] | None = None,
        epoch_s: float | None = None,
        band: tuple[float, float] | None = None,
        spo2_low: float | None = None,
        pulse_low: float | None = None,
        pulse_high: float | None = None,
        pulse_drop: float | None = None,
        spectra: bool = False,
        on_progress: Callable[[float], None] | None = None,
    ) -> None:
        _refuse_file_options(stream, spectra, on_progress)
        channels = ChannelSettings(None, unit, scale)
        limits = Limits(spo2_low, pulse_low, pulse_high, pulse_drop)
        choices = choices_of(
            channels, limits, phases, baseline, threshold, rule, as_recorded, subset, epoch_s, band
        )
        self._source = source = _source_of(sfreq, ch_names)
        # The options are applied to a recording, so an empty one stands in for the stream.
        empty = Recording("stream", "array", source, MAX_DURATION_S, lambda: iter(()))
        recording, settings = choices.applied_to(empty)
        plan_montage(source, settings)  # Refuses a useless cap now, and not at the first chunk.
        refuse_idle_limits(source, limits)
        self._pipeline = pipeline_for(recording, settings)
        self._phases = [(-math.inf, Phase.BASELINE), *phase_starts(recording)]
        self._board = AlarmBoard()
        self._vitals = VitalChannels(source, limits)
        # The vital signs of the samples that the pipeline holds back. It may have no rows.
        self._held: Doubles = np.empty((len(self._vitals.indices), 0))
        self._rounding_error = 0.0
        self._has_stamps: bool | None = None
        self._chunk_due_at: float | None = None
        self._stalled_s = -math.inf
        # With the alarm off, `poor_signal` stands, so that silence is not taken for safety.
        is_off = not settings.judges_alarm
        self._unreported = [Condition(Kind.POOR_SIGNAL, is_off, 0.0, _NOT_JUDGED)]
        _warm_up_once()  # Compiling in the middle of a session would delay an alarm.

    @property
    def time_s(self) -> float:
        """The end of the samples pushed so far, with the gaps that were found in them."""
        return float(self._pipeline.time_s + self._held.shape[1] / self._source.sfreq)

    @property
    def alarms(self) -> list[Event]:
        """Those that stand, the most urgent first. Make a sound while one has `sounding`."""
        self._board.remind(monotonic())
        return [event_of(alarm) for alarm in self._board.alarms]

    @property
    def calibration(self) -> Event:
        """The threshold in force, and how the collection of a baseline stands."""
        return event_of(self._pipeline.calibration)

    def push(self, chunk: ArrayLike, timestamps: ArrayLike | None = None) -> list[Event]:
        """Take in the next samples. Both arrays are copied, and one that is refused is not used.

        chunk: (n_channels, n_samples) in microvolts. Push empty ones too: they raise `no_data`.
        timestamps: (n_samples,) in seconds, not dejittered. They show gaps and a wrong rate.
        """
        samples = self._checked_samples(chunk)
        if not samples.size:
            return self._check_for_stall()
        stamps = self._checked_stamps(timestamps, samples.shape[1])
        resumed = Condition(Kind.NO_DATA, False, self.time_s)
        self._held = np.hstack([self._held, samples[self._vitals.indices]])
        results = self._pipeline.push(Block(self._source, samples, stamps))
        # A sender of long chunks is silent for as long between them.
        self._chunk_due_at = monotonic() + min(samples.shape[1] / self._source.sfreq, EPOCH_S)
        return self._events([resumed, *results])

    def finish(self) -> list[Event]:
        """Judge what is held back, when the stream ends or before it is opened again.

        Alarms stay as they are, since the loss of a stream is no recovery.
        """
        events = self._events(self._pipeline.finish())
        self._held, self._has_stamps = self._held[:, :0], None
        return events

    def set_phase(self, phase: str) -> list[Event]:
        """Begin "baseline", "exposure" or "recovery" with the next sample."""
        named, now_s = phase_named(phase), self.time_s
        if named is not self._phase_at(now_s):
            insort(self._phases, (now_s, named), key=lambda start: start[0])
            self._pipeline.schedule(TimedControl(now_s, SetPhase(named)))
        # An alarm that stands may be more urgent in the new phase.
        present = [alarm for alarm in self._board.alarms if self._board.is_present(alarm.kind)]
        return self._events(Condition(alarm.kind, True, now_s, alarm.detail) for alarm in present)

    def set_threshold(self, threshold: float | None) -> list[Event]:
        """None goes back to the calibrated threshold, or to the default until there is one."""
        check_numbers(threshold=threshold)
        return self._events(self._pipeline.apply(SetThreshold(threshold)))

    def recalibrate(self) -> list[Event]:
        """Collect a new baseline. The present threshold holds until that one is accepted."""
        return self._events(self._pipeline.apply(Recalibrate()))

    def acknowledge(self, kind: str | None = None) -> list[Event]:
        """Answer one kind of alarm, or all: it clears if its cause has ended, or else is quiet."""
        if kind is not None and kind not in tuple(Kind):
            raise InputError(f"There is no alarm {kind!r}. Choose from {', '.join(Kind)}.")
        kinds = [Kind(kind)] if kind else [alarm.kind for alarm in self.alarms]
        changes = [alarm for each in kinds for alarm in self._board.acknowledge(each, monotonic())]
        return _alarm_events(changes, self.time_s)

    def _checked_samples(self, chunk: ArrayLike) -> Doubles:
        n_channels = len(self._source.ch_names)
        wanted = f"A chunk must be real numbers in an array of shape ({n_channels}, n_samples)"
        samples = real_array(chunk, wanted)
        if samples.size and (samples.ndim != 2 or len(samples) != n_channels):
            is_transposed = samples.shape[1:] == (n_channels,)
            remedy = "Transpose it." if is_transposed else "Give one row for each of `ch_names`."
            raise InputError(f"{wanted}, not {samples.shape}. {remedy}")
        return samples

    def _checked_stamps(self, timestamps: ArrayLike | None, n_samples: int) -> Doubles | None:
        wanted = f"`timestamps` must be {n_samples} numbers, one for each sample of the chunk"
        stamps = None if timestamps is None else real_array(timestamps, wanted)
        if stamps is not None and stamps.shape != (n_samples,):
            raise InputError(f"{wanted}, not an array of shape {stamps.shape}.")
        if self._has_stamps not in (None, stamps is not None):
            raise InputError("Give `timestamps` with every chunk, or with none.")
        self._has_stamps = stamps is not None
        return stamps

    def _check_for_stall(self) -> list[Event]:
        """Raise `no_data` by the computer's clock, since no samples arrive to keep the time."""
        if self._chunk_due_at is None:
            self._chunk_due_at = monotonic()
        if monotonic() < self._chunk_due_at + NO_DATA_AFTER_S:
            return []
        self._stalled_s = self.time_s
        words = f"No samples for {NO_DATA_AFTER_S:g} s"
        return self._events([Condition(Kind.NO_DATA, True, self.time_s, words)])

    def _events(self, results: Iterable[Result]) -> list[Event]:
        results, self._unreported = [*self._unreported, *results], []
        return [event for result in results for event in self._events_of(result)]

    def _events_of(self, result: Result) -> list[Event]:
        match result:
            case Condition(time_s=time_s):
                return _alarm_events(self._board.report(result, self._phase_at(time_s)), time_s)
            case Relapse(time_s=time_s):
                return _alarm_events(self._board.relapse(), time_s)
            case Trace(start_s=start_s):
                second = self._take_held(result.samples.shape[1] / result.sfreq)
                return self._events(self._vitals.judge(start_s, second, self._phase_at(start_s)))
            case Gap() if abs(result.start_s - self._stalled_s) > NO_DATA_AFTER_S:
                # Any other gap raised its alarm while it lasted.
                return [event_of(result), *self._events(no_data_in(result))]
        return [event_of(result)]

    def _take_held(self, duration_s: float) -> Doubles:
        """The error is carried over, or a rate such as 256.4 Hz would leave samples to pile up."""
        exact = duration_s * self._source.sfreq + self._rounding_error
        n_samples = round(exact)
        self._rounding_error = exact - n_samples
        taken, self._held = self._held[:, :n_samples], self._held[:, n_samples:]
        return taken

    def _phase_at(self, time_s: float) -> Phase:
        return next(phase for start_s, phase in reversed(self._phases) if start_s <= time_s)


def _alarm_events(changes: list[Alarm], time_s: float) -> list[Event]:
    return [event_of(alarm, time_s=time_s) for alarm in changes]


def _source_of(sfreq: float | None, ch_names: Sequence[str] | None) -> Source:
    labels = names(ch_names, "ch_names")
    if sfreq is None or labels is None:
        raise InputError('Give the rate and the labels, such as Monitor(250, ["Fp1", "Fp2", ...]).')
    return Source(float(sfreq), labels, ("uV",) * len(labels))


def _refuse_file_options(stream: object, spectra: bool, on_progress: object) -> None:
    if stream is not None:
        raise InputError("`stream` is for XDF files. Open the stream, and push its chunks.")
    if spectra:
        raise InputError("`spectra` would delay the alarm. Ask `analyze` for them afterwards.")
    if on_progress is not None:
        raise InputError("`on_progress` needs a known length, and a stream has none. Leave it out.")
