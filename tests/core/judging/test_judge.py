"""One second's verdict and its words, from chosen seconds."""

import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.judging.calibration import Calibrator
from hypoxia_monitor.core.judging.conditions import Conditions
from hypoxia_monitor.core.judging.judge import Judge
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.settings import Phase, Rule
from tests.support.seconds import ending_at, second

DELTA = {"pt": 0.08, "drift": 400, "delta": 400, "theta": 400, "alpha": 20}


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
            self.calibrator.settle()
        return alarm_pts


def slower(index):
    return {"pt": 0.08, "delta": 10 * index, "theta": 10 * index}


@pytest.mark.parametrize(
    ("n_low", "index", "alarms"),
    [(3, 1.18, True), (3, 1.16, False), (4, 1.74, False), (4, 1.76, True)],
)
def test_slowing_counts_half_as_much_again_after_a_steady_baseline(n_low, index, alarms):
    seat = Seat()
    seat.see(n_low, pt=0.1)
    seat.see(60 - n_low)
    seat.see(8, **slower(index))
    assert (Kind.PRESYNCOPE in seat.present) is alarms


def test_delta_below_1_5_hz_alarms_on_its_third_epoch():
    seat = Seat()
    seat.see(60)
    assert [pt < 0.13 for pt in seat.see(12, pt=0.08, drift=140)] == [False] * 11 + [True]


def test_a_baseline_with_a_fainting_pt_does_not_vouch_for_low_epochs():
    seat = Seat()
    seat.see(60, pt=0.12)
    assert min(seat.see(16, pt=0.08, drift=140)) > 0.125


def test_with_only_a_resting_pt_its_fall_alarms_unconfirmed():
    seat = Seat()
    seat.see(60)
    seat.calibrator.forget_channels()
    assert seat.see(5, pt=0.08)[-1] == pytest.approx(0.08)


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
    assert seat.see(1)[0] < 0.1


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


def test_a_caution_names_the_artefact_of_its_own_epoch():
    seat, details = Seat(threshold=0.125), []
    for shown in ({}, {"eyes": (1, 0)}, {}, {"reference": (0, 1)}):
        seat.see(1, **shown)
        seat.see(3, pt=0.1)
        details.append(seat.present[Kind.CAUTION])
    for detail, words in zip(
        details, ["both sides", "blinks", "both sides", "reference"], strict=True
    ):
        assert words in detail
    seat.see(4, valid=False)
    assert Kind.CAUTION in seat.present
    seat.see(4, pt=0.125)
    assert Kind.CAUTION not in seat.present


def test_a_movement_is_named_and_is_no_part_of_a_baseline():
    seat = Seat()
    seat.see(8, muscle=1.1)
    assert seat.see(4, pt=0.1, muscle=4, drift=900) == [None] * 4
    assert "moving" in seat.present[Kind.CAUTION]
    assert seat.calibrator.state(16).collected_s == 8


def test_a_new_scale_is_no_movement():
    seat = Seat()
    seat.see(8, muscle=1.1)
    seat.judge.forget_amplitudes()
    assert None not in seat.see(8, muscle=4, drift=900)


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
    seat.see(3, **DELTA)
    seat.see(3, Signal.FLAT)
    assert {Kind.THRESHOLD_LOW, Kind.FLAT_EEG} <= set(seat.present)


def test_the_pass_band_is_not_judged_on_slow_waves():
    seat = Seat()
    seat.see(20, **DELTA | {"drift": 1})
    assert Kind.NARROW_BAND not in seat.present
    seat.see(15, drift=0.1)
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
    at_threshold = DELTA | {"pt": 0.125, "size": 4, "drift": 1}
    assert seat.see(15, **at_threshold)[-1] == 0.125
    assert (list(seat.present), seat.calibrator.state(15).refusal) == ([Kind.NARROW_BAND], None)


@pytest.mark.parametrize(
    ("phase", "rest_s", "pt", "is_blind"),
    [
        (Phase.EXPOSURE, 0, 0.124, True),
        (Phase.EXPOSURE, 20, 0.124, True),
        (Phase.EXPOSURE, 0, 0.125, False),
        (Phase.EXPOSURE, 60, 0.124, False),
        (Phase.RECOVERY, 0, 0.124, False),
    ],
)
def test_a_low_pt_in_an_exposure_without_a_baseline_is_never_silent(phase, rest_s, pt, is_blind):
    seat = Seat()
    seat.see(rest_s, size=4)
    seat.calibrator.set_phase(phase)
    assert (seat.see(12, pt=pt, size=4)[-1] is None) is is_blind
    assert ("no baseline" in seat.present.get(Kind.POOR_SIGNAL, "")) is is_blind


def test_without_a_baseline_five_low_seconds_of_eight_end_all_comfort_but_no_warning():
    seat = Seat()
    seat.calibrator.set_phase(Phase.EXPOSURE)
    seat.see(12)
    assert [pt is None for pt in seat.see(5, pt=0.1)] == [False] * 4 + [True]
    assert seat.see(8, **DELTA)[-1] == pytest.approx(0.08)


def test_a_seat_is_near_its_alarm_from_its_first_slow_second_until_eight_healthy_ones():
    seat = Seat()
    assert seat.judge.is_near_alarm is False
    seat.see(4, Signal.LOST, valid=False)
    assert not seat.judge.is_near_alarm
    seat.see(64)
    assert not seat.judge.is_near_alarm
    seat.see(1, **DELTA)
    assert seat.judge.is_near_alarm
    seat.see(7)
    assert seat.judge.is_near_alarm
    seat.see(1)
    assert not seat.judge.is_near_alarm


@pytest.mark.parametrize(
    ("n_seconds", "signal", "pt", "is_near"),
    [
        (1, Signal.FLAT, 0.2, True),
        (3, Signal.CLEAR, 0.08, False),  # as from blinks
        (4, Signal.CLEAR, 0.08, True),
        (4, Signal.CLEAR, 0.13, False),
    ],
)
def test_a_flat_second_or_a_low_epoch_is_near_an_alarm_too(n_seconds, signal, pt, is_near):
    seat = Seat()
    seat.see(64)
    seat.see(n_seconds, signal, pt)
    assert seat.judge.is_near_alarm == is_near
    seat.see(4)
    assert not seat.judge.is_near_alarm
