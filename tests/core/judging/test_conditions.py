"""Invariants of the state machine, over any sequence of verdicts and gaps."""

from hypothesis import given, settings
from hypothesis import strategies as st

from hypoxia_monitor.core.alarms.kinds import Kind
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
