"""Gives a recording the SpO2 and pulse of an oximeter's own log."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import SIGNS, Sign, VitalSigns, vital_signs
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.recording import ReadOptions, Recording
from hypoxia_monitor.files.refusals import not_read, refusing
from hypoxia_monitor.files.side_channels import Readings, merge_vitals
from hypoxia_monitor.files.text.clock_times import DAY_S, stamp_s
from hypoxia_monitor.files.text.oximeter_log import OximeterLog, Since, Timing, read_log

LOG_ENDINGS = ("-vitals.csv", "_vitals.csv")

_LONGEST_HOLD_S = 10.0
_SIGNS_ARE = {"spo2": "SpO2 is", "pulse": "The pulse is", "spo2 pulse": "SpO2 and pulse are"}
_GIVE_OFFSET = Message(
    "give_log_offset",
    "Give --vitals-offset, the second of the recording at which the log begins: 0 if both began "
    "together, and below 0 if the log began first.",
)


def check_one_recording(options: ReadOptions, n_recordings: int) -> None:
    """People in one chamber share their times, so the clock would give them all one's SpO2."""
    if options.vitals and n_recordings > 1:
        raise InputError(
            Message(
                "one_log_for_many",
                "--vitals gives one log, and there are {n} recordings. Leave it out, and put "
                "the log of each recording NAME beside it as NAME-vitals.csv.",
                n=n_recordings,
            )
        )


def with_logged_vitals(recording: Recording, path: Path, options: ReadOptions) -> Recording:
    """A log that the user named must fit. One that only lies beside the file costs a note."""
    offset_s = options.vitals_offset_s
    if offset_s is not None and not math.isfinite(offset_s):
        raise InputError(
            Message("log_offset_no_number", "Give a number of seconds for --vitals-offset.")
        )
    if options.vitals:
        with refusing(options.vitals):
            return _joined(recording, options.vitals, offset_s)
    stems = (path.stem, path.stem.removesuffix("_eeg"))
    beside = (path.with_name(stem[:200] + ending) for stem in stems for ending in LOG_ENDINGS)
    if log := next(filter(Path.is_file, beside), None):
        try:
            with refusing(log):
                return _joined(recording, log, offset_s)
        except InputError as error:
            notes = [not_read(log, error)]
    else:
        notes = [] if offset_s is None else ["--vitals-offset has no effect without a log."]
    return replace(recording, notes=[*recording.notes, *notes])


def _joined(recording: Recording, path: Path, offset_s: float | None) -> Recording:
    log = read_log(path)
    times_s, how = _placed(log, recording, offset_s)
    steps_s = np.diff(np.unique(times_s))
    step_s = float(np.median(steps_s)) if len(steps_s) else 1.0
    if len(times_s) > 2 * len(steps_s) + 2 and (step_s > _LONGEST_HOLD_S or not len(steps_s)):
        raise InputError(
            Message(
                "log_without_seconds",
                "It has times without seconds, as a spreadsheet may save them. Use the file as "
                "the oximeter's program wrote it.",
            )
        )
    hold_s = min(max(step_s, 1.0), _LONGEST_HOLD_S)
    vitals = list(_each_second(log, times_s, hold_s, recording.duration_s))
    n_read = sum(bool(signs.spo2 or signs.pulse) for signs in vitals)
    if not n_read:
        raise InputError(
            Message(
                "log_outside",
                "It has no reading within the recording's {duration:g} s: its rows lie from "
                "{first:g} to {last:g} s. {remedy}",
                duration=recording.duration_s,
                first=times_s[0],
                last=times_s[-1],
                remedy=_GIVE_OFFSET,
            )
        )
    logged = [sign for sign in SIGNS if any(getattr(signs, sign) for signs in vitals)]
    instead = any(getattr(signs, sign) for signs in recording.vitals for sign in logged)
    note = (
        f"{_SIGNS_ARE[' '.join(logged)]} from {path.name}"
        f"{' and not from the recording' if instead else ''}, placed {how}: the log begins at "
        f"{times_s[0]:g} s, has a reading every {step_s:g} s, and covers {n_read} of the "
        f"{math.ceil(recording.duration_s)} s."
    )
    series = (_series(vitals if sign in logged else recording.vitals, sign) for sign in SIGNS)
    vitals = merge_vitals(*series)
    return replace(recording, vitals=vitals, notes=[*recording.notes, note, *log.notes])


def _series(vitals: list[VitalSigns], sign: Sign) -> Readings:
    return {signs.time_s: getattr(signs, sign) or math.nan for signs in vitals}


def _each_second(
    log: OximeterLog, times_s: Doubles, hold_s: float, duration_s: float
) -> Iterator[VitalSigns]:
    """A reading holds until the next is due, as it does on the oximeter's display."""
    seconds = np.arange(math.ceil(duration_s))
    latest = np.searchsorted(times_s, seconds, "right") - 1
    for second in seconds[(latest >= 0) & (seconds - times_s[latest] < hold_s)]:
        yield vital_signs(float(second), *log.values[latest[second]])


def _placed(log: OximeterLog, recording: Recording, offset_s: float | None) -> tuple[Doubles, str]:
    """The readings' seconds in the recording, and how they were found."""
    timing, start = log.timings[0], recording.started_at
    if offset_s is not None:
        assumed = ", with its rows taken to be 1 s apart" if timing.since is Since.UNKNOWN else ""
        return timing.times_s - timing.times_s[0] + offset_s, f"by the given offset{assumed}"
    if timing.since is Since.FIRST_SAMPLE:
        return timing.times_s, "by its own seconds, taken to count from the first sample"
    if timing.since is Since.UNKNOWN:
        raise InputError(Message("log_untimed", "It has no times. {remedy}", remedy=_GIVE_OFFSET))
    if start is None:
        raise InputError(
            Message(
                "log_start_unknown",
                "It cannot be placed by the clock, since the recording does not say when it "
                "began. {remedy}",
                remedy=_GIVE_OFFSET,
            )
        )
    # A time without a zone is the lab's, and this computer's zone is the best guess at that.
    is_zoned = timing.since is Since.UTC_1970
    in_own_zone = start.tzinfo is None if is_zoned else start.utcoffset() == timedelta(0)
    if in_own_zone and start.year > 1970:  # Windows knows no zone for an earlier time.
        start = start.astimezone()
    for times_s in _since(start if is_zoned else start.replace(tzinfo=None), log):
        if times_s[0] < recording.duration_s and times_s[-1] >= 0:
            return times_s, "by the clock" + (" in this computer's zone" if in_own_zone else "")
    raise InputError(
        Message(
            "log_no_overlap",
            "It begins at {log} and does not overlap the recording, which begins at {start}. "
            "Check that they belong together. {remedy}",
            log=_beginning(timing),
            start=f"{start:%Y-%m-%d %H:%M:%S}",
            remedy=_GIVE_OFFSET,
        )
    )


def _since(start: datetime, log: OximeterLog) -> Iterator[Doubles]:
    """The readings' seconds since `start`, for each day that the log may mean."""
    start_s = stamp_s(start)
    for timing in log.timings:
        if timing.since is Since.MIDNIGHT:
            yield from (timing.times_s + days * DAY_S - start_s % DAY_S for days in (0, -1, 1))
        else:
            yield timing.times_s - start_s


def _beginning(timing: Timing) -> str:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=timing.times_s[0])
    day = "" if timing.since is Since.MIDNIGHT else f"{moment:%Y-%m-%d} "
    return f"{day}{moment:%H:%M:%S}{' UTC' if timing.since is Since.UTC_1970 else ''}"
