"""Seconds and epochs with chosen measures, to try each rule of the method at its edge."""

import numpy as np

from hypoxia_monitor.core.judging.band_powers import BandPowers
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import SITES


def powers(drift=20.0, delta=10.0, theta=10.0, alpha=80.0):
    """Of independent electrodes, so that a pair has twice the power. Each may be (left, right)."""
    matrix = np.where(np.tri(8), 2 - np.eye(8), np.nan)
    bands = np.array([np.broadcast_to(band, 2) for band in (drift, delta, theta, alpha)])
    return bands.T[:, :, None, None] * matrix


def measures(pt=0.2, size=10.0, muscle=1.0):
    """muscle: the whole slope over that below 16 Hz. Each may be given by channel."""
    low = np.multiply(pt, 2 * np.asarray(size))
    rows = np.multiply(low, muscle), low, 2 * np.asarray(size), size
    return np.array([np.broadcast_to(row, len(SITES)) for row in rows], dtype=float)


def second(end_s=1, pt=0.2, size=10.0, muscle=1.0, eyes=0, reference=0, left_out=(), **bands):
    flags = (np.broadcast_to(np.array(flag, bool), 2) for flag in (eyes, reference))
    found, out = BandPowers(powers(**bands), *flags), np.isin(SITES, left_out)
    return Second(end_s - 1, end_s, SITES, measures(pt, size, muscle), found, out)


def epoch(end_s=4, pt=0.2, valid=True, ps=0.5):
    return Epoch(end_s - 4, pt, ps, 12.0, 11.0, 4.0, valid)


def ending_at(end_s, pt=0.2, valid=True):
    return [] if end_s % 4 else [epoch(end_s, pt, valid)]
