import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import (
    VitalsWatch,
    check_limits,
    vital_channels,
    vital_signs,
)
from hypoxia_monitor.core.settings import Limits


def conditions(limits, readings):
    watch = VitalsWatch(limits)
    changes = [c for t, r in enumerate(readings) for c in watch.push(vital_signs(t, *r))]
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
    spo2 = [62, 59, 61, 59, 61, 61, 61, 61]
    assert conditions(Limits(spo2_low=60), [(value, 80) for value in spo2]) == [
        (1, Kind.SPO2_LOW, True),
        (7, Kind.SPO2_LOW, False),
    ]


def test_a_sensor_that_falls_off_neither_raises_nor_ends_an_alarm():
    off = [(0, 511), (127, 0), (float("nan"), None)] * 3
    assert conditions(Limits(60, 40, 140), [*off, (90, 30), *off]) == [(9, Kind.PULSE_LOW, True)]


def test_nothing_alarms_without_limits():
    assert conditions(Limits(), [(20, 10), (20, 290)]) == []


@pytest.mark.parametrize("limits", [Limits(0.6), Limits(float("nan")), Limits(None, 120, 50)])
def test_senseless_limits_are_refused(limits):
    with pytest.raises(InputError, match="limit"):
        check_limits(limits)
