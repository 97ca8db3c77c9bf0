"""Seconds and epochs with chosen measures, to try each rule of the method at its edge."""

from functools import partial, reduce

import numpy as np

from hypoxia_monitor.core.judging.band_powers import N_DERIVATIONS, N_ELECTRODES
from hypoxia_monitor.core.judging.evidence import examine
from hypoxia_monitor.core.judging.history import extended
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import SITES

DELTA_WAVES = {"pt": 0.06, "size": 30, "slow_delta": 300, "delta": 900, "theta": 60, "alpha": 20}


def powers(drift=10.0, slow_delta=10.0, delta=10.0, theta=10.0, alpha=80.0):
    """Of independent electrodes, so that a pair has twice the power. Each may be (left, right)."""
    given = drift, slow_delta, delta, theta, alpha, slow_delta, np.add(delta, theta)
    bands = np.array([np.broadcast_to(band, 2) for band in given], dtype=float)
    return bands[:, :, None] * np.where(np.arange(N_DERIVATIONS) < N_ELECTRODES, 1, 2)


def measures(pt=0.2, size=10.0, muscle=1.0):
    """muscle: the whole slope over that below 16 Hz. Each may be given by channel."""
    low = np.multiply(pt, 2 * np.asarray(size))
    fast = low * np.sqrt(np.square(muscle) - 1) + 1e-12
    rows = np.multiply(low, muscle), low, fast, 2 * np.asarray(size), size
    return np.array([np.broadcast_to(row, len(SITES)) for row in rows], dtype=float)


def second(end_s=1, pt=0.2, size=10.0, muscle=1.0, **bands):
    return Second(end_s - 1, end_s, measures(pt, size, muscle), powers(**bands))


def finding(*seconds, rest=None):
    """Of the last of these seconds."""
    history = reduce(partial(extended, is_clear=False), seconds, None)
    return examine(history, rest, has_baseline=True)


def epoch(end_s=4, pt=0.2, valid=True, ps=0.5):
    return Epoch(end_s - 4, pt, ps, 12.0, 11.0, 4.0, valid)


def ending_at(end_s, pt=0.2, valid=True):
    return [] if end_s % 4 else [epoch(end_s, pt, valid)]
