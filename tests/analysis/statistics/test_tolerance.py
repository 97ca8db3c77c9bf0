import pytest

from hypoxia_monitor.analysis.statistics.tolerance import (
    Tolerance,
    outcome_of,
    tolerance_pattern,
    vital_extremes,
)
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from tests.support.clouds import normal_cloud


@pytest.mark.parametrize(
    ("n", "pt", "alarmed", "expected"),
    [
        (60, 0.225, False, Tolerance.HIGH),
        (60, 0.2, False, Tolerance.MEDIUM),
        (60, 0.225, True, Tolerance.LOW),
        (3, 0.1, True, Tolerance.LOW),
        (14, 0.25, False, None),
        (60, 0.31, False, None),
    ],
)
def test_pattern(n, pt, alarmed, expected):
    pattern = tolerance_pattern(normal_cloud(pt=0.25), normal_cloud(n, pt, seed=1), alarmed)
    assert pattern.tolerance is expected


def test_vital_signs_count_only_in_the_first_15_minutes_of_exposure():
    readings = [(0, 50, 150), (200, 60, None), (900, None, 105), (1100, 50, 120)]
    vitals = [VitalSigns(*reading) for reading in readings]
    assert vital_extremes(vitals, 100, 2000).meet_high_tolerance
    assert not vital_extremes(vitals, 200, 2000).meet_high_tolerance
    assert vital_extremes(vitals, 100, 300) is None


@pytest.mark.parametrize(
    ("exposure_s", "read_s", "spo2", "gave_way", "expected"),
    [
        (900, 900, 60, False, Tolerance.HIGH),
        (900, 900, 55, False, Tolerance.MEDIUM),
        (900, 900, 60, True, Tolerance.LOW),
        (400, 400, 60, False, None),
        (900, 300, 60, False, None),
        (900, 0, 60, False, None),
    ],
)
def test_high_tolerance_by_outcome_takes_the_whole_test(
    exposure_s, read_s, spo2, gave_way, expected
):
    vitals = [VitalSigns(time_s, spo2, 100) for time_s in range(read_s)]
    assert outcome_of(vitals, 0, exposure_s, gave_way).tolerance is expected
