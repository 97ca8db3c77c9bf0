import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.results import ChannelState, Epoch, Quality, Trace
from tests.support.piping import band, collapse, during, rest, run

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


def test_leaving_out_the_fastest_channels_does_not_shift_the_alarms_pt():
    eeg = rest(100) + band(11, 14, 8, 100)
    eeg[12:] += band(14, 18, 40, 100)[12:]
    whole, reduced = run(eeg), run(spoilt(eeg.copy(), slice(12, 16), 0.0, 64))
    assert np.median(reduced.pts[-6:]) < 0.9 * np.median(whole.pts[-6:])
    assert np.median(reduced.alarm_pts(75)) == pytest.approx(
        np.median(whole.alarm_pts(75)), rel=0.05
    )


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
