"""What is sent when, with and without stream faults. No clock runs here."""

from dataclasses import replace

import numpy as np
import pytest

from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.settings import Phase, Recalibrate, SetPhase, TimedControl
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.simulator import schedule
from hypoxia_monitor.simulator.faults import Fault
from hypoxia_monitor.simulator.stream_faults import disturb_chunks, disturb_vitals
from tests.simulator.signals import counting
from tests.support.xdf import HEADER

TIMES = np.arange(2500) / 250
WINDOW = (TIMES >= 2) & (TIMES < 5)


def sent(*faults, recording=None):
    """For each sample: its index, its stamp, and when it is pushed."""
    chunks = schedule.chunks(recording or counting(10), 0.04)
    chunks = list(disturb_chunks(chunks, [Fault.parse(fault) for fault in faults]))
    return np.hstack([[c.samples[0], c.stamps, np.full(len(c.stamps), c.time_s)] for c in chunks])


def test_a_sample_is_sent_within_a_chunk_of_being_taken_and_never_before():
    indices, stamps, pushed = sent()
    assert np.array_equal(indices, np.arange(2500))
    assert np.array_equal(stamps, TIMES)
    assert 0 <= (pushed - stamps).min() < (pushed - stamps).max() < 0.04


def test_a_gap_inside_a_block_is_kept():
    _, stamps, pushed = sent(recording=replace(counting(10), gaps=[Gap(4.02, 7.02)]))
    assert stamps == pytest.approx(TIMES + 3 * (np.arange(2500) >= 1005))
    assert not ((pushed > 4.02) & (pushed < 7.02)).any()


@pytest.mark.parametrize("kind", ["lost", "silent", "restart", "restart-no-id"])
def test_lost_samples_leave_a_hole_in_the_stamps(kind):
    indices, stamps, _ = sent(f"{kind}@2+3")
    assert np.array_equal(indices, np.flatnonzero(~WINDOW))
    assert np.array_equal(stamps, TIMES[~WINDOW])


@pytest.mark.parametrize(
    ("fault", "moments"),
    [("bursts@2+3", [2.5, 3, 3.5, 4, 4.5, 5]), ("bursts=1@2+3", [3, 4, 5]), ("stall@2+3", [5])],
)
def test_held_samples_come_together_and_whole(fault, moments):
    indices, stamps, pushed = sent(fault)
    assert np.array_equal(indices, np.arange(2500))
    assert np.array_equal(stamps, TIMES)
    assert np.unique(pushed[WINDOW]) == pytest.approx(moments)
    assert (pushed - stamps)[~WINDOW].max() < 0.04


def test_stale_samples_flow_late_and_then_catch_up_in_order():
    _, stamps, pushed = sent("stale=2@2+3")
    assert (pushed - stamps)[WINDOW] == pytest.approx(2.02, abs=0.021)
    assert (np.diff(pushed) >= 0).all()
    assert pushed[-1] == stamps[-1]


def test_jitter_and_a_step_back_touch_only_the_stamps():
    (_, jittered, pushed), (_, stepped, _) = sent("jitter@2+3"), sent("step-back=0.3@2+3")
    assert np.array_equal(pushed, sent()[2])
    assert np.array_equal(jittered != TIMES, WINDOW)
    assert np.diff(jittered).min() < 0 < abs(jittered - TIMES).max() <= 0.02
    assert stepped == pytest.approx(TIMES - 0.3 * WINDOW)


@pytest.mark.parametrize(("fault", "rate"), [("wrong-rate=0.8@2+3", 200), ("drift@2+3", 250.025)])
def test_a_wrong_rate_shows_in_the_stamps_and_in_the_pace(fault, rate):
    _, stamps, pushed = sent(fault)
    assert 1 / np.diff(stamps) == pytest.approx(np.where(WINDOW, rate, 250)[:-1], rel=1e-9)
    assert pushed[-1] == pytest.approx(stamps[-1])


def test_an_oximeter_sends_nothing_valid_off_the_finger_and_nothing_at_all_when_silent():
    faults = [Fault.parse("oximeter-off@1+1"), Fault.parse("oximeter-silent@2+2")]
    signs = list(disturb_vitals((VitalSigns(t, 97, 60) for t in range(5)), faults))
    assert signs == [VitalSigns(0, 97, 60), VitalSigns(1, None, None), VitalSigns(4, 97, 60)]


def test_an_operators_phases_become_markers_once():
    recording = counting(
        10,
        session=HEADER,
        markers=[Marker(3, "Phase: exposure"), Marker(9, "symptoms")],
        controls=[
            TimedControl(1, Recalibrate()),
            TimedControl(2.5, SetPhase(Phase.EXPOSURE)),
            TimedControl(7, SetPhase(Phase.RECOVERY)),
        ],
    )
    texts = [(marker.time_s, marker.text) for marker in schedule.markers(recording)]
    assert texts == [(2.5, "exposure"), (7, "recovery"), (9, "symptoms")]
