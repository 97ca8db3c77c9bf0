import numpy as np
import pytest
from scipy import signal

from hypoxia_monitor.core.conditioning import bands
from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Epoch, Trace
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from tests.support.piping import Results, band, rest, run, source

RATES = [125, 128, 160, 200, 250.03, 256, 333.333, 500, 512, 1000, 2048, 5000]


def butter(*design):
    return signal.butter(*design, fs=250, output="sos")


def joined(results):
    return np.hstack([trace.samples for trace in results.of(Trace)])


@pytest.mark.parametrize("n_channels", [2, 16, 21])
@pytest.mark.parametrize(
    ("sections", "designs"),
    [
        (bands.PAPER_BAND, [(2, 0.5, "hp"), (4, 70), (2, [48, 52], "bs"), (2, [58, 62], "bs")]),
        (bands.butterworth(4, 16, 250), [(4, 16)]),
        (bands.butterworth(2, 7, 250), [(2, 7)]),
        (bands.butterworth(6, 8, 250, highpass=True), [(6, 8, "hp")]),
    ],
)
def test_filters_are_those_that_scipy_designs_and_runs(sections, designs, n_channels):
    samples = np.random.default_rng(0).normal(100, 1, (n_channels, 600))
    sos = np.vstack([butter(*design) for design in designs])
    at_rest = signal.sosfilt_zi(sos)[:, None, :] * samples[None, :, :1]
    ours = Filter(sections, n_channels)
    ours.restart(np.ones(n_channels, dtype=bool), samples[:, 0])
    pieces = [ours.apply(piece.copy()) for piece in np.split(samples, [250, 251], axis=1)]
    np.testing.assert_allclose(
        np.hstack(pieces), signal.sosfilt(sos, samples, zi=at_rest)[0], atol=1e-6
    )


@pytest.mark.parametrize("sfreq", RATES)
def test_any_rate_gives_the_signal_of_250_hz_without_delay(sfreq):
    def waves(rate):
        hz = np.linspace(2, 40, 16)[:, None]
        return 20 * np.sin(2 * np.pi * hz * np.arange(int(np.ceil(8 * rate))) / rate)

    results = run(waves(sfreq), source(sfreq))
    assert [epoch.start_s for epoch in results.of(Epoch)] == [0, 4]
    inner = np.s_[:, 500:1950]
    np.testing.assert_allclose(joined(results)[inner], joined(run(waves(250)))[inner], atol=0.1)


def test_activity_above_125_hz_does_not_fold_back():
    noisy = rest(8, 1000) + band(160, 450, 50, 8, 1000)
    np.testing.assert_allclose(run(noisy, source(1000)).pts[1], run(rest(8)).pts[1], rtol=0.01)


@pytest.mark.parametrize("hz", [49.9, 60.1])
def test_mains_does_not_lift_pt(hz):
    hum = 50 * np.sin(2 * np.pi * hz * np.arange(3000) / 250)
    np.testing.assert_allclose(run(rest(12) + hum).pts[1:], run(rest(12)).pts[1:], rtol=0.01)


@pytest.mark.parametrize("sfreq", [250, *RATES])
def test_samples_are_held_back_100_ms_at_most_and_not_at_all_at_250_hz(sfreq):
    n_samples = 1000 if sfreq == 250 else int(4.1 * sfreq)
    block = Block(source(sfreq), rest(5, sfreq)[:, :n_samples], np.arange(n_samples) / sfreq)
    assert len(Results(Pipeline(PipelineSettings()).push(block)).of(Epoch)) == 1


@pytest.mark.parametrize("sfreq", [250, 256])
def test_scattered_nan_and_infinity_blind_nothing(sfreq):
    eeg = rest(64, sfreq) + 5000
    spoilt = eeg.copy()
    rng = np.random.default_rng(0)
    spoilt[rng.random(eeg.shape) < 0.01] = np.nan
    spoilt[:, ::97] = rng.choice([np.inf, -np.inf, np.nan, 1e300], spoilt[:, ::97].shape)
    results = run(spoilt, source(sfreq))
    assert np.isfinite(joined(results)).all()
    assert all(epoch.valid and not epoch.left_out for epoch in results.of(Epoch))
    np.testing.assert_allclose(results.pts[1:], run(eeg, source(sfreq)).pts[1:], rtol=0.01)
    assert None not in results.alarm_pts(4)


def test_a_stretch_of_nan_spoils_only_its_own_epoch():
    eeg = rest(24)
    eeg[:, 2250:2750] = np.nan
    results = run(eeg)
    assert [epoch.valid for epoch in results.of(Epoch)] == [True, True, False, True, True, True]
    np.testing.assert_allclose(results.pts[3:], run(rest(24)).pts[3:], rtol=0.01)
    assert not results.loud


def test_one_absurd_value_does_not_ring_on():
    eeg = rest(24)
    eeg[:, 2100] = np.linspace(-1e12, 1e12, 16)
    results = run(eeg)
    np.testing.assert_allclose(results.pts[3:], run(rest(24)).pts[3:], rtol=0.01)
    assert not results.loud


def test_the_callers_samples_are_neither_changed_nor_kept():
    eeg, pipeline, results = rest(8), Pipeline(PipelineSettings()), Results()
    eeg[3, 40] = np.nan
    reused = np.empty((16, 100))
    for piece in np.split(eeg, 20, axis=1):
        reused[:] = piece
        results += pipeline.push(Block(source(), reused))
        np.testing.assert_array_equal(reused, piece)
    assert results.comparable() == run(eeg).comparable()
