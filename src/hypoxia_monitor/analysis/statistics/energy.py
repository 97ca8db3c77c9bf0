"""Energy as a function of Pt and Ps, and its distribution (Trifonov and Panasevich 2022)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from hypoxia_monitor.analysis.statistics.cloud import Values, complete

TERMS = ("a0", "a1", "a2", "a12", "a11", "a22")
# Three epochs for each free coefficient: a minute of EEG.
MIN_MODEL_EPOCHS = 15
MIN_DISTRIBUTION_EPOCHS = 30


@dataclass(frozen=True)
class EnergyModel:
    """Energy = a0 + a1 Pt + a2 Ps + a12 Pt Ps + a11 Pt² + a22 Ps², in the order of TERMS."""

    coefficients: tuple[float, ...]
    r_squared: float
    n: int

    def predict(self, pt: Values, ps: Values) -> Values:
        return np.asarray(_terms(pt, ps) @ self.coefficients)


@dataclass(frozen=True)
class BetaPrime:
    """The beta distribution of the second kind, with density x^(u-1) (1+x)^(-u-v) / B(u, v).

    misfit: the greatest distance between its and the sample's cumulative distribution.
    """

    u: float
    v: float
    misfit: float
    n: int

    def density(self, energy: Values) -> Values:
        return np.asarray(stats.betaprime.pdf(energy, self.u, self.v))


def fit_energy_model(pt: Values, ps: Values, energy: Values) -> EnergyModel | None:
    """Least squares with coefficients that sum to 1, since white noise has all three at 1.

    None if the epochs are too few, or too alike to settle the coefficients.
    """
    pt, ps, energy = complete(pt, ps, energy)
    if pt.size < MIN_MODEL_EPOCHS or not np.ptp(energy):
        return None
    # Putting a0 = 1 - (the others) into the model leaves a fit without a constraint.
    design = _terms(pt, ps)[:, 1:] - 1
    free, _, rank, _ = np.linalg.lstsq(design, energy - 1)
    if rank < design.shape[1]:
        return None
    unexplained = np.mean((design @ free + 1 - energy) ** 2) / energy.var()
    return EnergyModel((1 - float(free.sum()), *free.tolist()), 1 - float(unexplained), pt.size)


def fit_beta_prime(energy: Values) -> BetaPrime | None:
    """By maximum likelihood. None if the epochs are too few or all alike."""
    (energy,) = complete(energy)
    if energy.size < MIN_DISTRIBUTION_EPOCHS or energy.std() < 1e-3 * energy.mean():
        return None
    # x / (1 + x) follows the ordinary beta distribution, whose likelihood has a single peak.
    try:
        u, v, _, _ = stats.beta.fit(energy / (1 + energy), floc=0, fscale=1)
    except stats.FitError:
        return None
    misfit = stats.ks_1samp(energy, stats.betaprime(u, v).cdf, method="asymp").statistic
    return BetaPrime(float(u), float(v), float(misfit), energy.size)


def _terms(pt: Values, ps: Values) -> Values:
    return np.column_stack([np.ones_like(pt), pt, ps, pt * ps, pt**2, ps**2])
