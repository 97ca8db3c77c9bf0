"""The pipeline on public recordings, against the reference mathematics and the alarm's targets."""

import importlib

import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.indices.structure import parameters
from hypoxia_monitor.core.results import Calibration, Trace
from tests.support.piping import run, source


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
    ("name", "clip"),
    [
        ("eegmat-02", "grda-2"),
        ("eegmat-06", "grda-2"),
        ("mumtaz-HS22EC", "grda-2"),
        ("mumtaz-HS26EC", "grda-1"),
        ("mumtaz-HS4EC", "grda-1"),
    ],
)
def test_the_hardest_constructed_episodes(name, clip, recordings, reference, monkeypatch):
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
            assert 60 < starts[-1] <= onset_s + 12, kind
            assert len(results.ends(Kind.PRESYNCOPE)) < len(starts), kind
            assert (Kind.FLAT_EEG in results.loud) == (kind == "slow-then-flat")
