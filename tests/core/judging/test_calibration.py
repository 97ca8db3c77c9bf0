import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Calibration, Judgement, ThresholdOrigin
from hypoxia_monitor.core.settings import (
    Phase,
    PipelineSettings,
    Recalibrate,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from tests.support.piping import band, blocks, collapse, during, feed, rest, run


def slowish(seconds):
    return rest(seconds) + band(2, 6, 7, seconds)


def controlled(eeg, controls, **settings):
    pipeline = Pipeline(PipelineSettings(**settings))
    for time_s, control in controls.items():
        pipeline.schedule(TimedControl(time_s, control))
    return feed(pipeline, blocks(eeg)), pipeline.calibration


@pytest.mark.parametrize("baseline", [None, (0, 60)])
def test_the_default_holds_for_a_minute_and_then_the_subjects_own_threshold(baseline):
    results = run(slowish(70), baseline=baseline)
    *before, after = results.of(Calibration)
    assert {(c.threshold, c.origin, c.collecting) for c in before} == {(0.125, "default", True)}
    assert [c.collected_s for c in before] == list(range(0, 60, 4))
    assert (after.time_s, after.origin, after.collecting) == (60, "calibrated", False)
    assert (after.baseline.start_s, after.baseline.end_s) == (0, 60)
    assert after.baseline.pt == np.median(results.pts[:15])
    assert after.threshold == pytest.approx(0.7 * after.baseline.pt, abs=5e-4)
    assert results.of(Judgement)[-1].threshold == after.threshold


def test_a_fast_baseline_does_not_raise_the_threshold_past_the_papers_range():
    assert run(rest(60) + band(15, 30, 8, 60)).of(Calibration)[-1].threshold == 0.13


def test_the_threshold_never_follows_a_falling_pt():
    results = run(rest(240) + band(1.5, 3.5, 30, 240) * np.linspace(-0.4, 1, 60_000).clip(0))
    assert len({judgement.threshold for judgement in results.of(Judgement)[60:]}) == 1
    assert results.loud == {Kind.PRESYNCOPE}


@pytest.mark.parametrize("baseline", [None, (0, 60)])
@pytest.mark.parametrize(
    ("eeg", "words"),
    [
        (collapse(130, 0), "slowed during"),
        (collapse(130, 50), "slowed during"),
        (rest(130) + band(1, 3, 20, 130)[:1], "too slow"),
        (rest(130) + band(2, 5, 9, 130) * during(130, 30), "Pt fell"),
    ],
)
def test_an_implausible_baseline_is_refused_and_never_learnt(eeg, words, baseline):
    states = run(eeg, baseline=baseline).of(Calibration)
    assert {(c.threshold, c.origin, c.baseline) for c in states} == {(0.125, "default", None)}
    assert words in states[-1].refusal


def test_after_a_refusal_a_good_minute_is_accepted():
    last = run(collapse(100, 5, 20)).of(Calibration)[-1]
    assert (last.origin, last.refusal) == ("calibrated", None)
    assert last.baseline.start_s >= 20


@pytest.mark.parametrize("baseline", [None, (0, 60)])
def test_seconds_that_are_not_clean_do_not_count(baseline):
    eeg = np.where(during(80, 20, 22), np.nan, rest(80))
    assert run(eeg, baseline=baseline).of(Calibration)[-1].baseline.end_s == 62


def test_a_given_baseline_is_taken_whole_in_any_phase():
    _, last = controlled(rest(100), {0: SetPhase(Phase.EXPOSURE)}, baseline=(10, 90))
    assert (last.baseline.start_s, last.baseline.end_s) == (10, 90)


def test_a_given_baseline_that_is_too_short_is_refused():
    last = run(rest(80), baseline=(0, 20)).of(Calibration)[-1]
    assert (last.origin, last.collecting) == ("default", False)
    assert "60 s are needed" in last.refusal


@pytest.mark.parametrize("phase", [Phase.EXPOSURE, Phase.RECOVERY])
def test_nothing_is_learnt_outside_the_baseline_phase(phase):
    _, last = controlled(rest(130), {40: SetPhase(phase), 50: Recalibrate()})
    assert (last.origin, last.collecting) == ("default", False)
    assert "baseline phase" in last.refusal


def test_the_old_threshold_holds_until_a_new_baseline_is_accepted():
    eeg = np.where(during(140, 70), slowish(140), rest(140))
    results, last = controlled(eeg, {72: Recalibrate()})
    thresholds = [judgement.threshold for judgement in results.of(Judgement)]
    assert set(thresholds[60:132]) == {0.128}
    assert thresholds[132] == last.threshold < 0.12
    assert last.baseline.start_s == 72


def test_a_threshold_by_hand_wins_until_it_is_taken_back():
    results, last = controlled(rest(80), {70: SetThreshold(None)}, threshold=0.09)
    assert {c.origin for c in results.of(Calibration)[:-1]} == {ThresholdOrigin.MANUAL}
    assert {judgement.threshold for judgement in results.of(Judgement)[:70]} == {0.09}
    assert (last.threshold, last.origin) == (0.128, "calibrated")
