"""Invariants of the state machine, over any sequence of verdicts and gaps."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.judging.conditions import Conditions, Verdict
from hypoxia_monitor.core.results import Relapse
from hypoxia_monitor.core.settings import Rule

HIGH = {Kind.PRESYNCOPE, Kind.FLAT_EEG}
GAP = "a gap of 1 s"
spells = st.lists(st.tuples(st.sampled_from([*Verdict, GAP]), st.integers(1, 12)), max_size=12)
histories = spells.map(lambda found: [verdict for verdict, n in found for _ in range(n)])


@settings(max_examples=200)
@given(histories, st.sampled_from(Rule))
def test_invariants(history, rule):
    conditions, unjudged_s, reported = Conditions(rule), 0, set()
    for time_s, verdict in enumerate(history):
        before = set(conditions.present)
        if verdict == GAP:
            conditions.pass_unjudged(time_s, 1.0, "why")
        else:
            conditions.judge(time_s, verdict, "why")
        now = set(conditions.present)

        if verdict in (Verdict.SLOW, Verdict.SLOW_THEN_FLAT):
            assert Kind.PRESYNCOPE in now
        else:
            assert Kind.PRESYNCOPE not in now - before
        if Kind.PRESYNCOPE in before - now:
            assert verdict is Verdict.HEALTHY
        if verdict in (GAP, Verdict.UNKNOWN, Verdict.FLAT, Verdict.SLOW_THEN_FLAT):
            assert before & HIGH <= now

        unjudged_s = unjudged_s + 1 if verdict in (GAP, Verdict.UNKNOWN, Verdict.FLAT) else 0
        if unjudged_s >= 8:
            assert now & {Kind.POOR_SIGNAL, Kind.FLAT_EEG}
        elif not unjudged_s:
            assert Kind.POOR_SIGNAL not in now

        for change in conditions.changes:
            if isinstance(change, Relapse):
                assert Kind.PRESYNCOPE in before & now
                continue
            assert change.present != (change.kind in reported)
            reported ^= {change.kind}
        conditions.changes.clear()
        assert reported == now


VERDICTS = dict(zip("hvsfb?", Verdict, strict=True))


def changes(letters, rule=Rule.GUARDED):
    """A letter a second: healthy, hovering, slow, flat, both slow and flat, unknown."""
    conditions = Conditions(rule)
    for time_s, letter in enumerate(letters, 1):
        conditions.judge(time_s, VERDICTS[letter], "why")
    return ", ".join(
        f"{c.time_s} " + ("relapse" if isinstance(c, Relapse) else "-+"[c.present] + c.kind)
        for c in conditions.changes
    )


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("s" + "h" * 10, "1 +presyncope, 11 -presyncope"),
        ("s" + "h" * 9 + "v" + "h" * 10, "1 +presyncope, 21 -presyncope"),
        ("s" + "h" * 9 + "?" + "h" * 10, "1 +presyncope, 21 -presyncope"),
        ("shhsvvvss", "1 +presyncope, 8 relapse"),
        ("hhhshffhshhhb", "4 +presyncope, 13 relapse"),
        ("ffhffhfffhhfhh?hhh", "9 +flat_eeg, 18 -flat_eeg"),
        ("bbb", "1 +presyncope, 3 +flat_eeg"),
        ("?" * 8, "8 +poor_signal"),
        ("???????h??????ffh", "16 +poor_signal, 17 -poor_signal"),
        ("?" * 8 + "fff", "8 +poor_signal, 11 +flat_eeg, 11 -poor_signal"),
    ],
)
def test_how_many_seconds_begin_and_end_each_alarm(letters, expected):
    assert changes(letters) == expected


def test_by_the_papers_rule_one_healthy_second_ends_the_alarm():
    assert changes("svh", Rule.PAPER) == "1 +presyncope, 3 -presyncope"


def test_a_long_gap_counts_as_two_seconds_and_the_first_cause_stays():
    conditions = Conditions(Rule.GUARDED)
    for time_s in range(1, 7):
        conditions.pass_unjudged(time_s, 100, f"gap {time_s}")
    detail = "The pre-syncope alarm cannot judge: gap 4"
    assert conditions.changes == [Condition(Kind.POOR_SIGNAL, True, 4, detail)]


def test_a_pt_that_settles_under_three_quarters_of_the_baseline_is_a_caution_up_to_four_fifths():
    conditions = Conditions(Rule.GUARDED)
    for time_s, pt in enumerate([0.37] * 8 + [0.399] * 8 + [0.4] * 8 + [0.375] * 8, 1):
        conditions.consider_epoch(time_s, pt, None, 0.5)
    assert [(c.time_s, c.present) for c in conditions.changes] == [(8, True), (21, False)]


def test_a_presyncope_alarm_takes_the_place_of_a_caution_and_of_threshold_low():
    conditions = Conditions(Rule.GUARDED)
    for time_s in (1, 3):
        conditions.consider_epoch(time_s, 0.1, "why", None)
        conditions.consider_threshold(time_s, 0.1, 0.05, 0.12)
        conditions.judge(time_s + 1, Verdict.SLOW, "")
    assert [(c.time_s, c.kind, c.present) for c in conditions.changes] == [
        (1, Kind.CAUTION, True),
        (1, Kind.THRESHOLD_LOW, True),
        (2, Kind.PRESYNCOPE, True),
        (2, Kind.CAUTION, False),
        (3, Kind.THRESHOLD_LOW, False),
    ]


def test_threshold_low_ends_after_ten_judged_seconds_or_with_the_own_threshold():
    conditions = Conditions(Rule.GUARDED)
    for time_s, pt in enumerate([0.12, 0.1, *[0.12] * 9, 0.1, None, *[0.12] * 10, 0.1], 1):
        conditions.consider_threshold(time_s, pt, 0.05, 0.12)
    conditions.consider_threshold(25, 0.1, 0.12, 0.12)
    assert [change.time_s for change in conditions.changes] == [2, 23, 24, 25]
    assert not conditions.present


def test_flat_seconds_too_few_for_flat_eeg_can_be_what_poor_signal_names():
    conditions = Conditions(Rule.GUARDED)
    for time_s, verdict in enumerate([Verdict.UNKNOWN] * 7 + [Verdict.FLAT]):
        conditions.judge(time_s, verdict, verdict.name)
    assert conditions.present == {Kind.POOR_SIGNAL: "The pre-syncope alarm cannot judge: FLAT"}
