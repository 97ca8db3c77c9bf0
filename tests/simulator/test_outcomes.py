"""What the monitor makes of the synthetic subjects."""

from dataclasses import replace
from itertools import islice

import pytest

from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.core.alarms.kinds import OF_VITAL_SIGNS, Kind
from hypoxia_monitor.core.results import ThresholdOrigin
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.simulator import schedule
from hypoxia_monitor.simulator.artefacts import with_artefacts
from hypoxia_monitor.simulator.demo_chairs import demo_chairs
from hypoxia_monitor.simulator.rhythms import PIECE_S
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.simulator.signals import resting

TIMELINE = Timeline(80, 90, 40)


def analysed(recording):
    return analyze_recording(recording, PipelineSettings())


def kinds(recording):
    return {alarm.kind for alarm in analysed(recording).alarms}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("scenario", "allowed"),
    [("rest", set()), ("high", set()), ("flash", set()), ("medium", {Kind.CAUTION})],
)
def test_subjects_who_cope_raise_no_alarm(scenario, allowed, seed):
    assert kinds(simulate(scenario, seed, TIMELINE)) <= allowed


@pytest.mark.parametrize("seed", range(4))
def test_low_tolerance_alarms_well_before_the_faint_and_recovers(seed):
    recording = simulate("low", seed, TIMELINE)
    [fainted_s] = [marker.time_s for marker in recording.markers if marker.text == "fainted"]
    alarms = analysed(recording).alarms
    [alarm] = [alarm for alarm in alarms if alarm.kind not in {Kind.CAUTION, *OF_VITAL_SIGNS}]
    assert alarm.kind is Kind.PRESYNCOPE
    assert {Kind.SPO2_LOW, Kind.PULSE_DROP} <= {alarm.kind for alarm in alarms}
    assert 10 < fainted_s - alarm.start_s < 24
    assert fainted_s < alarm.end_s < recording.duration_s - 4


def test_in_the_demo_all_are_calibrated_and_one_collapses_while_the_newcomer_watches():
    alarms = {}
    for seat in demo_chairs():
        assert len(list(islice(schedule.vitals(seat.recording), 1000))) == 1000
        blocks = list(islice(seat.recording.blocks(), 240 // PIECE_S))
        analysis = analysed(replace(seat.recording, duration_s=240, blocks=blocks.__iter__))
        assert analysis.calibrations[-1].origin is ThresholdOrigin.CALIBRATED
        alarms[seat.subject] = [
            (alarm.start_s / seat.speed, alarm.end_s / seat.speed)
            for alarm in analysis.alarms
            if alarm.kind is not Kind.CAUTION
        ]
    [(start_s, end_s)] = alarms.pop("DEMO-LOW")
    assert 25 <= start_s <= 35
    assert end_s - start_s > 15
    assert alarms == {"DEMO-HIGH": [], "DEMO-MEDIUM": []}


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        ("dead@20", Kind.BAD_CHANNEL),
        ("railed@20", Kind.BAD_CHANNEL),
        ("noisy@20", Kind.BAD_CHANNEL),
        ("flat@20", Kind.FLAT_EEG),
        ("nan=1@20", Kind.POOR_SIGNAL),
    ],
)
def test_a_drill_raises_the_alarm_that_it_is_for(fault, kind):
    assert kind in kinds(with_artefacts(resting(), [fault]))


def high_alarms(seed, *faults):
    recording = with_artefacts(simulate("rest", seed, Timeline(80, 40, 0)), faults)
    return [alarm.start_s for alarm in analysed(recording).alarms if alarm.priority == "high"]


@pytest.mark.parametrize("seed", range(3))
def test_a_brief_movement_raises_no_high_alarm_and_a_collapse_right_after_it_does(seed):
    assert not high_alarms(seed, "movement@80+2")
    [start_s] = high_alarms(seed, "movement@80+2", "delta@82")
    assert 82 < start_s <= 94


def test_movement_is_no_veto_while_its_slow_waves_go_on_over_both_sides():
    [start_s] = high_alarms(0, "movement@80+15")
    assert 84 <= start_s <= 92


@pytest.mark.parametrize("kind", ["blinks", "gaze", "sweat", "pop", "ear", "jolt"])
def test_no_artefact_passes_for_a_collapse(kind):
    assert not high_alarms(0, f"{kind}@80+35")


@pytest.mark.parametrize("kind", ["blinks", "gaze", "sweat", "pop", "ear", "jolt", "cap"])
def test_no_artefact_hides_a_collapse(kind):
    [start_s] = high_alarms(0, f"{kind}@80+35", "delta@82")
    assert 82 < start_s <= 94
