"""What a column's heading says: its label, its unit, and the part that it plays."""

import re
from enum import Enum, auto
from typing import NamedTuple

from hypoxia_monitor.core.signal.channels import ChannelKind, is_trigger, kind_of
from hypoxia_monitor.core.signal.units import microvolts_per

SECONDS_PER = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "сек", "\u0441"], 1.0),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds", "мс"], 1e-3),
    **dict.fromkeys(["us", "\u00b5s", "\u03bcs", "usec", "microseconds", "мкс"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "minutes", "мин"], 60.0),
}
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)[\s_,/]+([^\s_,/]+)")
_TIME = re.compile(
    r"((elapsed|unix|lsl|date|clock|rel|relative|original)[ _-]?)?time(s|[ _]?stamps?)?"
    r"|time:\d+hz|t|elapsed|clock|zeit|temps|время"
)
_COUNTER = re.compile(r"(sample)?[ _]?(number|no|#)|samples?|n|unnamed: 0|отсч[её]т")
_WORDS = re.compile(r"annotations?|comments?|notes?|labels?|phase|событи[ея]|фаза|комментарий")
_BOOKKEEPING = re.compile(r"epoch|(marker|event)[ _]?(index|type)")


class Role(Enum):
    CHANNEL = auto()
    TIME = auto()
    COUNTER = auto()
    MARKERS = auto()
    MARKER_TIMES = auto()
    MARKER_DURATIONS = auto()
    UNUSED = auto()


# OpenViBE's, which say more of the markers in the same row.
_MARKER_DETAILS = {"event date": Role.MARKER_TIMES, "event duration": Role.MARKER_DURATIONS}


class Heading(NamedTuple):
    label: str
    unit: str
    role: Role


def read_heading(cell: str) -> Heading:
    """Reads "Fp1", "Fp1 (µV)", "Fp1_uV", "Time [ms]", "time_s", "Sample" and the like."""
    label, unit = _label_and_unit(cell.removeprefix("'"))
    name = label.lower()
    if name in SECONDS_PER:
        return Heading(label, label, Role.TIME)
    if _TIME.fullmatch(name):
        return Heading(label, unit, Role.TIME)
    if _COUNTER.fullmatch(name) or kind_of(label) is ChannelKind.COUNTER:
        return Heading(label, unit, Role.COUNTER)
    if is_trigger(label) or _WORDS.fullmatch(name):
        return Heading(label, unit, Role.MARKERS)
    if _BOOKKEEPING.fullmatch(name):
        return Heading(label, unit, Role.UNUSED)
    return Heading(label, unit, _MARKER_DETAILS.get(name, Role.CHANNEL))


def is_unit(cell: str) -> bool:
    text = cell.strip("[]() ").lower()
    is_voltage = not text.lstrip("-").isdigit() and microvolts_per(text) is not None
    return is_voltage or text in SECONDS_PER or text in ("%", "bpm")


def _label_and_unit(cell: str) -> tuple[str, str]:
    if len(cell) > 200:
        return cell[:200], ""
    if (match := _BRACKETED.fullmatch(cell)) and match[1]:
        # Brackets that hold no unit, as in "Fp1 (left)", stay in the label.
        if is_unit(match[2]) or _TIME.fullmatch(match[1].lower()):
            return match[1], match[2].strip()
    elif (match := _SUFFIXED.fullmatch(cell)) and is_unit(match[2]):
        return match[1], match[2]
    return cell, ""
