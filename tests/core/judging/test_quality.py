import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.judging.quality import QualityWatch, Signal
from hypoxia_monitor.core.results import ChannelQuality, ChannelState, Epoch, Quality, Trace
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.montage import Montage
from tests.support.piping import band, collapse, during, rest, run
from tests.support.seconds import measures

FAULTS = {
    "zeros": (0.0, ChannelState.FLAT),
    "faint noise": (band(1, 120, 0.5, 40)[0], ChannelState.FLAT),
    "a rail": (187_500.0, ChannelState.RAILED),
    "both rails": (3276.0 * np.sign(band(1, 3, 1, 40)[0]), ChannelState.RAILED),
    "NaN": (np.nan, ChannelState.MISSING),
    "hiss": (band(1, 120, 60, 40)[0], ChannelState.NOISY),
    "swings": (band(1, 3, 300, 40)[0], ChannelState.NOISY),
}


def spoilt(eeg, channels, fault, start_s, end_s=np.inf):
    eeg[channels] = np.where(during(eeg.shape[1] / 250, start_s, end_s), fault, eeg[channels])
    return eeg


@pytest.mark.parametrize("name", FAULTS)
def test_a_bad_channel_is_named_left_out_and_taken_back(name):
    fault, state = FAULTS[name]
    results = run(spoilt(rest(40), 7, fault, 8, 24))
    first, bad, last = results.of(Quality)
    (named,) = [channel for channel in bad.channels if channel.state is not ChannelState.GOOD]
    assert (named.site, named.state, bool(named.reason)) == ("C3", state, True)
    assert bad.time_s <= 12
    assert last.channels == first.channels
    assert [c.detail for c in results.changes(Kind.BAD_CHANNEL)] == [f"Left out: C3 {state}", ""]
    assert results.of(Trace)[16].left_out == results.of(Epoch)[4].left_out == ("C3",)
    assert all(epoch.valid and epoch.ps for epoch in results.of(Epoch))
    np.testing.assert_allclose(results.pts[3:], run(rest(40)).pts[3:], rtol=0.03)
    assert not results.loud


def test_leaving_out_the_fastest_channels_lowers_pt_but_raises_no_alarm():
    eeg = rest(100) + band(2, 6, 9, 100)
    eeg[12:] += band(14, 18, 25, 100)[12:]
    whole, reduced = run(eeg), run(spoilt(eeg.copy(), slice(12, 16), 0.0, 64))
    assert np.median(reduced.pts[-6:]) < 0.7 * np.median(whole.pts[-6:])
    assert not reduced.loud


@pytest.mark.parametrize("name", ["a rail", "NaN", "hiss"])
def test_being_unable_to_judge_for_8_s_is_poor_signal(name):
    fault = band(1, 120, 60, 40)[:12] if name == "hiss" else FAULTS[name][0]
    results = run(spoilt(rest(40), slice(12), fault, 10, 25))
    assert results.loud == {Kind.POOR_SIGNAL}
    assert results.starts(Kind.POOR_SIGNAL) == [18]
    assert 25 < results.ends(Kind.POOR_SIGNAL)[0] <= 34


def test_an_amplifier_that_never_gave_an_eeg_is_poor_signal():
    results = run(np.zeros((16, 3000)))
    assert results.loud == {Kind.POOR_SIGNAL}
    assert not any(epoch.valid for epoch in results.of(Epoch))


def test_half_the_cap_is_enough_to_see_a_collapse():
    results = run(spoilt(collapse(40, 20), slice(0, 16, 2), 0.0, 10))
    assert results.loud == {Kind.PRESYNCOPE}


def watching(known=(), compare=True, names=SITES):
    missing = tuple(site for site in SITES if site not in names)
    return QualityWatch(Montage(names, tuple(range(len(names))), missing), known, compare=compare)


def named(watch):
    return {each.site: each.state for each in watch.channels if each.state is not ChannelState.GOOD}


def first(n_channels, value, others):
    return [value] * n_channels + [others] * (16 - n_channels)


@pytest.mark.parametrize(
    ("n_railed", "shown", "usual_size", "signal"),
    [
        (0, {"size": first(12, 1.49, 10)}, None, Signal.FLAT),
        (0, {"size": first(11, 1.49, 10)}, None, Signal.CLEAR),
        (0, {"size": 1.5}, None, Signal.CLEAR),
        (0, {"size": 3.9}, 20, Signal.FLAT),
        (0, {"size": 4}, 20, Signal.CLEAR),
        (10, {"size": 1}, None, Signal.FLAT),
        (11, {"size": 1}, None, Signal.LOST),
        (10, {}, None, Signal.CLEAR),
        (0, {"muscle": first(9, 5.1, 1)}, None, Signal.NOISY),
        (0, {"muscle": first(8, 5.1, 1)}, None, Signal.CLEAR),
        (0, {"muscle": 5}, None, Signal.CLEAR),
    ],
)
def test_the_kind_of_a_second(n_railed, shown, usual_size, signal):
    dead = dict.fromkeys(range(n_railed), ChannelState.RAILED)
    assert watching().assess(dead, measures(**shown), usual_size) is signal


@pytest.mark.parametrize(
    ("shown", "n_named", "words"),
    [
        ({"size": first(7, 1.49, 10)}, 7, "far smaller"),
        ({"size": first(8, 1.49, 10)}, 8, "far smaller"),
        ({"size": first(9, 1.49, 10)}, 0, ""),
        ({"size": first(1, 1.5, 10)}, 0, ""),
        ({"size": first(1, 1, 5)}, 0, ""),
        ({"size": first(3, 51, 10)}, 3, "far larger"),
        ({"size": first(4, 51, 10)}, 0, ""),
        ({"size": first(1, 50, 10)}, 0, ""),
        ({"muscle": first(8, 5.1, 1)}, 8, "fast noise"),
        ({"muscle": first(9, 5.1, 1)}, 0, ""),
        ({"muscle": first(1, 10, 2)}, 0, ""),
        ({"pt": first(1, 0.9, 0.1)}, 0, ""),
    ],
)
def test_only_a_few_channels_far_from_the_others_are_condemned(shown, n_named, words):
    watch, subset = watching(), watching(compare=False)
    for each in (watch, subset) * 3:
        each.assess({}, measures(**shown), None)
    assert (list(named(watch)), named(subset)) == (list(SITES[:n_named]), {})
    assert words in watch.channels[0].reason


def test_a_state_is_named_after_3_s_and_noise_is_forgiven_after_10():
    watch, states = watching(), []
    railed, missing = ({0: state} for state in (ChannelState.RAILED, ChannelState.MISSING))
    for dead, size in [({}, 60)] * 2 + [({}, 10)] + [({}, 60)] * 3 + [(railed, 10)] * 12:
        watch.assess(dead, measures(size=first(1, size, 10)), None)
        states.append(named(watch).get("Fp1"))
    for dead in [missing] * 3 + [{}] * 3:
        watch.assess(dead, measures(), None)
        states.append(named(watch).get("Fp1"))
    assert states == [None] * 5 + ["noisy"] * 10 + ["railed"] * 5 + ["missing"] * 3 + [None]


def test_six_live_channels_are_enough_to_condemn_one():
    watch, dead = watching(), dict.fromkeys(range(6, 16), ChannelState.RAILED)
    signals = [watch.assess(dead, measures(size=first(1, 60, 10)), None) for _ in range(3)]
    assert signals == [Signal.CLEAR, Signal.CLEAR, Signal.LOST]


def test_only_noise_is_held_against_a_channel_after_a_restart():
    states = {"Fp1": ChannelState.NOISY, "C3": ChannelState.NOISY, "C4": ChannelState.FLAT}
    watch = watching([ChannelQuality(*each, "why") for each in states.items()], names=SITES[1:])
    assert named(watch) == {"Fp1": ChannelState.MISSING, "C3": ChannelState.NOISY}


@pytest.mark.parametrize(("n_hissing", "n_named"), [(7, 7), (8, 0)])
def test_a_minority_of_an_odd_number_can_hiss(n_hissing, n_named):
    watch, dead = watching(), {15: ChannelState.RAILED}
    slopes = first(n_hissing, 5.1, 1)
    for _ in range(3):
        watch.assess(dead, measures(muscle=slopes), None)
    assert list(named(watch).values()).count(ChannelState.NOISY) == n_named
