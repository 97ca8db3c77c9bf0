import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import ortho_group

from hypoxia_monitor.core.indices.covariance import standardise
from hypoxia_monitor.core.indices.structure import UNDEFINED, parameters, structure, warm_up
from tests.support.epochs import HARD_EPOCHS, autoregressive, exact_curve, exact_parameters

seeds = st.integers(0, 2**32 - 1)


@st.composite
def epochs(draw):
    rho, n_channels = draw(st.floats(0, 0.95)), draw(st.integers(2, 24))
    return autoregressive(rho, n_channels, draw(st.integers(100, 400)), draw(seeds))


@given(seeds, st.integers(2, 20))
def test_white_noise_gives_one(seed, n_channels):
    found = parameters(autoregressive(0, n_channels, 3000, seed))
    assert (found.pt, found.ps, found.energy) == approx((1, 1, 1), abs=0.03)


@given(seeds, st.floats(0.1, 0.95))
def test_an_autoregressive_series_gives_its_closed_forms(seed, rho):
    assert parameters(autoregressive(rho, 16, 4000, seed)).pt == approx(np.sqrt(1 - rho), rel=0.04)


def test_the_radius_of_an_autoregressive_series_is_where_its_correlation_is_0_51():
    lag = np.log(1 - 0.7**2) / np.log(0.9)
    assert parameters(autoregressive(0.9, 16, 8000), 500).rsf_ms == approx(lag * 2, rel=0.04)


def test_points_round_a_circle_give_their_chords():
    angle = 2 * np.pi * np.arange(1000) / 1000
    found = structure(np.array([np.cos(angle), np.sin(angle)]))
    mean_chord = 2 / np.tan(np.pi / 2000) / 999
    assert found.curve == approx(2 * np.sin(angle[:501] / 2) / mean_chord, rel=1e-5)
    assert found.parameters.asf == approx(np.sqrt(2) * mean_chord, rel=1e-6)


def test_sixteen_channels_have_the_papers_noise_asymptote():
    found = parameters(autoregressive(0.9))
    assert found.ps * found.asf == approx(5.5692, abs=5e-5)


@given(epochs(), st.floats(-9, 9), seeds)
def test_gain_offsets_and_channel_order_change_nothing(epoch, decades, seed):
    rng = np.random.default_rng(seed)
    offsets = rng.uniform(-1e6, 1e6, (len(epoch), 1))
    changed = (rng.permutation(epoch) + offsets) * -(10**decades)
    assert parameters(changed) == approx(parameters(epoch), rel=1e-5)


@given(epochs(), seeds)
def test_rotating_the_channels_and_reversing_time_change_nothing(epoch, seed):
    rotated = ortho_group.rvs(len(epoch), random_state=seed) @ epoch
    assert parameters(rotated[:, ::-1]) == approx(parameters(epoch), rel=1e-5)


@pytest.mark.parametrize("n_channels", [1, 2, 7, 16, 65])
def test_every_lag_is_exact_whatever_is_left_of_a_tile(n_channels):
    for n_samples in [*range(2, 70), 1023, 1024, 1025, 2100]:
        epoch = autoregressive(0.9, n_channels, n_samples)
        curve, asymptote = exact_curve(epoch)
        np.testing.assert_allclose(structure(epoch).curve, curve / asymptote, rtol=1e-5)


@pytest.mark.parametrize("name", HARD_EPOCHS)
def test_hard_epochs_lose_no_accuracy(name):
    assert parameters(HARD_EPOCHS[name]) == approx(exact_parameters(HARD_EPOCHS[name]), rel=1e-5)


def test_the_definitions_in_these_tests_are_the_references(reference):
    epoch = HARD_EPOCHS["one slow wave"]
    assert exact_parameters(epoch, 200) == approx(reference.parameters(epoch, 200), rel=1e-6)


SINGULAR = {
    "average reference": lambda x: x - x.mean(axis=0),
    "average reference in float32": lambda x: (x - x.mean(axis=0)).astype(np.float32),
    "bridged electrodes": lambda x: np.vstack([x, x[3] + 40]),
    "a dead electrode": lambda x: np.vstack([x, np.full(x.shape[1], 187_500.1)]),
    "a dead electrode's rounding": lambda x: np.vstack([x[1:], 1e-13 * x[0]]),
    "a removed component": lambda x: np.random.default_rng(0).normal(size=(16, 15)) @ x[1:],
    "fewer samples than channels": lambda x: x[:, :16],
}


@pytest.mark.parametrize("name", SINGULAR)
def test_a_singular_covariance_still_gives_pt_and_the_radius(name):
    for seed in range(5):
        epoch = SINGULAR[name](autoregressive(0.9, 16, 300, seed))
        curve, asymptote = exact_curve(epoch.astype(float))
        found = parameters(epoch)
        assert found.pt == approx(curve[1] / asymptote, rel=1e-5)
        assert np.interp(found.rsf_ms / 4, range(len(curve)), curve) == approx(
            0.7 * asymptote, 1e-5
        )
        assert (found.ps, found.asf, found.energy) == (None, None, None)


def test_the_radius_is_interpolated_from_zero():
    assert parameters(np.array([[0.0, 1, 2]])).rsf_ms == approx(4 * 0.7 / 0.75)
    assert parameters(np.array([[0.0, 1, 2, 3, 4]])).rsf_ms == approx(4 * 1.4)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e200])
def test_one_senseless_value_leaves_everything_undefined(value):
    epoch = autoregressive(0.9)
    epoch[5, 500] = value
    assert parameters(epoch) == UNDEFINED


@pytest.mark.parametrize("shape", [(16, 1000), (16, 1), (16, 0), (0, 1000)])
def test_a_constant_or_empty_epoch_is_undefined(shape):
    assert parameters(np.full(shape, 0.1)) == UNDEFINED


def test_no_kind_of_array_is_changed_or_compiles_anything_after_the_warm_up():
    warm_up()
    epoch = np.round(100 * autoregressive(0.9))
    locked = epoch.copy()
    locked.flags.writeable = False
    strided = np.repeat(epoch, 2, axis=1)[:, ::2]
    kinds = [epoch.astype(np.int16), epoch.astype(">f4"), np.asfortranarray(epoch), strided, locked]
    assert {parameters(kind) for kind in kinds} == {parameters(epoch)}
    assert np.array_equal(epoch, locked)
    assert len(standardise.signatures) == 1


@pytest.mark.slow
def test_a_processor_without_wide_vectors_gives_the_same(tmp_path):
    code = (
        "import numpy as np; from hypoxia_monitor.core.indices import structure, vectors;"
        "epoch = np.random.default_rng(0).normal(size=(5, 1101)).cumsum(axis=1);"
        "print(vectors.LANES, *structure.parameters(epoch))"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    lanes, *found = subprocess.check_output([sys.executable, "-c", code], env=generic).split()
    epoch = np.random.default_rng(0).normal(size=(5, 1101)).cumsum(axis=1)
    assert int(lanes) == 8
    assert list(map(float, found)) == approx(exact_parameters(epoch), rel=1e-5)
