"""Clock times in a table: 15:02.5, 2024-05-29T10:40:27.060+02:00 or 10:40:27AM May 29, 2024.

dateutil reads the date only: it is too slow for every row, and takes 15:02.5 for an afternoon.
"""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np
from dateutil import parser

from hypoxia_monitor.core.arrays import Doubles

DAY_S = 86_400
_HOUR_S = 3_600
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE = (
    r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}"
    rf"|(?:\d{{1,2}}[ -]{_MONTH}|{_MONTH} \d{{1,2}}),?[ -]\d{{2,4}}"
)
_CLOCK = re.compile(
    rf"(?:(?P<date>{_DATE}),?[ T_]+)?"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?:[.,:](?P<fraction>\d{1,12}))?"
    rf" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|[+-][01]\d:?[0-5]\d)?(?:,? (?P<date_after>{_DATE}))?",
    re.I | re.A,
)


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


def clock_s(cell: str, day_first: bool | None = None) -> float | None:
    """Seconds since 1970 where the cell has a date that can be read, else since 0:00.

    day_first: the order of a date such as 01/02/2024, which is passed over without it.
    """
    match = _CLOCK.fullmatch(cell)
    if match is None:
        return None
    day = _midnight(match["date"] or match["date_after"], match["zone"], day_first)
    return _since_midnight_s(match) + (stamp_s(day) if day else 0.0)


def stamp_s(moment: datetime) -> float:
    """Unix time. A moment without a zone is counted on its own clock."""
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def moments(cell: str) -> set[datetime]:
    """What the cell may mean: nothing if it has no date, and two moments if that is 01/02/2024."""
    match = _CLOCK.fullmatch(cell)
    if match is None:
        return set()
    date = match["date"] or match["date_after"]
    days = (_midnight(date, match["zone"], day_first) for day_first in (True, False))
    return {day + timedelta(seconds=_since_midnight_s(match)) for day in days if day}


@lru_cache(maxsize=64)
def _midnight(date: str | None, zone: str | None, day_first: bool | None) -> datetime | None:
    if date and not re.match(r"\d\d?[/-]\d", date):  # Any other form has one order only.
        day_first = not date[:4].isdigit()
    if date is None or day_first is None:
        return None
    try:
        day = parser.parse(f"{date} 00:00{zone or ''}".upper(), dayfirst=day_first)
    except (ValueError, OverflowError):
        return None
    return day if 1900 <= day.year < 3000 else None


def _since_midnight_s(match: re.Match[str]) -> float:
    fraction = float(f"0.{match['fraction'] or 0}")
    first, second = int(match["first"]), int(match["second"])
    if not (match["third"] or match["date"] or match["date_after"] or match["half"]):
        return first * 60 + second + fraction
    if match["half"]:
        first = first % 12 + (12 if match["half"].upper() == "PM" else 0)
    return first * _HOUR_S + second * 60 + int(match["third"] or 0) + fraction


def unwrapped(times_s: Doubles) -> Doubles:
    """Goes on counting past midnight, or past the hour where the clock shows minutes only."""
    period_s = _HOUR_S if times_s.max() < _HOUR_S else DAY_S
    wraps = np.diff(times_s, prepend=times_s[0]) < -0.9 * period_s
    return times_s + period_s * np.cumsum(wraps)
