"""The pipeline on public recordings, against the reference mathematics and the alarm's targets."""

import importlib

import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.indices.structure import parameters
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Calibration, Trace
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from tests.support.piping import band, feed, run, source


@pytest.fixture(scope="module")
def recordings(shared, reference):
    def read(folder):
        paths = sorted(shared.glob(f"data/{folder}/*.edf"))
        assert paths
        return {path.stem: reference.read(path) for path in paths}

    return {folder: read(folder) for folder in ("rest-closed", "rest-open", "slowing")}


@pytest.mark.parametrize(
    ("folder", "name"),
    [("rest-closed", "eegmat-04"), ("rest-closed", "mumtaz-HS14EC"), ("slowing", "grda-1")],
)
def test_the_conditioned_signal_is_the_references(folder, name, recordings, reference):
    eeg, sfreq = recordings[folder][name]
    ours = np.hstack([trace.samples for trace in run(eeg, source(sfreq)).of(Trace)])
    expected = reference.band_limit(reference.resample(eeg, sfreq))
    inner = np.s_[:, 750:5000]  # The two extend the signal differently beyond its ends.
    np.testing.assert_allclose(ours[inner], expected[inner], atol=0.01 * expected[inner].std())


@pytest.mark.parametrize("name", ["grda-1", "grda-2"])
def test_real_delta_alarms_with_only_a_threshold_and_is_no_baseline(name, recordings):
    eeg, sfreq = recordings["slowing"][name]
    results = run(eeg, source(sfreq), threshold=0.125)
    assert results.starts(Kind.PRESYNCOPE)[0] <= 12
    assert results.of(Calibration)[-1].refusal


def test_two_hours_of_real_rest_raise_one_alarm_at_most(recordings):
    raised, refused = [], []
    for name, (eeg, sfreq) in (recordings["rest-closed"] | recordings["rest-open"]).items():
        results = run(eeg, source(sfreq), baseline=(0, 60))
        raised += [(name, kind) for kind in results.loud for s in results.starts(kind) if s > 60]
        refused += [name] * (results.of(Calibration)[-1].baseline is None)
    assert len(raised) <= 1, raised
    assert len(refused) <= 2, refused


@pytest.mark.parametrize(
    ("name", "clip", "within_s"),
    [
        ("eegmat-02", "grda-2", 12),
        ("eegmat-06", "grda-2", 16),
        ("mumtaz-HS22EC", "grda-2", 12),
        ("mumtaz-HS26EC", "grda-1", 12),
        ("mumtaz-HS4EC", "grda-1", 12),
    ],
)
def test_the_hardest_constructed_episodes(name, clip, within_s, recordings, reference, monkeypatch):
    episodes = importlib.import_module("episodes")
    monkeypatch.setattr(episodes, "pt", lambda epoch: parameters(epoch).pt)  # ten times faster
    rest = reference.resample(*recordings["rest-closed"][name])
    delta = episodes.band(reference.resample(*recordings["slowing"][clip]), 0.7, 8)
    for kind, eeg, onset_s in episodes.episodes(rest, delta, np.random.default_rng(0)):
        results = run(eeg, baseline=(0, 60))
        starts = results.starts(Kind.PRESYNCOPE)
        if kind == "compensated":
            assert not starts
        else:
            assert starts, kind
            assert 60 < starts[-1] <= onset_s + within_s, kind
            assert len(results.ends(Kind.PRESYNCOPE)) < len(starts), kind
            assert (Kind.FLAT_EEG in results.loud) == (kind == "slow-then-flat")


@pytest.mark.parametrize("onset_s", [10, 20, 70])
@pytest.mark.parametrize("clip", ["grda-1", "grda-2"])
def test_real_rest_that_passes_into_a_whole_clip_alarms_in_time(
    clip, onset_s, recordings, reference
):
    delta = reference.resample(*recordings["slowing"][clip])
    for name, (eeg, sfreq) in list(recordings["rest-closed"].items())[::3]:
        waking = reference.resample(eeg[:, : round(onset_s * sfreq)], sfreq)
        results = run(np.hstack([waking, delta]))
        assert onset_s < results.starts(Kind.PRESYNCOPE)[0] <= onset_s + 12, name


@pytest.mark.parametrize("name", ["chb01-1", "chb08-3", "chb09-3"])
def test_the_alarm_stands_while_slowing_after_a_seizure_goes_on(name, shared, reference):
    eeg, sfreq = reference.read(shared / "data" / "after-seizure" / f"{name}.edf")
    results = run(eeg, source(sfreq))
    assert len(results.starts(Kind.PRESYNCOPE)) > len(results.ends(Kind.PRESYNCOPE))
    assert all(end_s < eeg.shape[1] / sfreq - 20 for end_s in results.ends(Kind.PRESYNCOPE))


def test_a_restart_at_six_times_the_gain_neither_alarms_nor_hides_slowing(recordings, reference):
    delta = reference.resample(*recordings["slowing"]["grda-1"])
    for name, (eeg, sfreq) in list(recordings["rest-closed"].items())[::3]:
        waking = reference.resample(eeg[:, : round(100 * sfreq)], sfreq)
        after = 6 * np.hstack([waking[:, 70 * 250 :], delta])
        parts = [Block(source(), waking[:, : 70 * 250]), Block(source(), after, start_s=73)]
        results = feed(Pipeline(PipelineSettings()), parts)
        assert 103 < results.starts(Kind.PRESYNCOPE)[0] <= 103 + 12, name


@pytest.mark.parametrize("pt", [0.115, 0.089])
def test_someone_slowed_from_the_first_second_is_not_calibrated(pt, recordings, reference):
    waking = reference.resample(*recordings["rest-closed"]["eegmat-02"])[:, : 130 * 250]
    mixes = (waking + band(1.5, 4, rms, 130) for rms in range(10, 60))
    results = run(next(eeg for eeg in mixes if run(eeg[:, :1000]).pts[0] < pt))
    assert np.median(results.pts) == pytest.approx(pt, abs=0.01)
    assert {each.origin for each in results.of(Calibration)} == {"default"}
    assert pt > 0.1 or Kind.PRESYNCOPE in results.loud


def test_someone_moderately_slowed_from_the_first_second_is_heard(recordings, reference):
    waking = reference.resample(*recordings["rest-closed"]["eegmat-00"])[:, : 50 * 250]
    results = run(0.5 * waking + band(4, 7, 12, 50) + band(1, 4, 8, 50))
    assert np.median(results.pts) < 0.115
    assert min(start_s for kind in results.loud for start_s in results.starts(kind)) <= 20
