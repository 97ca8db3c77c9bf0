"""SpO2 and pulse: their readings, judged against the lab's limits."""

from collections import deque
from dataclasses import dataclass

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Limits, Phase
from hypoxia_monitor.core.signal.channels import vital_channels as vital_channels

STALE_AFTER_S = 5.0
# A limit trips at once, but must be clear for this long, so that a hovering value is one alarm.
_CLEAR_AFTER_S = 3.0
_DROP_WITHIN_S = 30.0
_RANGES = {
    "spo2_low": (1, 100),
    "pulse_low": (1, 300),
    "pulse_high": (1, 300),
    "pulse_drop": (1, 300),
    "longest_exposure_s": (1, 86_400),
}


@dataclass(frozen=True)
class VitalSigns:
    time_s: float
    spo2: float | None
    pulse: float | None


def vital_signs(time_s: float, spo2: float | None, pulse: float | None) -> VitalSigns:
    """A reading without the values (0, 127, 511, NaN) that an oximeter sends off the finger."""
    return VitalSigns(
        time_s,
        float(spo2) if spo2 is not None and 1 < spo2 <= 100 else None,
        float(pulse) if pulse is not None and 0 < pulse <= 300 else None,
    )


def check_limits(limits: Limits) -> None:
    for name, (least, most) in _RANGES.items():
        if (limit := getattr(limits, name)) is not None and not least <= limit <= most:
            raise InputError(f"The limit {name} is {limit:g}. Give one from {least} to {most}.")
    if limits.pulse_low and limits.pulse_high and limits.pulse_low >= limits.pulse_high:
        raise InputError("The low pulse limit is not below the high one. Swap or correct them.")


class VitalsWatch:
    """Turns readings into alarm conditions. A missing reading ends none of them."""

    def __init__(self, limits: Limits, present: frozenset[Kind] = frozenset()) -> None:
        self.limits = limits
        self._clear_since: dict[Kind, float | None] = dict.fromkeys(present)
        self._pulses: deque[tuple[float, float]] = deque()

    def push(self, signs: VitalSigns, phase: Phase = Phase.BASELINE) -> list[Condition]:
        # A pulse falls quickly whenever oxygen is restored, so that counts only in exposure.
        most_drop = self.limits.pulse_drop if phase is Phase.EXPOSURE else None
        checks = (
            (Kind.SPO2_LOW, signs.spo2, self.limits.spo2_low, -1, "SpO2 fell below {:g} %"),
            (Kind.PULSE_LOW, signs.pulse, self.limits.pulse_low, -1, "Pulse fell below {:g}"),
            (Kind.PULSE_HIGH, signs.pulse, self.limits.pulse_high, 1, "Pulse rose above {:g}"),
            (Kind.PULSE_DROP, self._drop(signs), most_drop, 1, "Pulse fell by over {:g} in 30 s"),
        )
        changes = []
        for kind, value, limit, side, words in checks:
            if limit is not None and value is None:
                continue
            if limit is not None and value is not None and (value - limit) * side > 0:
                if kind not in self._clear_since:
                    changes.append(Condition(kind, True, signs.time_s, words.format(limit)))
                self._clear_since[kind] = None
            elif self._has_cleared(kind, signs.time_s):
                changes.append(Condition(kind, False, signs.time_s))
        return changes

    def _drop(self, signs: VitalSigns) -> float | None:
        """How far the pulse is below its highest of the last 30 s."""
        if signs.pulse is None:
            return None
        self._pulses.append((signs.time_s, signs.pulse))
        while signs.time_s - self._pulses[0][0] > _DROP_WITHIN_S:
            self._pulses.popleft()
        return max(pulse for _, pulse in self._pulses) - signs.pulse

    def _has_cleared(self, kind: Kind, time_s: float) -> bool:
        if kind not in self._clear_since:
            return False
        since = self._clear_since[kind]
        if since is None:
            self._clear_since[kind] = time_s
        elif time_s - since >= _CLEAR_AFTER_S:
            del self._clear_since[kind]
            return True
        return False
