from datetime import date

import pytest

from hypoxia_monitor.analysis.statistics.states import (
    Eyes,
    Observation,
    daily_energy,
    eyes_of,
    reference_states,
    resting_state,
    without_artefacts,
)
from tests.support.clouds import normal_cloud


def seen(state, day=None, **cloud):
    return Observation("file", day and date(2024, 1, day), state, normal_cloud(**cloud))


def test_eyes_are_read_from_the_name_of_a_state():
    assert {eyes_of(name) for name in ["Eyes closed", "EC2", "rest_ec", "baseline"]} == {"closed"}
    assert {eyes_of(name) for name in ["eyes-open", "EO", "baseline, eyes open"]} == {"open"}
    assert {eyes_of(name) for name in ["recovery", "video", "second task"]} == {None}


def test_reference_states_of_the_papers_table():
    table = {"EC1": (0.364, 0.444), "EC3": (0.331, 0.4), "EO": (0.455, 0.546)}
    table |= {"EO2": (0.4, 0.5), "exposure": (0.1, 0.3), "counting": (0.6, 0.7)}
    found = reference_states([seen(state, pt=pt, ps=ps) for state, (pt, ps) in table.items()])
    assert (found[Eyes.CLOSED].state, found[Eyes.OPEN].state) == ("EC3", "EO")
    assert reference_states([seen("counting")]) == {}


def test_rest_is_followed_even_if_a_task_is_commoner():
    assert resting_state(map(seen, ["task", "task", "task", "EC2", "EC1", "EC1"])) == "EC1"


def test_artefacts_go_at_rest_but_large_waves_stay_in_exposure():
    cloud = normal_cloud(60)
    cloud.energy[5] *= 50
    assert len(without_artefacts(cloud, "baseline")) == 59
    assert len(without_artefacts(cloud, "exposure")) == 60


def test_recordings_of_one_day_make_one_mean():
    observations = [seen("EC", 9, energy=4), seen("EC", 9, energy=6), seen("EC", 2, energy=3)]
    daily = daily_energy([*observations, seen("EC"), seen("EC", 5, n=3)])
    assert [one.day.day for one in daily] == [2, 9]
    assert [one.mean for one in daily] == pytest.approx([3, 5], rel=0.03)
