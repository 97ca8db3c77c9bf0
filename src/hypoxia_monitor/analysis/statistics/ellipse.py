"""The ellipse of a cloud in the Pt-Ps plane, and the type of variability that it shows."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from hypoxia_monitor.analysis.statistics.cloud import Values, complete

MIN_EPOCHS = 10
COVERAGE = 0.95
# The paper calls a ratio of SDs "not far from 1" mixed. This is our bound for "far".
TYPE_RATIO = 1.5
_RADIUS = math.sqrt(-2 * math.log(1 - COVERAGE))


class Variability(StrEnum):
    SPATIAL = "spatial"
    TEMPORAL = "temporal"
    MIXED = "mixed"


@dataclass(frozen=True)
class Ellipse:
    """It holds 95 % of a normal cloud with the same means and covariance.

    pt, ps: the centre. major, minor: the half axes.
    angle_deg: of the major axis from the Pt axis, 0 to 180. sd_ratio: SD(Ps) / SD(Pt).
    """

    pt: float
    ps: float
    major: float
    minor: float
    angle_deg: float
    sd_ratio: float

    @property
    def variability(self) -> Variability:
        if self.sd_ratio > TYPE_RATIO:
            return Variability.SPATIAL
        return Variability.TEMPORAL if self.sd_ratio < 1 / TYPE_RATIO else Variability.MIXED

    def outline(self) -> tuple[Values, Values]:
        turn = np.linspace(0, 2 * np.pi, 73)
        upright = self.major * np.cos(turn) + 1j * self.minor * np.sin(turn)
        turned = upright * np.exp(1j * np.radians(self.angle_deg))
        return self.pt + turned.real, self.ps + turned.imag

    def share_inside(self, pt: Values, ps: Values) -> float | None:
        pt, ps = complete(pt, ps)
        upright = (pt - self.pt + 1j * (ps - self.ps)) * np.exp(-1j * np.radians(self.angle_deg))
        inside = np.hypot(upright.real / self.major, upright.imag / self.minor) <= 1
        return float(inside.mean()) if inside.size else None


def fit_ellipse(pt: Values, ps: Values) -> Ellipse | None:
    """None for too few epochs, or for a cloud without area."""
    pt, ps = complete(pt, ps)
    if pt.size < MIN_EPOCHS:
        return None
    covariance = np.cov(pt, ps)
    variances, axes = np.linalg.eigh(covariance)
    if variances[0] < 1e-15:
        return None
    minor, major = (_RADIUS * np.sqrt(variances)).tolist()
    angle_deg = math.degrees(math.atan2(axes[1, 1], axes[0, 1])) % 180
    sd_ratio = math.sqrt(covariance[1, 1] / covariance[0, 0])
    return Ellipse(float(pt.mean()), float(ps.mean()), major, minor, angle_deg, sd_ratio)
