"""Epochs with known statistics, made without any EEG."""

import numpy as np

from hypoxia_monitor.analysis.statistics.cloud import Cloud


def normal_cloud(n=60, pt=0.25, ps=0.5, energy=None, seed=0):
    random = np.random.default_rng(seed)
    pts, pss = random.normal(pt, 0.015, n), random.normal(ps, 0.03, n)
    energies = (energy or 1 / ps**2) * (ps / pss) ** 2
    return Cloud(4.0 * np.arange(n), pts, pss, 4 / pts, 5.5692 / pss, energies)
