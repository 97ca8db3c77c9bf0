"""SpO2 and pulse: their readings, judged against the lab's limits."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import compress
from typing import Literal, NamedTuple

from hypoxia_monitor.core.alarms.kinds import OF_VITAL_SIGNS, Condition, Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Limits, Phase
from hypoxia_monitor.core.wording import Message

Sign = Literal["spo2", "pulse"]
SIGNS: tuple[Sign, ...] = "spo2", "pulse"
STALE_AFTER_S = 5.0
# A limit trips at once. So that a hovering value is one alarm, it must then be well clear of the
# limit for a moment, or barely clear for a long while.
_WELL_CLEAR = 3.0
_CLEAR_AFTER_S = 3.0
_BARELY_CLEAR_AFTER_S = 60.0
_DROP_WITHIN_S = 30.0
LIMIT_NAMES = {
    "spo2_low": Message("limit_spo2_low", "spo2_low"),
    "pulse_low": Message("limit_pulse_low", "pulse_low"),
    "pulse_high": Message("limit_pulse_high", "pulse_high"),
    "pulse_drop": Message("limit_pulse_drop", "pulse_drop"),
    "longest_exposure_s": Message("limit_longest_exposure", "longest_exposure_s"),
}
# What an oximeter sends, or a resampled channel shows, with the finger off lies outside these.
_USUAL_SPO2, _USUAL_PULSE = (20, 100), (20, 200)
_NO_PULSE = 255
# Over both of its neighbours by this much, a single pulse is no peak to fall from.
_SPIKE = 30
# A limit that no living person passes, such as 8 typed for 80, would turn its alarm off unseen.
_RANGES = {
    "spo2_low": (30, 100),
    "pulse_low": (20, 300),
    "pulse_high": (1, 250),
    "pulse_drop": (1, 100),
    "longest_exposure_s": (1, 86_400),
}


@dataclass(frozen=True)
class VitalSigns:
    time_s: float
    spo2: float | None
    pulse: float | None


def vital_signs(time_s: float, spo2: float | None, pulse: float | None) -> VitalSigns:
    """A reading without what an oximeter sends off the finger, such as 0, 127, 255 and NaN.

    An extreme value counts only if the sign beside it is usual, or is not measured (None).
    """
    # A file's scaling turns 100 % into 100.0004 %.
    spo2, pulse = (None if x is None else round(float(x), 2) for x in (spo2, pulse))
    spo2 = 100.0 if spo2 is not None and 100 < spo2 < 100.5 else spo2
    pulse = math.nan if pulse is not None and abs(pulse - _NO_PULSE) < 0.5 else pulse
    spo2_range = (2, 100) if pulse is None or _within(pulse, _USUAL_PULSE) else _USUAL_SPO2
    pulse_range = (2, 300) if spo2 is None or _within(spo2, _USUAL_SPO2) else _USUAL_PULSE
    return VitalSigns(time_s, _within(spo2, spo2_range), _within(pulse, pulse_range))


def _within(value: float | None, bounds: tuple[int, int]) -> float | None:
    return value if value is not None and bounds[0] <= value <= bounds[1] else None


def limited(limits: Limits) -> list[Sign]:
    """The vital signs that have any limit."""
    has_limit = limits.spo2_low, limits.pulse_low or limits.pulse_high or limits.pulse_drop
    return list(compress(SIGNS, has_limit))


def turned_off(limits: Limits) -> set[Kind]:
    """The alarms of the vital signs that have no limit."""
    return {kind for kind in OF_VITAL_SIGNS if not getattr(limits, kind)}


def check_limits(limits: Limits) -> None:
    for name, (least, most) in _RANGES.items():
        if (limit := getattr(limits, name)) is not None and not least <= limit <= most:
            raise InputError(
                Message(
                    "impossible_limit",
                    "The limit {name} is {limit:g}. Give one from {least} to {most}.",
                    name=LIMIT_NAMES[name],
                    limit=limit,
                    least=least,
                    most=most,
                )
            )
    if limits.pulse_low and limits.pulse_high and limits.pulse_low >= limits.pulse_high:
        raise InputError(
            Message(
                "pulse_limits_crossed",
                "The low pulse limit is not below the high one. Swap or correct them.",
            )
        )


def _words(kind: Kind, limit: float | None) -> str:
    if kind is Kind.SPO2_LOW:
        return Message("spo2_low", "SpO2 fell below {limit:g} %", limit=limit)
    if kind is Kind.PULSE_LOW:
        return Message("pulse_low", "Pulse fell below {limit:g}", limit=limit)
    if kind is Kind.PULSE_HIGH:
        return Message("pulse_high", "Pulse rose above {limit:g}", limit=limit)
    return Message("pulse_drop", "Pulse fell by over {limit:g} in 30 s", limit=limit)


class _Ends(NamedTuple):
    """When a condition ends if the value stays well clear, and if it stays barely clear."""

    well_s: float = math.inf
    barely_s: float = math.inf


class VitalsWatch:
    """Turns readings into alarm conditions. A missing reading ends none of them."""

    def __init__(self, limits: Limits, present: frozenset[Kind] = frozenset()) -> None:
        self.limits = limits
        self._ends: dict[Kind, _Ends] = dict.fromkeys(present, _Ends())
        self._pulses: deque[tuple[float, float]] = deque()

    def push(self, signs: VitalSigns, phase: Phase = Phase.BASELINE) -> list[Condition]:
        # A pulse falls quickly whenever oxygen is restored, so that counts only in exposure.
        most_drop = self.limits.pulse_drop if phase is Phase.EXPOSURE else None
        checks = (
            (Kind.SPO2_LOW, signs.spo2, self.limits.spo2_low, -1),
            (Kind.PULSE_LOW, signs.pulse, self.limits.pulse_low, -1),
            (Kind.PULSE_HIGH, signs.pulse, self.limits.pulse_high, 1),
            (Kind.PULSE_DROP, self._drop(signs), most_drop, 1),
        )
        changes = []
        for kind, value, limit, side in checks:
            if limit is not None and value is None:
                continue
            margin = math.inf if limit is None or value is None else (limit - value) * side
            if margin < 0:
                if kind not in self._ends:
                    changes.append(Condition(kind, True, signs.time_s, _words(kind, limit)))
                self._ends[kind] = _Ends()
            elif kind in self._ends and self._has_cleared(kind, signs.time_s, margin):
                changes.append(Condition(kind, False, signs.time_s))
        return changes

    def _drop(self, signs: VitalSigns) -> float | None:
        """How far the pulse is below its highest of the last 30 s."""
        if signs.pulse is None:
            return None
        pulses = self._pulses
        if len(pulses) > 1 and pulses[-1][1] - max(pulses[-2][1], signs.pulse) > _SPIKE:
            pulses.pop()
        pulses.append((signs.time_s, signs.pulse))
        while signs.time_s - pulses[0][0] > _DROP_WITHIN_S:
            pulses.popleft()
        return max(pulse for _, pulse in pulses) - signs.pulse

    def _has_cleared(self, kind: Kind, time_s: float, margin: float) -> bool:
        ends = self._ends.pop(kind)
        well_s = min(ends.well_s, time_s + _CLEAR_AFTER_S) if margin >= _WELL_CLEAR else math.inf
        ends = _Ends(well_s, min(ends.barely_s, time_s + _BARELY_CLEAR_AFTER_S))
        if time_s < min(ends):
            self._ends[kind] = ends
        return kind not in self._ends
