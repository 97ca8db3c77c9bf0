"""Whether a stream is stamped in seconds, as LSL asks, or in a smaller unit."""

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.wording import Message

UNITS = {
    1.0: Message("seconds", "seconds"),
    1e-3: Message("milliseconds", "milliseconds"),
    1e-6: Message("microseconds", "microseconds"),
    1e-9: Message("nanoseconds", "nanoseconds"),
}
UNIT_SHOWS_IN_S = 7.0  # three bursts of 2 s
# A marker or reading that is stamped this far from the EEG that came with it has another clock.
OTHER_CLOCK_S = 60.0


def stamp_unit(stamps: NDArray[np.float64], sfreq: float, *, final: bool = True) -> float | None:
    """The seconds in one unit of a stream's first stamps. One leap or wild stamp does not count.

    None if more stamps are needed, and will come.
    """
    for span_s in (1.0, UNIT_SHOWS_IN_S):
        n_wanted = max(round(span_s * sfreq), 8)
        if len(stamps) < n_wanted and not final:
            return None
        steps = np.diff(stamps[:n_wanted])
        steps = np.sort(steps[np.isfinite(steps)])[1:-1]
        if not len(steps):
            return 1.0
        pace = max(float(steps.mean()) * sfreq, 1e-9)
        unit = min(UNITS, key=lambda unit: abs(np.log(pace * unit)))
        if 0.4 < pace * unit < 2.5 and steps[len(steps) // 2] * sfreq * unit > 0.4:
            break
    return unit


def unit_finding(unit: float) -> list[str]:
    if unit == 1:
        return []
    return [
        Message(
            "stamp_unit", "The time stamps are in {unit}, and were read as such.", unit=UNITS[unit]
        )
    ]
