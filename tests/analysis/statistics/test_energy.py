import numpy as np
import pytest
from scipy import stats

from hypoxia_monitor.analysis.statistics.energy import fit_beta_prime, fit_energy_model
from tests.support.clouds import normal_cloud


def test_recovers_planted_coefficients():
    cloud = normal_cloud()
    pt, ps = cloud.pt, cloud.ps
    energy = 20 - 3 * pt - 40 * ps + 2 * pt * ps + 4 * pt**2 + 18 * ps**2
    model = fit_energy_model(pt, ps, energy)
    assert model.coefficients == pytest.approx((20, -3, -40, 2, 4, 18))
    assert model.r_squared == pytest.approx(1)


def test_the_constraint_holds_where_the_data_do_not_follow_it():
    cloud = normal_cloud(200)
    energy = np.random.default_rng(5).normal(5, 1, 200)
    model = fit_energy_model(cloud.pt, cloud.ps, energy)
    assert model.predict(np.ones(1), np.ones(1)) == pytest.approx(1)
    error = np.mean((model.predict(cloud.pt, cloud.ps) - energy) ** 2)
    assert model.r_squared == pytest.approx(1 - error / energy.var())
    assert model.r_squared < 0.1


def test_recovers_a_beta_distribution_of_the_second_kind():
    energy = stats.betaprime.rvs(90, 18, size=5000, random_state=0)
    fit = fit_beta_prime(energy)
    assert (fit.u, fit.v) == pytest.approx((90, 18), rel=0.06)
    assert fit.misfit < 0.02
    assert fit_beta_prime(np.concatenate([energy, 5 * energy])).misfit > 0.1


def test_too_little_gives_no_fit():
    few, alike = normal_cloud(14), np.full(50, 0.4)
    assert fit_energy_model(few.pt, few.ps, few.energy) is None
    assert fit_energy_model(alike, alike, np.arange(50.0)) is None
    assert fit_beta_prime(few.energy) is None
    assert fit_beta_prime(10 * alike) is None
