"""The table of "Require that it lasts" in the method, at its edges."""

import math

import pytest

from hypoxia_monitor.core.judging.guard import Finding, Guard
from tests.support.seconds import ending_at, epoch

THRESHOLD = 0.12
REST, SLOW, MARKED = (0.2, 1, 0), (0.1, 1.76, 0), (0.1, 2.26, 0)
BROAD, NOT_BROAD = (0.1, 1, 1.51), (0.1, 1, 1.49)


def guard_after(findings, epoch_pt=0.2, valid=True):
    guard = Guard()
    for time_s, finding in enumerate(findings, 1):
        guard.add(Finding(time_s, *finding), ending_at(time_s, epoch_pt, valid))
    return guard


def alarms(findings, epoch_pt=0.2, valid=True):
    return guard_after(findings, epoch_pt, valid).alarm_pt(len(findings), THRESHOLD) < THRESHOLD


@pytest.mark.parametrize(
    ("findings", "expected"),
    [
        ([MARKED] * 5 + [REST] * 3, True),
        ([MARKED] * 5 + [REST] * 4, False),
        ([REST] * 8 + [MARKED] * 4, False),
        ([REST] * 8 + [(0.1, 2.24, 0)] * 5, False),
        ([REST] * 8 + [SLOW] * 6 + [REST] * 2, True),
        ([(0.1, 1.74, 0)] * 8, False),
        ([(THRESHOLD, 100, 0)] * 8, False),
        ([(0.01, 0, 0)] * 8, False),
    ],
)
def test_a_low_pt_alarms_with_enough_seconds_of_enough_slowing(findings, expected):
    assert alarms(findings) is expected


def test_a_weaker_index_holds_the_pt_further_above_the_threshold():
    assert Finding(0, 0.05, 1.75 / 4, 0).guarded_pt(0.12) == pytest.approx(0.24)
    assert Finding(0, 0.05, 1.75, 0).guarded_pt(0.5) == 0.15


def test_five_seconds_of_the_last_16_are_needed_for_a_verdict():
    guard = guard_after([MARKED] * 5)
    assert [guard.alarm_pt(now, THRESHOLD) is None for now in (16, 17)] == [False, True]


def test_three_low_epochs_alarm_if_eight_of_their_seconds_rose_broadly():
    assert alarms([BROAD] * 8 + [NOT_BROAD] * 4, epoch_pt=0.11)
    assert not alarms([BROAD] * 7 + [NOT_BROAD] * 5, epoch_pt=0.11)
    assert not alarms([NOT_BROAD] * 3 + [BROAD] * 8 + [NOT_BROAD] * 5, epoch_pt=0.11)
    assert not alarms([BROAD] * 11, epoch_pt=0.11)
    assert not alarms([BROAD] * 12, epoch_pt=0.11, valid=False)
    assert guard_after([(0.1, 1, 9)] * 12, 0.11).alarm_pt(12, THRESHOLD) == 0.11
    assert guard_after([BROAD] * 12, THRESHOLD).alarm_pt(12, THRESHOLD) > 0.15


@pytest.mark.parametrize(
    ("n_seconds", "now", "expected"), [(8, 15, True), (7, 15, False), (8, 16, False)]
)
def test_low_epochs_count_only_while_they_and_eight_seconds_are_recent(n_seconds, now, expected):
    guard = Guard()
    for time_s in range(13 - n_seconds, 13):
        epochs = [epoch(end_s, 0.11) for end_s in (4, 8, 12)] if time_s == 12 else []
        guard.add(Finding(time_s, *BROAD), epochs)
    assert (guard.alarm_pt(now, THRESHOLD) < THRESHOLD) is expected


@pytest.mark.parametrize(
    ("findings", "expected"),
    [
        ([REST] * 7 + [(pt, math.inf, 0) for pt in (0.07, 0.05, 0.06)] + [REST] * 2, 0.07),
        ([REST] * 8 + [(pt, math.inf, 0) for pt in (0.08, 0.07, 0.06, 0.05)], 0.07),
        ([(0.05, math.inf, 0)] * 3 + [REST] * 5, 0.2),
        ([REST] * 10 + [MARKED] * 2, 0.2),
        ([REST] * 9 + [(THRESHOLD, math.inf, 0)] * 3, 0.2),
        ([MARKED] * 4 + [REST] * 6 + [MARKED] * 2, 0.2),
    ],
)
def test_a_flat_eeg_continues_three_seconds_of_slowing(findings, expected):
    guard, now = guard_after(findings), len(findings)
    for time_s in range(now + 1, now + 4):
        guard.add_flat(time_s, THRESHOLD)
    assert guard.alarm_pt(now + 3, THRESHOLD) == expected
