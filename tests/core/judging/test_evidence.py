"""The quantities, the fitted weights and the plain rule, from chosen seconds."""

import numpy as np
import pytest

from hypoxia_monitor.core.judging import evidence
from hypoxia_monitor.core.judging.band_powers import ALPHA, DELTA, DELTA_THETA_NO_EYES
from hypoxia_monitor.core.judging.evidence import FITTED, Weights
from hypoxia_monitor.core.judging.guarded_pt import pt_above_2_hz
from hypoxia_monitor.core.judging.quantities import Appearance, Change
from hypoxia_monitor.core.judging.resting import rest_of
from tests.support.seconds import DELTA_WAVES, finding, powers, second

REST = rest_of([second()])


@pytest.fixture
def sceptical(monkeypatch):
    """Weights that never find slowing."""
    never = [np.zeros_like(table) for table in FITTED]
    for table in never:
        table[-2:, 0] = 9, -20
    monkeypatch.setattr(evidence, "FITTED", Weights(*never))


@pytest.mark.parametrize(
    ("resting_muscle", "muscle", "pt"),
    [(1.3, 1.3, 0.26), (2**0.5, 9, 0.2 * 2.5**0.5), (3, 3, 0.2 * 3**0.5), (3, 1, 0.2)],
)
def test_fast_activity_counts_as_far_as_it_was_there_at_rest(resting_muscle, muscle, pt):
    found = finding(second(muscle=muscle), rest=rest_of([second(muscle=resting_muscle)]))
    assert found.appearance.pt == pytest.approx(pt)


def test_without_a_resting_eeg_fast_activity_adds_as_much_as_the_slower_at_most():
    assert finding(second(muscle=9)).appearance.pt == pytest.approx(0.2 * 2**0.5)


def test_no_channel_counts_for_more_than_twice_the_median_one():
    found = finding(second(pt=[0.9] + [0.1] * 15))
    assert found.appearance.pt == pytest.approx(0.1 * (19 / 16) ** 0.5)


def test_pt_is_that_of_the_last_six_seconds():
    pts = [finding(second(pt=0.4), *[second(pt=0.1)] * n).appearance.pt for n in (5, 6)]
    assert pts == pytest.approx([0.1 * 3.5**0.5, 0.1])


def test_drift_does_not_lower_the_pt_above_2_hz():
    drifting = second(pt=0.02, size=100, drift=9900)
    assert pt_above_2_hz([drifting]) == pytest.approx(pt_above_2_hz([second()]))


def test_the_resting_eeg_is_that_of_the_quieter_seconds_and_lacks_no_site():
    seconds = [second(delta=10)] * 4 + [second(delta=900)] * 6
    for each in seconds:
        each.powers[:, 0, [3, 20]] = np.nan
    np.testing.assert_allclose(rest_of(seconds).powers, powers())


def test_the_appearance_is_the_same_at_any_gain():
    shown = {"drift": 90, "slow_delta": 20, "delta": 40, "theta": 120, "alpha": 10}
    for gain in (1, 36):
        now = second(size=gain**0.5, muscle=1.2, **{k: gain * v for k, v in shown.items()})
        expected = Appearance(0.24, 2, 12, 0.5, 0.5, 1, 1, 2, 1, 1, 1)
        assert finding(now).appearance == pytest.approx(expected)


def test_the_swing_is_that_of_the_last_three_seconds():
    swings = [finding(second(delta=100), *[second()] * n).appearance.slow_swing for n in (2, 3)]
    assert swings == pytest.approx([4, 1])


def test_muscle_goes_with_the_slow_waves_only_if_they_come_and_go_together():
    still, tense = second(muscle=2**0.5), second(muscle=5**0.5)
    jolt, burst = second(delta=100, muscle=5**0.5), second(delta=100, muscle=2**0.5)
    orders = [jolt, still] * 6, [burst, still] * 6, [burst, tense] * 6, [jolt] + [still] * 12
    found = [finding(*seconds).appearance.muscle_with_slow for seconds in orders]
    assert found == pytest.approx([1.85, 1, 1 / 1.85, 1], abs=0.01)


def test_a_wave_whose_size_falls_from_front_to_back_is_small_between_neighbours():
    graded = second()
    graded.powers[:, :, 8:] *= [(i - j) ** 2 for i in range(8) for j in range(i)]
    assert finding(graded).appearance.near_over_far == pytest.approx(1 / 25)


def test_the_share_without_the_eyes_is_what_their_regression_leaves():
    blink = second(delta=100)
    blink.powers[DELTA_THETA_NO_EYES] = powers()[DELTA_THETA_NO_EYES]
    assert finding(blink).appearance.share_without_eyes == pytest.approx(0.25)


def test_the_change_is_that_of_the_side_with_less():
    found = finding(second(slow_delta=(26, 99), delta=(99, 39), theta=52, alpha=41.5), rest=REST)
    assert found.change[:2] == pytest.approx((3, 4))
    assert found.change.recent_slow_delta == pytest.approx(2)
    assert found.change.alpha_rise == pytest.approx(0.5)


def test_a_rise_is_recent_until_it_has_filled_the_earlier_seconds():
    slow = second(delta=190)
    rises = [finding(*[second()] * (20 - n), *[slow] * n, rest=REST).change for n in (7, 13, 15)]
    assert [rise.recent_delta_theta for rise in rises] == pytest.approx([10, 10, 1])
    assert [rise.slow_over_least for rise in rises] == pytest.approx([7, 1, 1])


@pytest.mark.parametrize("rest", [None, REST])
def test_delta_is_evidence_and_rest_is_none(rest):
    assert finding(*[second()] * 20, rest=rest).evidence < 0.1
    assert finding(*[second(**DELTA_WAVES)] * 20, rest=rest).evidence > 0.9


def test_plain_delta_is_evidence_even_beside_a_resting_eeg_that_had_more():
    poor = rest_of([second(**DELTA_WAVES | {"delta": 9000, "theta": 9000, "alpha": 9000})])
    assert finding(*[second(**DELTA_WAVES)] * 20, rest=poor).evidence > 0.5


def test_a_quantity_that_the_electrodes_cannot_give_is_passed_over():
    slow = second(**DELTA_WAVES)
    slow.powers[:, :, :2] = np.nan
    found = finding(slow, slow, slow, rest=REST)
    assert np.isnan(found.appearance.front_over_back)
    assert found.evidence > 0.9


def test_no_weight_lets_more_delta_or_a_lower_pt_speak_for_health():
    rows = dict(zip(Appearance._fields + Change._fields, FITTED.with_rest[:-2], strict=True))
    rising = "delta_rise", "slow_rise", "recent_delta_theta"
    assert all((rows[name] >= 0).all() for name in rising)
    assert all((rows[name] <= 0).all() for name in ("pt", "alpha_rise"))
    assert all((table[-1, table[:-2].any(axis=0)] >= 0).all() for table in FITTED)


@pytest.mark.usefixtures("sceptical")
@pytest.mark.parametrize(
    ("shown", "n_seconds", "is_plain"),
    [
        ({"delta": 890}, 4, True),
        ({"slow_delta": 890, "drift": 1e6, "muscle": 9}, 4, True),
        ({"delta": 870}, 4, False),
        ({"delta": 9000}, 3, False),
        ({"delta": (9000, 10)}, 4, False),
        ({"delta": 9000, "alpha": 1100}, 4, False),
    ],
)
def test_large_lasting_slow_waves_on_both_sides_are_certain_whatever_the_weights(
    shown, n_seconds, is_plain
):
    found = finding(second(), *[second(**shown)] * n_seconds, rest=REST)
    assert found.evidence == pytest.approx(float(is_plain), abs=1e-6)


@pytest.mark.usefixtures("sceptical")
def test_large_waves_that_move_from_pair_to_pair_have_not_lasted():
    seconds = [second(delta=9000) for _ in range(4)]
    for index, each in enumerate(seconds):
        each.powers[DELTA:, :, index::8] = powers()[DELTA:, :, index::8]
    assert finding(*seconds, rest=REST).evidence < 1e-6


@pytest.mark.usefixtures("sceptical")
@pytest.mark.parametrize(("in_front", "is_plain"), [(1, False), (4, True), (25, False)])
def test_one_wave_over_the_head_is_certain_if_its_field_is_the_brains(in_front, is_plain):
    slow = second()
    slow.powers[DELTA, :, :8] = 400 * np.array([in_front] * 2 + [1] * 6)
    assert finding(*[slow] * 4, rest=REST).evidence == pytest.approx(float(is_plain), abs=1e-6)


@pytest.mark.usefixtures("sceptical")
@pytest.mark.parametrize(("kept", "is_plain"), [(190, True), (210, False)])
def test_it_is_not_one_wave_if_half_stays_without_the_eyes(kept, is_plain):
    slow = second()
    slow.powers[DELTA, :, :8] = 400 * np.array([4] * 2 + [1] * 6)
    slow.powers[DELTA_THETA_NO_EYES, :, :8] = kept
    assert finding(*[slow] * 4, rest=REST).evidence == pytest.approx(float(is_plain), abs=1e-6)


@pytest.mark.usefixtures("sceptical")
@pytest.mark.parametrize(
    ("shown", "n_seconds", "is_plain"),
    [
        ({"theta": 32}, 20, True),
        ({"theta": 90}, 19, False),
        ({"theta": 28}, 20, False),
        ({"theta": 42, "pt": 0.12}, 20, False),
        ({"theta": (90, 10)}, 20, False),
        ({"delta": 40, "theta": 40, "alpha": 320}, 20, False),
        ({"alpha": 8}, 20, False),
    ],
)
def test_slowing_that_has_stayed_is_certain_if_pt_is_very_low(shown, n_seconds, is_plain):
    seconds = [second()] * (20 - n_seconds) + [second(**{"pt": 0.11} | shown)] * n_seconds
    assert finding(*seconds, rest=REST).evidence == pytest.approx(float(is_plain), abs=1e-6)


@pytest.mark.usefixtures("sceptical")
@pytest.mark.parametrize(("front_over_back", "is_plain"), [(6, True), (8, False)])
def test_a_pt_that_blinks_have_lowered_does_not_show_slowing_to_have_stayed(
    front_over_back, is_plain
):
    slow = second(pt=0.11, theta=32)
    slow.powers[:ALPHA, :, :2] *= front_over_back
    assert finding(*[slow] * 20, rest=REST).evidence == pytest.approx(float(is_plain), abs=1e-6)


@pytest.mark.usefixtures("sceptical")
def test_a_burst_of_alpha_does_not_hide_slowing_that_has_stayed():
    slow, burst = second(pt=0.11, theta=32), second(pt=0.11, theta=32, alpha=320)
    assert finding(*[slow] * 10, burst, *[slow] * 9, rest=REST).evidence == 1
