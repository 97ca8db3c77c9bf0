import itertools
import math

import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD
from hypoxia_monitor.simulator import flash, schedule
from hypoxia_monitor.simulator.scenario import Scenario, Timeline, default_timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.simulator.signals import excerpt, power, resting, results_of, samples_of

SHORT = Timeline(4, 40, 0.5)


def test_a_seed_gives_the_same_subject_at_every_reading_and_another_seed_does_not():
    first, again, other = (simulate("low", seed, SHORT) for seed in (1, 1, 2))
    assert samples_of(first).shape == (16, 11125)
    assert np.array_equal(samples_of(first), samples_of(first))
    assert np.array_equal(samples_of(first), samples_of(again))
    assert first.vitals == again.vitals != other.vitals
    assert abs(np.corrcoef(samples_of(first)[0], samples_of(other)[0])[0, 1]) < 0.2


def test_an_endless_subject_begins_like_a_finite_one_and_keeps_its_vital_signs():
    finite, endless = (simulate("low", 1, Timeline(4, 40, length)) for length in (6, math.inf))
    assert np.array_equal(samples_of(finite), samples_of(endless, until_s=50))
    readings = list(itertools.islice(schedule.vitals(endless), 5000))
    assert readings[:50] == finite.vitals
    assert readings[-1].time_s == 4999
    assert readings[-1].spo2 > 94


@pytest.mark.parametrize("seed", range(12))
def test_resting_parameters_lie_among_those_of_real_people(seed):
    # The range of the medians of 27 public eyes-closed recordings.
    real = {"pt": (0.147, 0.367), "ps": (0.343, 0.611), "rsf_ms": (9.9, 35.4)}
    epochs = results_of(resting(seed=seed), Epoch)
    for name, (least, most) in real.items():
        assert least < np.median([getattr(epoch, name) for epoch in epochs]) < most


def test_rest_has_posterior_alpha_on_a_falling_background_and_some_mains():
    eeg = samples_of(resting(60))
    back, front = (excerpt(eeg, site, 0, 60) for site in ("O1", "Fp1"))
    assert power(back, 8, 12) > 3 * power(front, 8, 12)
    assert power(back, 8, 12) > 3 * power(back, 3, 7)
    assert power(front, 1, 4) > 3 * power(front, 14, 17) > 6 * power(front, 40, 43)
    assert power(front, 49.5, 50.5) > 2 * power(front, 46.5, 47.5)
    assert 5 < back.std() < 40


def test_a_collapse_is_theta_and_then_delta():
    eeg = samples_of(simulate("low"))
    rest, late, collapse = (excerpt(eeg, "C3", t, t + 20) for t in (30, 220, 250))
    assert power(late, 4, 7.5) > 3 * power(rest, 4, 7.5)
    assert power(late, 4, 7.5) > power(late, 0.5, 3.5)
    assert power(collapse, 0.5, 3.5) > 5 * power(collapse, 4, 40)


@pytest.mark.parametrize("seed", range(3))
def test_pt_crosses_the_papers_line_about_20_s_before_the_faint_and_comes_back(seed):
    recording = simulate("low", seed, Timeline(8, 60, 60))
    times = {marker.text: marker.time_s for marker in recording.markers}
    assert list(times) == ["baseline", "exposure", "fainted", "oxygen on", "recovery"]
    epochs = results_of(recording, Epoch)
    crossing = next(epoch for epoch in epochs if epoch.pt < DEFAULT_THRESHOLD)
    assert 16 <= times["fainted"] - crossing.start_s <= 24
    assert np.median([epoch.pt for epoch in epochs[-4:]]) > 0.18


@pytest.mark.parametrize("seed", range(5))
def test_vital_signs_follow_the_paper(seed):
    high, medium, low = (
        np.array([(signs.spo2, signs.pulse) for signs in simulate(scenario, seed).vitals]).T
        for scenario in ("high", "medium", "low")
    )
    assert high[0].min() > 58 > medium[0].min()
    assert high[1].max() <= 110 < medium[1].max()
    spo2, pulse = low
    assert spo2[90] - spo2[180] > 3 * (spo2[180] - spo2[270]) > 0
    assert pulse[230] > pulse[:90].max() + 25
    assert pulse[265] < 55
    assert spo2[-1] > 94


def test_each_flash_train_has_a_marker_and_the_response_that_is_documented():
    recording = simulate("flash")
    eeg = samples_of(recording)
    trains = flash.trains(default_timeline(Scenario.FLASH))
    markers = [marker for marker in recording.markers if marker.duration_s]
    assert [marker.text for marker in markers[:2]] == ["flash 4 Hz", "flash 6 Hz"]
    assert [(m.time_s, m.duration_s) for m in markers] == [(90 + 38 * i, 8) for i in range(12)]
    assert len({train.order for train in trains} - {None}) == 9
    for train in trains:
        n, m = train.order or (1, 1)
        wave = np.exp(-2j * np.pi * train.rate_hz * m / n * np.arange(1500) / 250)
        back, front = (
            2 * abs(np.mean(excerpt(eeg, site, train.start_s + 1, train.start_s + 7) * wave))
            for site in ("O1", "F3")
        )
        assert back > 25 if train.order else back < 5
        assert front < 8


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: simulate("deep"), "Choose from rest, high"),
        (lambda: simulate("low", -1), "from 0 up"),
        (lambda: Timeline(exposure_s=10), "exposure cannot last 10 s"),
        (lambda: Timeline(baseline_s=math.nan), "baseline cannot last nan s"),
        (lambda: Timeline(recovery_s=-1), "recovery cannot last -1 s"),
    ],
)
def test_senseless_arguments_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
