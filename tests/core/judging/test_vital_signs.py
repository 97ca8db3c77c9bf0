import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import (
    VitalSigns,
    VitalsWatch,
    check_limits,
    vital_signs,
)
from hypoxia_monitor.core.settings import Limits, Phase
from hypoxia_monitor.core.signal.channels import vital_channels


def conditions(limits, readings, phase=Phase.EXPOSURE):
    watch = VitalsWatch(limits)
    changes = [c for t, r in enumerate(readings) for c in watch.push(vital_signs(t, *r), phase)]
    return [(change.time_s, change.kind, change.present) for change in changes]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["Fp1", "SpO2", "Pulse"], (1, 2)),
        (["HR", "SaO2 %"], (1, 0)),
        (["Pulse wave", "SpO2_pulse", "SpO2"], (2, 1)),
        (["Pleth", "O2", "P3"], (None, None)),
    ],
)
def test_channels_are_found_by_label(labels, expected):
    assert vital_channels(labels) == expected


def test_a_value_that_hovers_at_the_limit_is_one_alarm():
    spo2 = [62, 59, *[62] * 20, 59, 63, 63, 62, 63, 63, 63, 63, 59, *[60] * 61]
    assert conditions(Limits(spo2_low=60), [(value, 80) for value in spo2]) == [
        (1, Kind.SPO2_LOW, True),
        (29, Kind.SPO2_LOW, False),
        (30, Kind.SPO2_LOW, True),
        (91, Kind.SPO2_LOW, False),
    ]


@pytest.mark.parametrize(("person", "limit"), [(2, 90), (3, 76)])
def test_a_real_hypoxia_is_one_alarm(shared, person, limit):
    path = shared / f"data/oximetry/hoffman-10000{person}.csv"
    readings = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]
    assert [present for *_, present in conditions(Limits(limit), readings)].count(True) == 1


def test_a_sensor_that_falls_off_neither_raises_nor_ends_an_alarm():
    off = [(0, 511), (127, 0), (float("nan"), None)] * 3
    assert conditions(Limits(60, 40, 140), [*off, (90, 30), *off]) == [(9, Kind.PULSE_LOW, True)]


def test_a_pulse_that_rises_and_then_falls_sharply_alarms_only_in_exposure():
    pulses = [*range(80, 120), *range(120, 60, -4), *[64] * 40]
    readings, limits = [(70, pulse) for pulse in pulses], Limits(pulse_drop=30)
    # 88 is the first that is over 30 below 120; from 78 s on, the fall is 3 or more short of it.
    assert conditions(limits, readings) == [
        (48, Kind.PULSE_DROP, True),
        (81, Kind.PULSE_DROP, False),
    ]
    assert conditions(limits, readings, Phase.RECOVERY) == []
    assert conditions(limits, [(70, pulse) for pulse in range(140, 60, -1)]) == []


def test_a_pulse_that_fell_while_the_sensor_was_off_alarms_when_it_is_back():
    readings = [(70, 120), *[(0, 0)] * 10, (70, 60)]
    assert conditions(Limits(pulse_drop=30), readings) == [(11, Kind.PULSE_DROP, True)]


@pytest.mark.parametrize("person", [1, 2, 3])
def test_a_drop_of_30_is_silent_through_real_desaturations(person, shared):
    path = shared / "data" / "oximetry" / f"hoffman-10000{person}.csv"
    readings = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]
    assert conditions(Limits(pulse_drop=30), readings) == []
    assert conditions(Limits(pulse_drop=15), readings) != []


def test_nothing_alarms_without_limits():
    assert conditions(Limits(), [(20, 10), (20, 290)]) == []


@pytest.mark.parametrize("limits", [Limits(0.6), Limits(float("nan")), Limits(None, 120, 50)])
def test_senseless_limits_are_refused(limits):
    with pytest.raises(InputError, match="limit"):
        check_limits(limits)


def test_limits_and_readings_may_lie_at_the_ends_of_their_ranges():
    for limits in (Limits(100, 20, 250), Limits(30, 40), Limits(pulse_high=140)):
        check_limits(limits)
    with pytest.raises(InputError, match="Swap"):
        check_limits(Limits(None, 60, 60))
    assert vital_signs(0, 100, 300) == VitalSigns(0, 100, 300)
    assert vital_signs(0, 96, 2) == VitalSigns(0, 96, 2)
    assert vital_signs(0, 2, 70) == VitalSigns(0, 2, 70)
    assert vital_signs(0, 127, 255) == vital_signs(0, 0.02, 0.02) == VitalSigns(0, None, None)
    assert vital_signs(0, 1, 0) == vital_signs(0, 101, 301) == VitalSigns(0, None, None)


def test_an_extreme_value_counts_only_beside_a_usual_one_or_alone():
    assert [vital_signs(0, spo2, 210).pulse for spo2 in (96, None, 127, 0)] == [
        210,
        210,
        None,
        None,
    ]
    assert vital_signs(0, 9, 7) == VitalSigns(0, None, None)
    assert vital_signs(0, 127, 30) == VitalSigns(0, None, 30)


def test_one_false_high_pulse_is_no_peak_to_fall_from():
    pulses, limits = [81, 81, 170, 82, 81], Limits(pulse_drop=30)
    assert conditions(limits, [(90, pulse) for pulse in pulses]) == []
    assert conditions(limits, [(90, pulse) for pulse in (81, 120, 120, 82)]) != []


def test_a_missing_spo2_does_not_silence_the_pulse():
    (change,) = VitalsWatch(Limits(60, 40)).push(vital_signs(0, None, 30))
    assert change.detail == "Pulse fell below 40"


@pytest.mark.parametrize(("kind", "pulse"), [(Kind.PULSE_LOW, 42), (Kind.PULSE_HIGH, 138)])
def test_an_alarm_from_before_a_restart_stands_while_the_value_is_barely_clear(kind, pulse):
    watch = VitalsWatch(Limits(None, 40, 140), frozenset([kind]))
    changes = [c for time_s in range(61) for c in watch.push(vital_signs(time_s, 90, pulse))]
    assert [(c.time_s, c.kind, c.present) for c in changes] == [(60, kind, False)]


def test_well_clear_is_3_from_the_limit_for_3_s():
    watch = VitalsWatch(Limits(spo2_low=60), frozenset([Kind.SPO2_LOW]))
    readings = [(0, 62.9), (3, 62.9), (4, 63), (6.9, 63), (7, 63)]
    assert [bool(watch.push(vital_signs(*each, 80))) for each in readings] == [False] * 4 + [True]


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        *[("spo2_low", 30, 100), ("longest_exposure_s", 1, 86_400)],
        *[("pulse_low", 20, 300), ("pulse_high", 1, 250), ("pulse_drop", 1, 100)],
    ],
)
def test_a_refused_limit_is_told_its_range(name, least, most):
    for limit in (least - 1, most + 1):
        with pytest.raises(
            InputError, match=f"{name} is {limit}. Give one from {least} to {most}\\."
        ):
            check_limits(Limits(**{name: limit}))
