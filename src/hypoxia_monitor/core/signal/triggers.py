"""The events on a trigger line that is sampled along with the signal."""

import numpy as np

from hypoxia_monitor.core.arrays import Floats

# BioSemi keeps the amplifier's own state in the bits above these.
_STATUS_TRIGGER_BITS = 0xFFFF
# What Brain Products' programs send between two changes.
_NO_CHANGE = -1


def most_events(duration_s: float) -> float:
    """A channel with more is noise or a signal, whatever its label."""
    return max(100, 20 * duration_s)


class TriggerLine:
    """An event is a step to a code other than 0, however long the code is then held."""

    def __init__(self, label: str) -> None:
        self._is_status = label.strip().lower() == "status"
        self._previous = 0.0

    def push(self, values: Floats) -> list[tuple[int, str]]:
        """The index among the next values of each event, and its code."""
        codes = np.nan_to_num(values.astype(np.float64)).clip(-(2**53), 2**53)
        if self._is_status:
            codes = (np.rint(codes).astype(np.int64) & _STATUS_TRIGGER_BITS).astype(np.float64)
        codes[codes == _NO_CHANGE] = 0
        steps = np.flatnonzero((np.diff(codes, prepend=self._previous) != 0) & (codes != 0))
        self._previous = codes[-1] if len(codes) else self._previous
        return [(at, f"{codes[at]:.10g}") for at in steps.tolist()]
