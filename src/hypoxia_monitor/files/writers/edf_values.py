"""From numbers with holes in them to the integers that EDF and BDF store."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.signal.runs import run_edges

Integers = NDArray[np.signedinteger[Any]]

# A header field has 8 characters.
_LARGEST_PHYSICAL = 9_999_999
_PHYSICAL_DECIMALS = 4
_SAMPLES_FOR_MOVEMENT = 1000


class Extent(NamedTuple):
    """What one channel's values are like. movement: their usual change from sample to sample."""

    low: float
    high: float
    is_whole: bool
    movement: float


class Coding(NamedTuple):
    """physical: the range in the header, in units of `divisor` times the channel's own."""

    physical: tuple[float, float]
    digital: tuple[int, int]
    divisor: float = 1.0
    is_exact: bool = False


def survey(pieces: Iterable[NDArray[np.float64]]) -> list[Extent]:
    """pieces: each (n_channels, n_samples), with NaN for what is missing."""
    lows, highs, wholes, movements = [], [], [], []
    for values in pieces:
        lows.append(np.fmin.reduce(values, axis=1))
        highs.append(np.fmax.reduce(values, axis=1))
        wholes.append(~(np.abs(values - np.rint(values)) > 0).any(axis=1))
        changes = np.abs(np.diff(np.nan_to_num(values[:, :_SAMPLES_FOR_MOVEMENT]), append=0))
        movements.append(np.median(changes, axis=1))
    low, high = np.nan_to_num([np.fmin.reduce(lows), np.fmax.reduce(highs)]).tolist()
    movement = [np.median(own[own > 0]) if own.any() else 0 for own in np.transpose(movements)]
    return list(map(Extent, low, high, np.all(wholes, axis=0).tolist(), map(float, movement)))


def coding_for(extent: Extent, largest: int) -> Coding:
    """A range that holds every value. The integer below `-largest` is left free to mark holes."""
    low, high = extent.low, extent.high
    peak = max(-low, high)
    if extent.is_whole and peak <= largest:
        return Coding((-largest, largest), (-largest, largest), is_exact=True)
    if extent.is_whole and peak < _LARGEST_PHYSICAL and high - low < 2 * largest:
        span = round(high - low) + 1
        return Coding((low, low + span), (-largest, span - largest), is_exact=True)
    divisor = 1.0
    while peak / divisor >= _LARGEST_PHYSICAL:
        divisor *= 1000
    steps = 10**_PHYSICAL_DECIMALS
    physical = math.floor(low / divisor * steps), math.floor(high / divisor * steps) + 1
    return Coding((physical[0] / steps, physical[1] / steps), (-largest, largest), divisor)


def fill_holes(row: Integers, hole: int, longest_line: int) -> None:
    """Draws a line over short holes. A longer one holds the last value: a line would be a wave."""
    missing = row == hole
    if missing.all():
        row[:] = 0
        return
    starts, stops = run_edges(missing).T
    before = row[np.where(starts > 0, starts - 1, np.minimum(stops, len(row) - 1))].astype(float)
    after = np.where(stops < len(row), row[np.minimum(stops, len(row) - 1)], before)
    lengths = stops - starts
    slopes = np.where(lengths <= longest_line, (after - before) / (lengths + 1), 0.0)
    since = np.flatnonzero(missing) - np.repeat(starts - 1, lengths)
    row[missing] = np.rint(np.repeat(before, lengths) + np.repeat(slopes, lengths) * since)
