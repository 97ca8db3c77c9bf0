"""Clock times in a table: 10:40:27.060, 15:02.5 or 2024-05-29T10:40:27.060+02:00."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-./]\d{1,2}[-./]\d{1,4}),?[ T_]+)?"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?:[.,:](?P<fraction>\d{1,12}))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?",
    re.I | re.A,
)
_DAY_S = 86_400
_HOUR_S = 3_600
_EPOCH = datetime(1970, 1, 1)


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


def clock_s(cell: str) -> float | None:
    """Seconds since 1970 where the cell has a date that reads one way only, else since 0:00."""
    match = _CLOCK.fullmatch(cell)
    if match is None:
        return None
    if match["date"] and (moment := _moment(cell)):
        return moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()
    return _since_midnight_s(match)


def first_moment(cell: str) -> datetime | None:
    """Also reads 21/03/2024 and 03/21/2024, each of which is a date in one order only."""
    match = _CLOCK.fullmatch(cell)
    if (moment := _moment(cell)) or match is None or not match["date"]:
        return moment
    days = set()
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        with suppress(ValueError, OverflowError):
            days.add(
                datetime.strptime(match["date"], form) + timedelta(0, _since_midnight_s(match))
            )
    return days.pop() if len(days) == 1 else None


def _moment(cell: str) -> datetime | None:
    """None without a date, or with one such as 01/02/2024 whose order is in doubt."""
    match = _CLOCK.fullmatch(cell)
    if match is None or not match["date"]:
        return None
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    for form in ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y"):
        with suppress(ValueError, OverflowError):
            return datetime.strptime(match["date"], form) + timedelta(0, _since_midnight_s(match))
    return None


def _since_midnight_s(match: re.Match[str]) -> float:
    fraction = float(f"0.{match['fraction'] or 0}")
    first, second = int(match["first"]), int(match["second"])
    if not (match["third"] or match["date"] or match["half"]):
        return first * 60 + second + fraction
    if match["half"]:
        first = first % 12 + (12 if match["half"].upper() == "PM" else 0)
    return first * _HOUR_S + second * 60 + int(match["third"] or 0) + fraction


def unwrapped(times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Goes on counting past midnight, or past the hour where the clock shows minutes only."""
    period_s = _HOUR_S if times_s.max() < _HOUR_S else _DAY_S
    wraps = np.diff(times_s, prepend=times_s[0]) < -0.9 * period_s
    return times_s + period_s * np.cumsum(wraps)
