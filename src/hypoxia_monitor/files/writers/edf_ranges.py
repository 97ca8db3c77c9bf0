"""The range and unit of a channel in EDF's header, chosen so that no value is clipped."""

import math
from array import array
from typing import NamedTuple

import edfio
import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.files.writers.columns import MICROVOLTS, Column
from hypoxia_monitor.files.writers.edf_text import ascii_field

# A header field has 8 characters.
_LARGEST_PHYSICAL = 9_999_999
_PHYSICAL_STEPS = 10_000
_LARGER_UNITS = {1e3: "mV", 1e6: "V"}
_SAMPLES_FOR_MOVEMENT = 1000
# Rounding to a step of this share of a channel's usual movement adds under 1 % to that movement.
_COARSE_STEP = 0.3


class Extent:
    """What one channel's values are like. They come in pieces, with NaN for what is missing."""

    def __init__(self) -> None:
        self.first = self.low = self.high = 0.0
        self.is_empty = self.is_whole = True
        self._movements = array("d")

    def push(self, row: Doubles) -> None:
        if not (known := row[~np.isnan(row)]).size:
            return
        if self.is_empty:
            self.first = self.low = self.high = float(known[0])
            self.is_empty = False
        self.low, self.high = min(self.low, float(known.min())), max(self.high, float(known.max()))
        self.is_whole = self.is_whole and np.array_equal(known, np.rint(known))
        if movement := np.median(np.abs(np.diff(known[:_SAMPLES_FOR_MOVEMENT], prepend=known[0]))):
            self._movements.append(float(movement))

    @property
    def movement(self) -> float:
        """The usual change from sample to sample. A flat channel has no detail to lose."""
        return float(np.median(self._movements)) if self._movements else math.inf


class Range(NamedTuple):
    """physical: in `unit`, which is `divisor` times the column's own.

    coarse_step: in the column's unit, if rounding to it spoils a waveform.
    """

    physical: tuple[float, float]
    digital: tuple[int, int]
    unit: str
    divisor: float = 1.0
    coarse_step: float | None = None


def range_for(column: Column, extent: Extent, largest: int) -> Range:
    """Counts and trigger codes get steps of exactly 1, which edfio's own ranges would not give."""
    low, high, unit = extent.low, extent.high, ascii_field(column.unit, 8)
    peak = max(-low, high)
    if extent.is_whole and peak <= largest:
        return Range((-largest, largest), (-largest, largest), unit)
    if extent.is_whole and peak < _LARGEST_PHYSICAL and high - low < 2 * largest:
        span = round(high - low) + 1
        return Range((low, low + span), (-largest, span - largest), unit)
    divisor = 1.0
    while peak / divisor >= _LARGEST_PHYSICAL:
        divisor *= 1000
        is_named = column.unit == MICROVOLTS and divisor in _LARGER_UNITS
        unit = _LARGER_UNITS[divisor] if is_named else f"x1e{round(math.log10(divisor))}"
    low = math.floor(low / divisor * _PHYSICAL_STEPS) / _PHYSICAL_STEPS
    high = (math.floor(high / divisor * _PHYSICAL_STEPS) + 1) / _PHYSICAL_STEPS
    # edfio widens the range to what 8 characters can say.
    written = edfio.EdfSignal(np.array([low, high]), 1).physical_range
    step = (written.max - written.min) * divisor / (2 * largest)
    is_coarse = column.is_waveform and step > _COARSE_STEP * extent.movement
    return Range((low, high), (-largest, largest), unit, divisor, step if is_coarse else None)
