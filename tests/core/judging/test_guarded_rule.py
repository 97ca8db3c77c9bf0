"""From the evidence of each second to the alarm's Pt."""

import pytest

from hypoxia_monitor.core.judging import guarded_rule
from hypoxia_monitor.core.judging.guarded_rule import GuardedRule
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.judging.resting import rest_of
from tests.support.seconds import second

THRESHOLD = 0.12


@pytest.fixture
def see(monkeypatch):
    """After ten seconds of rest, gives seconds of chosen evidence. Returns each one's alarm Pt."""
    rule, rest, examine, now_s = GuardedRule(), rest_of([second()]), guarded_rule.examine, [0]

    def see(evidences, signal=Signal.CLEAR, pt=0.08, after_s=0, threshold=THRESHOLD, **shown):
        alarm_pts = []
        now_s[0] += after_s
        for chosen in evidences:
            monkeypatch.setattr(
                guarded_rule,
                "examine",
                lambda *a, e=chosen, **k: examine(*a, **k)._replace(evidence=e),
            )
            now_s[0] += 1
            rule.observe(second(now_s[0], pt, **shown), signal, rest, 10.0, is_rest_slow=False)
            alarm_pts.append(rule.alarm_pt(threshold))
        return alarm_pts

    assert see([0] * 10) == [None] * 2 + [pytest.approx(1.15 * THRESHOLD)] * 8
    return see


def alarms(alarm_pts):
    return [pt is not None and pt < THRESHOLD for pt in alarm_pts]


def test_certain_evidence_confirms_a_low_pt_in_four_seconds_and_then_pt_itself_is_given(see):
    alarm_pts = see([1] * 4)
    assert alarms(alarm_pts) == [False] * 3 + [True]
    assert alarm_pts == sorted(alarm_pts, reverse=True)
    assert alarm_pts[-1] == pytest.approx(0.08)


def test_jolts_of_three_seconds_do_not_alarm_but_bursts_of_four_do(see):
    assert not any(alarms(see([1] * 3 + [0] * 20 + [1] * 3 + [0] * 20)))
    assert sum(alarms(see(([1] * 4 + [0] * 4) * 3))) >= 3


def test_doubt_never_adds_up_to_an_alarm(see):
    assert not any(alarms(see([0.54] * 100)))


def test_evidence_does_not_alarm_while_pt_is_above_the_threshold(see):
    assert see([1] * 20, pt=0.121)[-1] == pytest.approx(0.121)


@pytest.mark.parametrize(("threshold", "expected"), [(0.1, 0.115), (0.15, 0.1725), (0.5, 0.1725)])
def test_only_a_threshold_far_above_the_papers_needs_no_evidence(see, threshold, expected):
    assert see([0], threshold=threshold) == [pytest.approx(expected)]


@pytest.mark.parametrize(("n_slow", "expected"), [(1, False), (2, True)])
def test_a_suppressed_eeg_continues_the_slowing_before_it(see, n_slow, expected):
    see([1] * n_slow)
    assert alarms(see([0] * 30, size=3.4))[-1] is expected


@pytest.mark.parametrize(("pt", "expected"), [(0.08, pytest.approx(0.08)), (0.2, None)])
def test_a_flat_eeg_confirms_a_low_pt_before_it(see, pt, expected):
    see([0] * 6, pt=pt)
    assert see([0] * 4, Signal.FLAT)[-1] == expected


@pytest.mark.parametrize(("after_s", "expected"), [(10, True), (11, False)])
def test_evidence_outlasts_a_short_gap_but_not_a_long_one(see, after_s, expected):
    see([1] * 3)
    assert alarms(see([1], after_s=after_s)) == [expected]
