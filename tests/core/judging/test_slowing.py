"""Which slow waves count as the brain's, and what the operator is told of the others."""

import numpy as np
import pytest
from scipy import signal

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.results import Calibration
from hypoxia_monitor.core.settings import SITES, Rule
from tests.support.piping import band, collapse, during, rest, run

SECONDS = 100
TIMES = np.arange(SECONDS * 250) / 250
LATE = during(SECONDS, 72)
LEFT = (np.array([int(site[-1]) for site in SITES]) % 2)[:, None]
FRONTAL = np.repeat([1, 0.9, 0.75, 0.6, 0.55], [2, 4, 4, 4, 2])[:, None]
EYES = np.repeat([1, 0.45, 0.17, 0.08], [2, 4, 4, 6])[:, None]
BLINKS = 250 * EYES * np.exp(-(((TIMES % 1.1 - 0.5) / 0.1) ** 2))
ONE_WAVE = band(1.5, 3, 40, SECONDS)[:1]


def moving(start_s, end_s):
    return (band(0.5, 3, 150, SECONDS) + band(20, 100, 10, SECONDS)) * during(
        SECONDS, start_s, end_s
    )


@pytest.mark.parametrize(
    ("artefact", "words"),
    [
        (BLINKS, "blinks"),
        (ONE_WAVE, "reference"),
        (ONE_WAVE * LEFT, "reference"),
        (band(0.2, 0.7, 60, SECONDS), "sweat"),
        (band(1.5, 3, 40, SECONDS) * LEFT, "both sides"),
    ],
)
def test_a_slow_artefact_is_a_caution_that_names_it(artefact, words):
    results = run(rest(SECONDS) + artefact * LATE)
    assert not results.loud
    assert words in results.changes(Kind.CAUTION)[0].detail


@pytest.mark.parametrize("artefact", [0, BLINKS, ONE_WAVE * LEFT])
@pytest.mark.parametrize(
    "slow", [FRONTAL * band(1.5, 3, 40, SECONDS, seed=1)[:1], band(4, 6, 30, SECONDS)]
)
def test_synchronous_delta_and_theta_alarm_also_behind_artefacts(slow, artefact):
    results = run(rest(SECONDS) + artefact * during(SECONDS, 64) + slow * LATE)
    assert 72 < results.starts(Kind.PRESYNCOPE)[0] <= 84


@pytest.mark.parametrize("hz", [(0.8, 1.5), (1, 2), (2, 4), (4, 6)])
@pytest.mark.parametrize("rms", [14, 18, 25])
def test_clean_eeg_that_the_papers_rule_calls_slow_for_12_s_alarms(hz, rms):
    eeg = rest(SECONDS) + band(*hz, rms * (2 if hz[0] == 4 else 1), SECONDS) * LATE
    paper = run(eeg, rule=Rule.PAPER)
    assert paper.starts(Kind.PRESYNCOPE) == [76]
    assert not paper.ends(Kind.PRESYNCOPE)
    assert 72 < run(eeg).starts(Kind.PRESYNCOPE)[0] <= 84


def test_theta_that_creeps_in_over_minutes_alarms_and_the_alarm_stands():
    growth = np.clip((np.arange(360 * 250) / 250 - 70) / 240, 0, 1)
    results = run(rest(360) + growth * (band(4, 7, 22, 360) + band(1.5, 4, 22, 360)))
    very_low_s = 4 * (np.flatnonzero(np.array(results.pts) > 0.115)[-1] + 1)
    (start_s,) = results.starts(Kind.PRESYNCOPE)
    assert 70 < start_s <= very_low_s + 12 < 360
    assert not results.ends(Kind.PRESYNCOPE)


def test_waves_mostly_below_1_hz_are_taken_for_drift_and_raise_only_a_caution():
    results = run(rest(SECONDS) + band(0.6, 1.2, 18, SECONDS) * LATE)
    assert (results.starts(Kind.CAUTION)[0], results.loud) == (76, set())


def test_movement_delays_the_alarm_by_five_seconds_at_most():
    assert 20 < run(rest(SECONDS) + moving(20, SECONDS)).starts(Kind.PRESYNCOPE)[0] <= 31


def test_movement_does_not_end_an_alarm():
    results = run(collapse(SECONDS, 20, 40) + moving(40, 90))
    assert results.starts(Kind.PRESYNCOPE) == [24]
    assert all(end_s > 90 for end_s in results.ends(Kind.PRESYNCOPE))


@pytest.mark.parametrize(("high_pass_hz", "is_narrow"), [(0.5, False), (1, False), (5, True)])
def test_an_amplifier_that_filters_out_slow_waves_is_named_and_stays_so(high_pass_hz, is_narrow):
    sections = signal.butter(4, high_pass_hz, "high", fs=250, output="sos")
    results = run(signal.sosfilt(sections, collapse(SECONDS, 72) + band(0.5, 1.5, 5, SECONDS)))
    assert results.starts(Kind.NARROW_BAND) == [15] * is_narrow
    assert not results.ends(Kind.NARROW_BAND)


def test_narrow_band_ends_when_the_filter_is_taken_off():
    sections = signal.butter(4, 5, "high", fs=250, output="sos")
    eeg = rest(SECONDS) + band(0.5, 1.5, 5, SECONDS)
    (end_s,) = run(np.where(during(SECONDS, 30), eeg, signal.sosfilt(sections, eeg))).ends(
        Kind.NARROW_BAND
    )
    assert 60 <= end_s <= 65


@pytest.mark.parametrize("rule", Rule)
def test_a_threshold_that_hides_slowing_is_an_alarm_while_it_does(rule):
    results = run(collapse(SECONDS, 65, 78), threshold=0.013, rule=rule)
    begun, ended = results.changes(Kind.THRESHOLD_LOW)
    assert results.loud == {Kind.THRESHOLD_LOW}
    assert (begun.time_s, 88 <= ended.time_s <= 94) == (69, True)
    assert "0.128" in begun.detail
    assert "0.013" in begun.detail


def test_a_lowered_threshold_that_hides_nothing_is_no_alarm_of_its_own():
    assert not run(rest(SECONDS), threshold=0.013).loud
    assert run(collapse(SECONDS, 70), threshold=0.11).loud == {Kind.PRESYNCOPE}


def test_blinks_and_drift_at_rest_cost_neither_the_baseline_nor_the_alarm():
    results = run(collapse(SECONDS, 72) + BLINKS + band(0.3, 1, 25, SECONDS))
    assert results.of(Calibration)[-1].origin == "calibrated"
    assert 72 < results.starts(Kind.PRESYNCOPE)[0] <= 84


def test_a_baseline_full_of_slow_artefacts_does_not_hide_plain_delta():
    frontal_and_temporal = (np.arange(16) < 7)[:, None]
    artefact = band(2, 4, 80, SECONDS, seed=2) * frontal_and_temporal * during(SECONDS, 0, 66)
    results = run(rest(SECONDS) + artefact + band(1.5, 3, 50, SECONDS) * LATE)
    assert [r for r in results if isinstance(r, Calibration)][-1].baseline.pt < 0.13
    assert 72 < results.starts(Kind.PRESYNCOPE)[0] <= 84


def test_a_refused_baseline_names_the_worst_electrodes():
    gains = np.where(np.isin(SITES, ["T3", "P4", "O2"]), 1.5, 1)[:, None]
    eeg = rest(SECONDS) + gains * band(2, 5, 8, SECONDS) * during(SECONDS, 30)
    refusal = run(eeg, baseline=(0, 60), threshold=0.125).of(Calibration)[-1].refusal
    assert {"T3", "P4", "O2"} == {site for site in SITES if site in refusal}
