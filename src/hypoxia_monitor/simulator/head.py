"""Where the electrodes lie, and how strongly each one sees a source."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.settings import SITES

# The scalp from above: x to the right, y to the nose, the ring Fp-T-O at radius 1.
_LEFT = {
    ("Fp1", "Fp2"): (-0.31, 0.95),
    ("F7", "F8"): (-0.81, 0.59),
    ("F3", "F4"): (-0.41, 0.51),
    ("T3", "T4"): (-1.0, 0.0),
    ("C3", "C4"): (-0.5, 0.0),
    ("T5", "T6"): (-0.81, -0.59),
    ("P3", "P4"): (-0.41, -0.51),
    ("O1", "O2"): (-0.31, -0.95),
}
POSITIONS = {
    site: (side * x, y)
    for pair, (x, y) in _LEFT.items()
    for site, side in zip(pair, (1, -1), strict=True)
}
_EYES = (0.0, 1.25)
VISUAL_CORTEX = (0.0, -1.0)


def fields(centres: ArrayLike, width: float, sites: Sequence[str] = SITES) -> Floats:
    """(n_sites, n_sources) gains, 1 above a source and a half at `width` from it.

    A site that is not among the 16 is taken to lie at the vertex.
    """
    electrodes = np.array([POSITIONS.get(site, (0.0, 0.0)) for site in sites])
    offsets = electrodes[:, None, :] - np.atleast_2d(centres)[None, :, :]
    gains: Floats = 0.5 ** ((offsets**2).sum(axis=2) / width**2)
    return gains


def blink(from_peak_s: Floats, sites: Sequence[str] = SITES) -> Floats:
    """(n_sites, n_samples), with a peak of 1 at the frontal poles."""
    gains = fields(_EYES, 0.55, sites) / fields(_EYES, 0.55, ["Fp1"])
    wave: Floats = gains * np.exp(-((from_peak_s / 0.11) ** 2))
    return wave


def gaze(sites: Sequence[str] = SITES) -> Floats:
    """(n_sites, 2): the gains of a glance to the right, and of one upwards."""
    right, left = fields([(0.8, 0.9), (-0.8, 0.9)], 0.55, sites).T
    return np.column_stack([right - left, blink(np.zeros(1), sites)])
