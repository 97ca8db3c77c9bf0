"""One second's verdict and its words, from chosen seconds."""

import pytest

from hypoxia_monitor.core.alarms.kinds import Kind, Priority, priority_of
from hypoxia_monitor.core.judging import calibration
from hypoxia_monitor.core.judging.calibration import Calibrator
from hypoxia_monitor.core.judging.conditions import Conditions
from hypoxia_monitor.core.judging.judge import Judge
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.settings import Phase, Rule
from tests.support.seconds import ending_at, second

DELTA = {"pt": 0.08, "slow_delta": 400, "delta": 900, "theta": 400, "alpha": 20}


class Seat:
    def __init__(self, rule=Rule.GUARDED, threshold=None):
        self.calibrator, self.conditions = Calibrator(threshold, None), Conditions(rule)
        self.judge, self.present = (
            Judge(rule, self.calibrator, self.conditions),
            self.conditions.present,
        )
        self.end_s = 0

    def see(self, n_seconds, signal=Signal.CLEAR, pt=0.2, valid=True, **shown):
        """Returns the alarm's Pt in each second."""
        alarm_pts = []
        for _ in range(n_seconds):
            self.end_s += 1
            seen = second(self.end_s, pt, **shown), signal, ending_at(self.end_s, pt, valid)
            alarm_pts.append(self.judge.judge(*seen).alarm_pt)
        return alarm_pts


@pytest.mark.parametrize("rule", Rule)
def test_a_noisy_second_can_warn_but_not_comfort(rule):
    seat = Seat(rule, threshold=0.125)
    seat.see(60)
    assert seat.see(8, Signal.NOISY, pt=0.125, alpha=1) == [None] * 8
    assert seat.see(8, Signal.NOISY, **DELTA)[-1] == pytest.approx(0.08)


def test_lost_channels_give_no_verdict_and_do_not_count_later():
    seat = Seat()
    seat.see(8, **DELTA)
    assert seat.see(8, Signal.LOST) == [None] * 8
    assert seat.present[Kind.POOR_SIGNAL].endswith("too few channels are usable")
    assert seat.see(1)[0] < 0.125


def test_by_the_papers_rule_a_valid_epoch_speaks_until_the_next_is_due():
    seat = Seat(Rule.PAPER)
    assert seat.see(4) + seat.see(4, valid=False) == [None] * 3 + [0.2] * 4 + [None]
    seat.see(4)
    alarm_pts = [seat.judge.judge(second(end_s), Signal.CLEAR, []).alarm_pt for end_s in (15, 16)]
    assert alarm_pts == [0.2, None]


@pytest.mark.parametrize(
    ("rule", "pt", "stands"),
    [(Rule.GUARDED, 0.137, True), (Rule.GUARDED, 0.138, False), (Rule.PAPER, 0.125, False)],
)
def test_a_guarded_alarm_ends_only_a_tenth_above_the_threshold(rule, pt, stands):
    seat = Seat(rule)
    seat.see(8, **DELTA)
    seat.see(20, **DELTA | {"pt": pt})
    assert (Kind.PRESYNCOPE in seat.present) is stands


@pytest.mark.parametrize("rule", Rule)
def test_a_threshold_by_hand_does_not_decide_what_a_baseline_is(rule):
    high, low = Seat(rule, threshold=0.5), Seat(rule, threshold=0.013)
    high.see(60)
    low.see(8, **DELTA)
    assert high.calibrator.baseline
    assert "slowed during" in low.calibrator.state(8).refusal


def test_slowing_that_goes_flat_is_not_hidden_by_a_low_threshold():
    seat = Seat(threshold=0.013)
    seat.see(60)
    seat.see(3, **DELTA | {"size": 30})
    seat.see(3, Signal.FLAT)
    assert {Kind.THRESHOLD_LOW, Kind.FLAT_EEG} <= set(seat.present)


def test_the_pass_band_is_not_judged_on_slow_waves():
    seat = Seat()
    seat.see(20, **DELTA | {"drift": 1, "slow_delta": 1})
    assert Kind.NARROW_BAND not in seat.present
    seat.see(25, drift=0.1, slow_delta=0.1)
    assert "high-pass" in seat.present[Kind.NARROW_BAND]


def test_without_epochs_the_papers_rule_says_that_the_signal_breaks_off():
    seat = Seat(Rule.PAPER)
    seat.see(8, valid=False)
    assert seat.present[Kind.POOR_SIGNAL].endswith("keeps breaking off")


def test_under_the_papers_rule_an_unconfirmed_low_epoch_does_not_spoil_a_baseline():
    seat = Seat(Rule.PAPER)
    seat.see(4, pt=0.1)
    seat.see(56)
    assert seat.calibrator.baseline.start_s == 0


def test_a_pt_at_the_threshold_is_not_slow():
    seat = Seat()
    at_threshold = DELTA | {"pt": 0.125, "size": 4, "drift": 1, "slow_delta": 1}
    assert seat.see(15, **at_threshold)[-1] == 0.125
    assert (list(seat.present), seat.calibrator.state(15).refusal) == ([Kind.NARROW_BAND], None)


def test_a_caution_names_the_artefact_of_its_own_epoch():
    seat, details = Seat(), []
    seat.see(60)
    for drift in (10, 900, 10):
        seat.see(1, drift=drift)
        seat.see(3, pt=0.1)
        details.append(seat.present[Kind.CAUTION])
    assert ["sweat" in detail for detail in details] == [False, True, False]
    seat.see(4, valid=False)
    assert Kind.CAUTION in seat.present
    seat.see(4, pt=0.13)
    assert Kind.CAUTION not in seat.present


@pytest.mark.parametrize("phase", Phase)
def test_a_low_pt_is_never_silent_before_a_waking_eeg_has_been_seen(phase, monkeypatch):
    monkeypatch.setattr(calibration, "_MOST_LOOKS_SLOW_IN_OPENING", -1)
    seat = Seat()
    seat.calibrator.set_phase(phase)
    assert seat.see(12, pt=0.12) == [None] * 12
    assert "no baseline" in seat.present[Kind.POOR_SIGNAL]
    assert seat.see(8, **DELTA)[-1] == pytest.approx(0.08)


@pytest.mark.parametrize("threshold", [None, 0.125])
def test_a_refused_baseline_is_an_alarm_for_as_long_as_the_exposure_lasts(threshold):
    seat = Seat(threshold=threshold)
    seat.see(60, pt=0.115, theta=90)
    assert (seat.calibrator.baseline, Kind.NO_BASELINE in seat.present) == (None, False)
    seat.calibrator.set_phase(Phase.EXPOSURE)
    seat.see(1)
    assert "too slow for a waking EEG" in seat.present[Kind.NO_BASELINE]
    seat.calibrator.restart()
    seat.see(1)
    assert Kind.NO_BASELINE in seat.present
    assert priority_of(Kind.NO_BASELINE, Phase.EXPOSURE) is Priority.MEDIUM
    seat.calibrator.set_phase(Phase.RECOVERY)
    seat.see(1)
    assert Kind.NO_BASELINE not in seat.present


def test_a_refusal_is_no_alarm_while_an_earlier_baseline_holds():
    seat = Seat()
    seat.see(60)
    seat.calibrator.restart()
    seat.see(60, pt=0.6)
    seat.calibrator.set_phase(Phase.EXPOSURE)
    seat.see(1)
    assert "noise" in seat.calibrator.objection
    assert Kind.NO_BASELINE not in seat.present
