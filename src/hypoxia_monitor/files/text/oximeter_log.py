"""Reads the table of SpO2 and pulse that an oximeter's own program exports."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.text.clock_times import DAY_S, clock_s, is_clock, moments, unwrapped
from hypoxia_monitor.files.text.small_table import Row, parse_table, read_table, table_notes

_SPO2 = (
    *("spo2", "sao2", "o2 saturation", "oxygen saturation", "oxygen level", "oxygen"),
    *("blood oxygen", "saturation", "сатурация", "уровень кислорода"),
)
_PULSE = (
    *("pulse rate", "pr", "heart rate", "hr", "pulse", "beats/min", "bpm"),
    *("частота пульса", "чсс", "чп", "пульс"),
)
_UNITS = ("", "percent", "bpm", "/min", "1/min", "beats/min", "уд/мин", "value")
_DATE_PARTS, _TIME_PARTS = ("year", "month", "day"), ("hour", "minute", "second")
_COLUMNS = {
    "SpO2": [f"{name} {unit}" for name in _SPO2 for unit in _UNITS],
    "pulse": [f"{name} {unit}" for name in _PULSE for unit in _UNITS],
    "time": ("date time", "время", "дата и время", "time (hh:mm:ss)", "timestamp", "epoch time"),
    "date": ("дата",),
    "time_s": ("seconds", "elapsed", "elapsed_s", "elapsed time", "time (sec)"),
    **dict.fromkeys((*_DATE_PARTS, *_TIME_PARTS), ()),
}
_SIGNS = ("SpO2", "pulse")
_OPTIONAL = [name for name in _COLUMNS if name not in _SIGNS]
_LEAST_UNIX_S = 1e9
_MOST_UNIX_MS = 4e12
_SHORTEST_STEP_S = 0.2
_LONGEST_STEP_DAYS = 10 / DAY_S
_SPREADSHEET_1970 = 25_569


class Since(Enum):
    """What a log's times count from."""

    UTC_1970 = auto()
    LOCAL_1970 = auto()
    MIDNIGHT = auto()
    FIRST_SAMPLE = auto()
    UNKNOWN = auto()  # It has no times, and its rows are counted.


@dataclass(frozen=True)
class Timing:
    times_s: Doubles
    since: Since


@dataclass(frozen=True)
class OximeterLog:
    """values: SpO2 and pulse as written. timings: two, if its dates read in either order."""

    values: list[tuple[float | None, float | None]]
    timings: list[Timing]
    notes: list[str]


def read_log(path: Path) -> OximeterLog:
    rows = read_table(path, _COLUMNS, _OPTIONAL, any_of=_SIGNS)
    log = _log(rows) if rows else None
    if log is None:
        raise InputError(
            Message("log_empty", "It has no readings. Export it from the oximeter again.")
        )
    return replace(log, notes=[*log.notes, *table_notes(rows)])


def is_oximeter_log(path: Path, head: Sequence[str]) -> bool:
    """Whether a file's first lines are those of a log, and not of an EEG with an SpO2 column."""
    try:
        rows = parse_table(path, head, _COLUMNS, _OPTIONAL, any_of=_SIGNS)
        log = _log(rows) if rows else None
    except InputError:
        return False
    if log is None:
        return False
    timing = log.timings[0]
    # Times without a unit may be an EEG's milliseconds.
    if timing.since in (Since.UNKNOWN, Since.FIRST_SAMPLE) and not rows[0].text("time_s"):
        return not any(row.unread for row in rows)
    steps_s = np.diff(timing.times_s)
    return bool(2 * np.count_nonzero(steps_s >= _SHORTEST_STEP_S) > len(steps_s))


def _log(rows: list[Row]) -> OximeterLog | None:
    notes = []
    # A summary below the readings has no time, and a row that was cut lacks cells.
    last, first = rows[-1], rows[0]
    if len(last.cells) < len(first.cells) or _has_time(first) > _has_time(last):
        rows, notes = rows[:-1], [f"Line {last.line} of {last.path.name} was left out."]
    rows = [row for row in rows if re.search(r"\d", "".join(row.cells.values()))]
    if not rows:
        return None
    values = [(_value(row, "SpO2"), _value(row, "pulse")) for row in rows]
    timings = _timings(rows)
    if timings[0].times_s[-1] < timings[0].times_s[0]:  # The newest row is first.
        rows, values, timings = rows[::-1], values[::-1], _timings(rows[::-1])
    in_order = [timing for timing in timings if (np.diff(timing.times_s) >= 0).all()]
    if not in_order:
        row = rows[int(np.argmax(np.diff(timings[0].times_s) < 0)) + 1]
        raise row.error("the time goes back. Save each recording in a file of its own.")
    return OximeterLog(values, in_order, notes)


def _value(row: Row, sign: str) -> float | None:
    """Programs write dashes or a word where there was no reading, and some add the unit."""
    cell = re.sub(r"\s*(%|bpm)$", "", row.text(sign), flags=re.I)
    return replace(row, cells={sign: cell}).number(sign) if re.search(r"\d", cell) else None


def _has_time(row: Row) -> bool:
    return re.search(r"\d", _time_cell(row)) is not None


def _time_cell(row: Row) -> str:
    if row.text("hour"):
        date = "-".join(filter(None, map(row.text, _DATE_PARTS)))
        return f"{date} {':'.join(row.text(part).zfill(2) for part in _TIME_PARTS)}".strip()
    time, dated = row.text("time"), f"{row.text('date')} {row.text('time')}".strip()
    return dated if ":" in dated and not moments(time) else time or row.text("time_s")


def _timings(rows: list[Row]) -> list[Timing]:
    cells = [" ".join(_time_cell(row).split()) for row in rows]
    if not any(cells):
        return [Timing(np.arange(len(rows), dtype=np.float64), Since.UNKNOWN)]
    if ":" not in cells[0]:
        times = np.array([_seconds(row) for row in rows])
        if not rows[0].text("time_s") and 0 < np.ptp(times) < len(times) * _LONGEST_STEP_DAYS:
            # A spreadsheet counts days since 1900, or since midnight.
            times_s = np.round((times - _SPREADSHEET_1970 * (times[0] > 1)) * DAY_S, 1)
            return [Timing(times_s, Since.LOCAL_1970 if times[0] > 1 else Since.MIDNIGHT)]
        if times[0] < _LEAST_UNIX_S:
            return [Timing(times, Since.FIRST_SAMPLE)]
        return [Timing(times / 1000 if times[0] > _MOST_UNIX_MS / 1000 else times, Since.UTC_1970)]
    start = next(iter(moments(cells[0])), None)
    for row, cell in zip(rows, cells, strict=True):
        if not is_clock(cell) or bool(moments(cell)) != bool(start):
            raise row.error(f"{cell!r} is not a time. Write all like 2024-03-05 10:00:04.")
    orders = [np.array([clock_s(cell, day_first) for cell in cells]) for day_first in (True, False)]
    if start is None:
        return [Timing(unwrapped(orders[0]), Since.MIDNIGHT)]
    since = Since.UTC_1970 if start.tzinfo else Since.LOCAL_1970
    # The shorter first: in the wrong order, the next day is a month later.
    return [Timing(t, since) for t in sorted(orders, key=np.ptp)]


def _seconds(row: Row) -> float:
    seconds = row.number("time" if row.text("time") else "time_s")
    if seconds is None or abs(seconds) > _MOST_UNIX_MS:
        raise row.error("the time is missing or impossible. Correct it.")
    return seconds
