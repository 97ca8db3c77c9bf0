import numpy as np
import pytest

from hypoxia_monitor.analysis.statistics.ellipse import Variability, fit_ellipse


def tilted(angle_deg, n=20_000):
    random = np.random.default_rng(0)
    upright = random.normal(0, 0.04, n) + 1j * random.normal(0, 0.01, n)
    points = 0.3 + 0.5j + upright * np.exp(1j * np.radians(angle_deg))
    return points.real, points.imag


@pytest.mark.parametrize(
    ("angle_deg", "kind"),
    [(10, Variability.TEMPORAL), (135, Variability.MIXED), (80, Variability.SPATIAL)],
)
def test_recovers_a_known_cloud(angle_deg, kind):
    pt, ps = tilted(angle_deg)
    ellipse = fit_ellipse(pt, ps)
    assert (ellipse.pt, ellipse.ps) == pytest.approx((0.3, 0.5), abs=1e-3)
    assert (ellipse.major, ellipse.minor) == pytest.approx((0.098, 0.0245), rel=0.02)
    assert ellipse.angle_deg == pytest.approx(angle_deg, abs=0.5)
    assert ellipse.variability is kind
    assert ellipse.share_inside(pt, ps) == pytest.approx(0.95, abs=0.005)


def test_the_outline_is_the_boundary():
    ellipse = fit_ellipse(*tilted(30))
    centre = np.array([[ellipse.pt], [ellipse.ps]])
    spokes = np.array(ellipse.outline()) - centre
    assert ellipse.share_inside(*(centre + 0.99 * spokes)) == 1
    assert ellipse.share_inside(*(centre + 1.01 * spokes)) == 0


def test_no_ellipse_without_enough_points_or_area():
    pt, ps = tilted(30, n=50)
    assert fit_ellipse(pt[:9], ps[:9]) is None
    assert fit_ellipse(pt, np.full(50, np.nan)) is None
    assert fit_ellipse(pt, 2 * pt) is None
