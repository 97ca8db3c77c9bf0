"""When a baseline is accepted, and what is kept of it, from chosen seconds."""

import json
import re

import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.band_powers import DELTA
from hypoxia_monitor.core.judging.baseline import Collection
from hypoxia_monitor.core.judging.calibration import Calibrator, check_threshold
from hypoxia_monitor.core.results import Baseline
from hypoxia_monitor.core.settings import Phase
from tests.support.seconds import ending_at, epoch, finding, second

SLOWER = {"delta": 30, "theta": 30, "drift": 60}
CLEAN = finding(second())


def collected(*spells, looks_slow=0.0):
    """Each spell is a number of seconds, their Pt and what else they show."""
    collection, end_s = Collection(), 0
    for n_seconds, pt, shown in spells:
        for _ in range(n_seconds):
            end_s += 1
            collection.add(second(end_s, pt, **shown), looks_slow)
            collection.epochs += ending_at(end_s, pt)
    return collection


def pushed(calibrator, first_s, last_s, pt=0.16, hindrance=None, alarming=False, looks=0, **shown):
    for end_s in range(first_s, last_s + 1):
        found = second(end_s, pt, **shown)
        seen = hindrance or CLEAN._replace(looks_slow=looks)
        calibrator.push(found, ending_at(end_s, pt), seen, alarming=alarming)
    return calibrator


@pytest.mark.parametrize(
    ("spells", "words"),
    [
        ([(36, 0.2, {})], None),
        ([(35, 0.2, {})], "too few unbroken epochs. Check"),
        ([(60, 0.55, {})], None),
        ([(60, 0.56, {})], "noise (Pt 0.56)"),
        ([(60, 0.13, {"delta": 110})], "waking EEG. Check the subject first; then"),
        ([(60, 0.131, {"delta": 110})], None),
        ([(60, 0.05, {"size": 30, "drift": 800})], None),
        ([(48, 0.2, {}), (12, 0.169, SLOWER)], "from 0.200 to 0.169"),
        ([(12, 0.2, {}), (48, 0.169, SLOWER)], "from 0.200 to 0.169"),
        ([(48, 0.2, {}), (12, 0.171, SLOWER)], None),
        ([(48, 0.2, {}), (12, 0.1, {"alpha": 80 / 1.39**2})], None),
        ([(48, 0.2, {}), (12, 0.1, {"alpha": 80 / 1.41**2})], "Pt fell"),
        ([(52, 0.2, {}), (8, 0.1, SLOWER)], None),
        ([(40, 0.2, {}), (12, 0.2, SLOWER), (8, 0.1, SLOWER)], None),
        ([(40, 0.2, {}), (12, 0.1, {}), (8, 0.1, SLOWER)], None),
    ],
)
def test_the_reasons_to_refuse_a_baseline(spells, words):
    objection = collected(*spells).objection(None)
    assert objection is None if words is None else words in objection


def test_a_baseline_that_looks_slow_is_refused_whatever_its_pt():
    assert collected((60, 0.2, {}), looks_slow=0.59).objection(None) is None
    assert "too slow" in collected((60, 0.2, {}), looks_slow=0.61).objection(None)


def test_7_waking_seconds_and_then_24_stand_in_for_a_baseline():
    calibrator = pushed(pushed(Calibrator(None, None), 3, 9, looks=0.41), 10, 15)
    assert pushed(calibrator, 16, 18, hindrance="why").rest is None
    first = pushed(calibrator, 19, 19).rest
    assert first is not None
    assert pushed(pushed(calibrator, 20, 43, looks=0.41), 44, 66, alarming=True).rest is first
    second_rest = pushed(calibrator, 67, 67).rest
    assert second_rest is not first
    assert pushed(calibrator, 68, 120).rest is second_rest
    assert calibrator.state(120).origin == "default"


def test_a_baseline_keeps_the_medians_of_what_its_epochs_have():
    collection = collected((3, 0.2, {}))
    collection.epochs = [epoch(ps=ps) for ps in (0.4, None, 0.6)]
    assert collection.baseline() == Baseline(0, 3, 0.2, 0.5, 12, 11)
    collection.epochs = [epoch(ps=None)]
    assert collection.baseline().ps is None


def test_the_beginning_is_the_first_third_of_three_epochs_or_more():
    assert collected((11, 0.2, {})).beginning() is None
    assert collected((4, 0.2, {}), (8, 0.1, SLOWER)).beginning() == pytest.approx((0.2, 0.5))
    later = collected((4, 0.2, {}), (20, 0.1, {"alpha": 20}))
    assert later.beginning() == pytest.approx((0.15, 0.75))


def test_a_decline_is_not_learnt_in_parts_until_a_person_asks_again():
    calibrator = pushed(Calibrator(None, None), 1, 20, pt=0.2)
    pushed(calibrator, 21, 24, alarming=True)
    assert "Pt fell" in pushed(calibrator, 25, 84, **SLOWER).state(84).refusal
    assert "Pt fell" in pushed(calibrator, 85, 144, **SLOWER).state(144).refusal
    calibrator.restart()
    assert calibrator.state(144).refusal is None
    assert pushed(calibrator, 145, 204, **SLOWER).threshold == 0.112


@pytest.mark.parametrize(("pt", "threshold"), [(0.131, 0.1), (0.16, 0.112), (0.3, 0.13)])
def test_the_threshold_stays_in_the_papers_range(pt, threshold):
    state = pushed(Calibrator(None, None), 1, 60, pt).state(60)
    assert (state.threshold, state.collected_s, state.needed_s) == (threshold, 60, 60)


def test_under_drift_the_threshold_comes_from_the_pt_above_2_hz():
    state = pushed(Calibrator(None, None), 1, 60, 0.04, size=30, drift=800).state(60)
    assert (state.origin, state.baseline.pt) == ("calibrated", 0.04)
    assert state.threshold == round(0.7 * 2.4 / 200**0.5, 3)


def test_a_threshold_lies_above_0_and_up_to_1():
    assert check_threshold(1) == 1
    for threshold in (0, 1.01):
        with pytest.raises(InputError, match=r"usual one is 0\.125"):
            check_threshold(threshold)


def test_a_given_baseline_has_15_s_of_grace_and_then_names_the_commonest_hindrance():
    def state(n_spoilt):
        calibrator = pushed(Calibrator(None, (10, 70)), 1, 11, hindrance="rare")
        return pushed(pushed(calibrator, 12, 10 + n_spoilt, hindrance="usual"), 11 + n_spoilt, 86)

    assert state(15).baseline.end_s == 85
    refused = state(16).state(86)
    assert "has 59 s of clean EEG, and 60 s are needed: usual. Give" in refused.refusal
    assert (refused.collected_s, refused.collecting) == (0, False)


def test_a_baseline_takes_the_valid_epochs_that_lie_mostly_in_it():
    calibrator = Calibrator(None, (10, 70))
    early = [epoch(12, ps=0.1), epoch(12.5, ps=0.7), epoch(14, ps=0.1, valid=False)]
    calibrator.push(second(11), [*early, *[epoch(16, ps=None)] * 8], CLEAN, alarming=False)
    for end_s in range(12, 71):
        calibrator.push(second(end_s), [], CLEAN, alarming=False)
    assert calibrator.baseline.ps == 0.7


def test_returning_to_the_baseline_phase_ends_only_the_refusal_for_the_phase():
    calibrator = Calibrator(None, None)
    assert calibrator.state(0).refusal is None
    calibrator.set_phase(Phase.EXPOSURE)
    calibrator.set_phase(Phase.BASELINE)
    assert calibrator.state(0).refusal is None
    pushed(calibrator, 1, 1, alarming=True).set_phase(Phase.BASELINE)
    assert "slowed during" in calibrator.state(1).refusal


@pytest.mark.parametrize(("size", "usual"), [(10, 10), (100, 15)])
def test_drift_is_no_part_of_the_usual_amplitude(size, usual):
    assert pushed(Calibrator(None, None), 1, 60, size=size).amplitude == usual


def test_other_channels_keep_the_threshold_and_nothing_else():
    calibrator = pushed(Calibrator(None, (0, 60)), 1, 60)
    calibrator.forget_amplitudes()
    assert calibrator.amplitude == 10
    calibrator.forget_channels()
    assert (calibrator.threshold, calibrator.amplitude, calibrator.rest) == (0.112, None, None)
    calibrator.forget_amplitudes()
    assert calibrator.threshold == 0.112
    assert pushed(calibrator, 101, 115).threshold == 0.112
    assert pushed(calibrator, 116, 160).baseline.start_s == 100


def test_a_new_scale_begins_the_baseline_again_in_its_given_stretch():
    calibrator = pushed(Calibrator(None, (20, 200)), 1, 40)
    calibrator.forget_amplitudes()
    assert (calibrator.rest, calibrator.state(40).collected_s) == (None, 0)
    calibrator.forget_channels()
    assert pushed(calibrator, 41, 200).baseline.end_s == 200


def revived(calibrator):
    other = Calibrator(None, None)
    other.recall(json.loads(json.dumps(calibrator.memory())))
    return other


def test_a_calibration_is_recalled_whole():
    ours = pushed(Calibrator(0.11, None), 1, 60)
    ours.set_phase(Phase.EXPOSURE)
    theirs = revived(ours)
    assert (theirs.state(60), theirs.phase) == (ours.state(60), Phase.EXPOSURE)
    assert theirs.amplitude == ours.amplitude
    np.testing.assert_equal(theirs.rest, ours.rest)


def test_a_refusal_a_beginning_and_a_given_stretch_are_recalled():
    refused = pushed(pushed(Calibrator(None, None), 1, 20, pt=0.2), 21, 21, alarming=True)
    assert revived(refused).state(21) == refused.state(21)
    assert "Pt fell" in pushed(revived(refused), 22, 81, **SLOWER).state(81).refusal
    assert pushed(revived(Calibrator(None, (8, 68))), 1, 68).baseline.start_s == 8


def test_three_clean_seconds_with_three_epochs_are_a_beginning():
    collection = collected((3, 0.2, {}))
    collection.epochs = [epoch()] * 3
    assert collection.beginning() == pytest.approx((0.2, 0.5))


def test_a_refusal_names_the_slowest_sites_however_small_their_power():
    slow = second(alpha=1e-3, delta=1e-2, theta=1e-2, drift=1e-2)
    slow.powers[DELTA, 1, 7] *= 2
    collection = Collection()
    collection.add(slow, 1.0)
    collection.epochs = [epoch()] * 9
    assert re.search(r"reference and of O2, \w+, \w+\.$", collection.objection(None))
