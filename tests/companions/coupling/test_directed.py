import numpy as np
import pytest

from hypoxia_monitor.companions.coupling.maths.directed import BANDS, PhasePair
from hypoxia_monitor.companions.coupling.maths.phase_model import PhaseModel
from hypoxia_monitor.core.errors import InputError
from tests.support.planted import oscillators, passed_on, sharing

SFREQ = 20
DELTA, THETA = BANDS
NEAR_7_HZ = {"coupling": 0.6, "hz": (7.15, 6.85), "jitter": (0.8, 0.4)}


def plain_strength(x, y, tau, lag, times):
    """The paper's formula, by ordinary least squares and a numerical integral."""
    terms = [(a, b) for a in range(-3, 4) for b in range(4) if abs(a) + b <= 3 and (b, a) > (0, 0)]
    a, b = np.array(terms).T
    angles = np.outer(x[times], a) + np.outer(y[times - lag], b)
    design = np.column_stack([np.cos(angles), np.sin(angles), np.ones(times.size)])
    cos, sin = np.linalg.lstsq(design, x[times + tau] - x[times])[0][:-1].reshape(2, -1)
    grid = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    angles = grid[:, None, None] * a + grid[None, :, None] * b
    slope = (b * (sin * np.cos(angles) - cos * np.sin(angles))).sum(axis=-1)
    return np.mean(slope**2) * (2 * np.pi) ** 2


def test_the_fast_fit_equals_the_papers_formula():
    x, y = np.cumsum(np.random.default_rng(0).normal([[0.4], [0.5]], 0.2, (2, 3000)), axis=1)
    lags = range(-4, 21, 6)
    expected = [plain_strength(x, y, 30, lag, np.arange(20, 2970)) for lag in lags]
    np.testing.assert_allclose(PhaseModel([x], 30, lags).strengths([y]), expected, rtol=1e-3)


def test_the_direction_and_the_delay_are_recovered():
    slow = [(DELTA, delay_s, {"coupling": 0.3}) for delay_s in (0.5, 2, 3.5)]
    n_reverse = 0
    for band, delay_s, case in [*slow, (THETA, 1.5, NEAR_7_HZ)]:
        rng = np.random.default_rng(round(10 * delay_s))
        pair = PhasePair([oscillators(rng, 900, delay_s=delay_s, **case)], SFREQ, band)
        forward, back = (pair.influence(driver, 19, rng) for driver in (0, 1))
        assert forward.significant
        assert forward.strength > 2 * back.strength
        assert forward.delay.seconds == pytest.approx(delay_s, abs=0.45)
        n_reverse += back.significant
    assert n_reverse <= 1  # each has a chance of 5 %, so one in four cases is no fault


@pytest.mark.parametrize("delay_s", [1.6, 3.0])
def test_a_signal_that_is_passed_on_has_its_true_delay_and_no_way_back(delay_s):
    rng = np.random.default_rng(0)
    pair = PhasePair([passed_on(rng, 1200, delay_s)], SFREQ, DELTA)
    forward, back = (pair.influence(driver, 19, rng) for driver in (0, 1))
    assert delay_s - 0.4 <= forward.delay.low_s < delay_s < forward.delay.high_s <= delay_s + 0.4
    assert forward.delay.seconds == pytest.approx(delay_s, abs=0.15)
    assert not back.separable and back.delay is None


def test_a_delay_beyond_the_scan_is_withheld():
    rng = np.random.default_rng(0)
    pair = PhasePair([oscillators(rng, 900, 0.3, 2)], SFREQ, DELTA, max_delay_s=1)
    found = pair.influence(0, 19, rng)
    assert found.significant and found.delay is None


@pytest.mark.parametrize("is_steady", [False, True])
def test_a_common_source_without_a_lag_gets_no_direction(is_steady):
    rng = np.random.default_rng(0)
    for _ in range(5):
        pair = sharing(rng, 300, 0.5, 0.3 * oscillators(rng, 300, 0)[0] if is_steady else None)
        found = PhasePair([pair], SFREQ, DELTA).influence(0, 19, rng)
        assert found.phase_locking < 0.5 and not found.separable


def test_stretches_are_pooled_without_joining_them():
    rng = np.random.default_rng(0)
    stretches = [oscillators(rng, length_s, 0.3, 2) for length_s in (300, 5, 300, 300)]
    found = PhasePair(stretches, SFREQ, DELTA).influence(0, 19, rng)
    assert found.significant
    assert found.delay.seconds == pytest.approx(2, abs=0.45)


def test_uncoupled_pairs_have_uniform_p_values():
    p_values = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        pair = PhasePair([oscillators(rng, 150, 0)], SFREQ, DELTA, max_delay_s=1)
        p_values.append(pair.influence(seed % 2, 19, rng).p)
    assert 1 <= np.count_nonzero(np.array(p_values) <= 0.05) <= 10
    assert np.mean(p_values) == pytest.approx(0.525, abs=0.08)


def test_two_copies_of_a_channel_are_not_separable():
    rng = np.random.default_rng(0)
    twins = np.tile(rng.standard_normal(150 * SFREQ), (2, 1))
    found = PhasePair([twins], SFREQ, DELTA).influence(0, 19, rng)
    assert np.isfinite(found.strengths).all()
    assert not found.separable


def test_too_few_increments_are_refused_with_the_length_needed():
    with pytest.raises(InputError, match="need 114 s"):
        PhasePair([np.ones((2, 113 * SFREQ))], SFREQ, DELTA)
