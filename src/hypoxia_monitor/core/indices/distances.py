"""The pass over all pairs of samples, on which the structure function rests.

Distances come from differences, so float32 loses nothing to cancellation. Dot products would save a
fifth of the time, and cancel between neighbouring samples, where Pt is measured.

A tile of later samples stays in the nearest cache while every earlier sample passes it, four at a
time. That keeps eight vectors of sums in registers, and each load serves several of them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.compiled import kernel, long_kernel
from hypoxia_monitor.core.indices.vectors import (
    LANES,
    add_squared_difference,
    add_weighted_root,
    load,
    repeat,
    store,
    zeros,
)

_TILE = 2 * LANES
_ANCHORS = 4
# Sums move from float32 to float64 after this many later samples, which bounds their rounding.
_SPAN = 1024


@long_kernel
def distance_sums(signal: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each lag from 0 to n_samples - 1, the sum of the distances between samples so far apart.

    signal: (n_channels, n_samples), centred and scaled to fit float32.
    """
    n_channels, n_samples = signal.shape
    tiles = _as_tiles(signal)
    padded = tiles.size // n_channels
    exists = np.zeros(padded, np.float32)
    exists[:n_samples] = 1
    # A row for each of the four anchors, so that their stores do not overlap. Each begins with
    # room for the negative lags that a tile has with its own samples.
    row = _TILE + padded
    partial = np.zeros(_ANCHORS * row, np.float32)
    sums = np.zeros(n_samples)
    for first in range(0, padded, _SPAN):
        last = min(first + _SPAN, padded)
        for start in range(first, last, _TILE):
            _add_tile(tiles, n_channels, start, exists, partial, row)
        for anchor in range(_ANCHORS):
            by_lag = partial[anchor * row + _TILE :]
            for lag in range(min(last, n_samples)):
                sums[lag] += by_lag[lag]
                by_lag[lag] = 0
    return sums


@kernel
def _as_tiles(signal: NDArray[np.float64]) -> NDArray[np.float32]:
    """The signal in the order (tile, channel, sample), padded with zeros to whole tiles."""
    n_channels, n_samples = signal.shape
    size = -(-n_samples // _TILE) * _TILE * n_channels
    tiles = np.zeros(size + LANES, np.float32)
    # Numba aligns arrays to 32 bytes only, and a load across two cache lines costs double.
    skip = -(np.intp(tiles.ctypes.data) // 4) % LANES
    tiles = tiles[skip : skip + size]
    for channel in range(n_channels):
        for start in range(0, n_samples, _TILE):
            place = start * n_channels + channel * _TILE
            for offset in range(min(_TILE, n_samples - start)):
                tiles[np.uintp(place + offset)] = signal[channel, np.uintp(start + offset)]
    return tiles


@kernel
def _add_tile(
    tiles: NDArray[np.float32],
    n_channels: int,
    start: int,
    exists: NDArray[np.float32],
    partial: NDArray[np.float32],
    row: int,
) -> None:
    """Add the distances from the tile at sample `start` to every sample before its end."""
    tile = start * n_channels
    weights = load(exists, start), load(exists, start + LANES)
    for anchor in range(0, start + _TILE, _ANCHORS):
        earlier = (anchor - anchor % _TILE) * n_channels + anchor % _TILE
        a = b = c = d = zeros(), zeros()
        for channel in range(0, n_channels * _TILE, _TILE):
            later = load(tiles, tile + channel), load(tiles, tile + channel + LANES)
            a = _add_squares(a, later, repeat(tiles, earlier + channel))
            b = _add_squares(b, later, repeat(tiles, earlier + channel + 1))
            c = _add_squares(c, later, repeat(tiles, earlier + channel + 2))
            d = _add_squares(d, later, repeat(tiles, earlier + channel + 3))
        place = _TILE + start - anchor
        for squares in (a, b, c, d):
            store(partial, place, add_weighted_root(load(partial, place), weights[0], squares[0]))
            place += LANES
            store(partial, place, add_weighted_root(load(partial, place), weights[1], squares[1]))
            place += row - LANES - 1


@kernel
def _add_squares(squares: Any, later: Any, anchor: Any) -> Any:
    return (
        add_squared_difference(squares[0], later[0], anchor),
        add_squared_difference(squares[1], later[1], anchor),
    )
