import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.results import Epoch, Judgement, Relapse
from hypoxia_monitor.core.settings import SITES, Rule
from tests.support.piping import band, collapse, during, rest, run

SECONDS = 90
TIMES = np.arange(SECONDS * 250) / 250


def on(*sites):
    return np.isin(SITES, sites)[:, None]


def blinks():
    fields = np.array([1, 1, 0.4, 0.4, 0.4, 0.4, *[0.1] * 4, *[0.04] * 6])[:, None]
    return 200 * fields * np.exp(-(((TIMES % 1.1 - 0.5) / 0.1) ** 2))


IMITATIONS = {
    "blinks": blinks(),
    "a disturbed reference": band(1, 3, 60, SECONDS)[:1],
    "a swinging electrode": band(0.6, 2, 200, SECONDS) * on("C3"),
    "a movement of 3 s": band(1, 3, 300, SECONDS) * during(SECONDS, 70, 73),
}
DISGUISES = {
    "a noisy electrode": band(1, 120, 60, SECONDS) * on("P3"),
    "six noisy electrodes": band(1, 120, 60, SECONDS) * on(*SITES[::3]),
    "a large rhythm on one electrode": band(10, 15, 100, SECONDS) * on("O1"),
    "tense temples": band(20, 100, 25, SECONDS) * on("F7", "F8", "T3", "T4"),
    "muscle everywhere": band(20, 100, 25, SECONDS),
    "muscle on the reference": band(20, 100, 25, SECONDS)[:1],
}


@pytest.mark.parametrize("name", IMITATIONS)
def test_slow_artefacts_fool_the_papers_rule_but_not_the_guard(name):
    eeg = rest(SECONDS) + IMITATIONS[name] * during(SECONDS, 66)
    assert not run(eeg).loud
    if name != "a swinging electrode":  # which is left out under either rule
        assert run(eeg, rule=Rule.PAPER).loud == {Kind.PRESYNCOPE}


@pytest.mark.parametrize("name", DISGUISES)
def test_fast_artefacts_do_not_hide_a_collapse(name):
    eeg = collapse(SECONDS, 75) + DISGUISES[name] * during(SECONDS, 70)
    (start_s,) = run(eeg).starts(Kind.PRESYNCOPE)
    assert 75 < start_s <= 82


@pytest.mark.parametrize(
    "sites", [["Fp2", "F8", "F4", "T4"], [s for s in SITES if s[-1] in "2468"]]
)
@pytest.mark.parametrize("fault", ["noise", "a bridge"])
def test_electrodes_that_cannot_show_slowing_do_not_veto_the_others(fault, sites):
    eeg = collapse(SECONDS, 75)
    spoilt = band(1, 120, 8, SECONDS) if fault == "noise" else eeg[1] + band(1, 30, 0.2, SECONDS)
    (start_s,) = run(np.where(on(*sites) & during(SECONDS, 65), spoilt, eeg)).starts(
        Kind.PRESYNCOPE
    )
    assert 75 < start_s <= 82


@pytest.mark.parametrize("threshold", [None, 0.125])
@pytest.mark.parametrize(("onset_s", "alarm_s"), [(0, 6), (20, 25), (70, 74)])
def test_it_protects_from_the_first_seconds_on(onset_s, alarm_s, threshold):
    results = run(collapse(SECONDS, onset_s), threshold=threshold)
    assert results.starts(Kind.PRESYNCOPE) == [alarm_s]
    assert results.loud == {Kind.PRESYNCOPE}


def test_the_published_number_explains_the_alarm_and_is_on_pts_scale():
    results = run(collapse(SECONDS, 70))
    judged = results.of(Judgement)
    assert [each.time_s for each in judged] == list(range(1, SECONDS + 1))
    assert next(j.time_s for j in judged[4:] if j.alarm_pt < j.threshold) == 74
    assert np.median(results.alarm_pts(4)[:60]) == pytest.approx(results.pts[5], rel=0.5)
    assert judged[-1].alarm_pt == pytest.approx(results.pts[-1], rel=0.15)


def test_a_threshold_above_the_resting_pt_alarms_on_rest():
    assert run(rest(12), threshold=0.5).starts(Kind.PRESYNCOPE) == [3]


def test_huge_slow_waves_are_the_event_even_when_they_clip():
    eeg = np.clip(rest(30) + band(1.5, 3.5, 600, 30) * during(30, 15), -700, 700)
    results = run(eeg)
    assert results.starts(Kind.PRESYNCOPE) == [19]
    assert not results.changes(Kind.BAD_CHANNEL)


def test_mild_slowing_is_a_caution_at_most():
    results = run(rest(130) + band(2, 5, 12, 130) * during(130, 70))
    assert not results.loud
    assert "settled" in results.changes(Kind.CAUTION)[-1].detail


def test_one_low_epoch_is_a_caution_until_the_next_good_one():
    results = run(collapse(24, 8, 11))
    assert (results.starts(Kind.CAUTION), results.ends(Kind.CAUTION)) == ([12], [16])
    assert not results.loud


def test_the_papers_rule_follows_each_epoch():
    results = run(collapse(24, 8, 11), rule=Rule.PAPER)
    assert (results.starts(Kind.PRESYNCOPE), results.ends(Kind.PRESYNCOPE)) == ([12], [16])
    assert results.alarm_pts()[3::4] == list(results.pts)


def test_the_alarm_ends_after_a_steady_recovery_but_not_in_a_lull():
    eeg = rest(80) + band(1.5, 3.5, 30, 80) * (during(80, 20, 30) | during(80, 37, 50))
    results = run(eeg)
    assert results.starts(Kind.PRESYNCOPE) == [24]
    (end_s,) = results.ends(Kind.PRESYNCOPE)
    assert 60 <= end_s <= 66
    assert [relapse.time_s for relapse in results.of(Relapse)] == [42]


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("noise", [0, 0.05, 1])
def test_brief_slowing_then_flat_is_the_worst_state_and_no_loose_lead(noise, rule):
    eeg = np.where(during(60, 24), band(1, 120, noise, 60), collapse(60, 20))
    results = run(eeg, rule=rule)
    assert results.starts(Kind.PRESYNCOPE)[0] <= 26
    assert results.starts(Kind.FLAT_EEG)[0] <= 29
    assert results.loud == {Kind.PRESYNCOPE, Kind.FLAT_EEG}
    assert not results.ends(Kind.PRESYNCOPE) + results.ends(Kind.FLAT_EEG)
    assert not results.changes(Kind.BAD_CHANNEL)


def test_a_suddenly_flat_eeg_alarms_though_one_electrode_is_noisy():
    eeg = np.where(during(40, 20, 30), band(1, 120, 1, 40), rest(40))
    results = run(eeg + band(1, 120, 60, 40) * on("T3"))
    assert results.loud == {Kind.FLAT_EEG}
    assert results.starts(Kind.FLAT_EEG)[0] <= 24
    assert results.ends(Kind.FLAT_EEG) == [33]
    assert set(results.alarm_pts(22)[:8]) == {None}
    assert [epoch.start_s for epoch in results.of(Epoch) if not epoch.valid] == [20, 24]


def test_a_flat_eeg_in_coarse_steps_is_not_taken_for_railed_channels():
    last_bit = band(1, 120, 1, 30) > 0
    assert run(np.where(during(30, 20), last_bit, rest(30)) + 5000).loud == {Kind.FLAT_EEG}


def test_flat_is_judged_against_the_subjects_own_amplitude():
    assert run(4 * rest(80) * np.where(during(80, 70), 0.1, 1)).loud == {Kind.FLAT_EEG}
    assert not run(4 * rest(80) * np.where(during(80, 70), 0.4, 1)).loud
