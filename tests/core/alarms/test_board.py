from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from hypoxia_monitor.core.alarms.board import AlarmBoard, SoundPause, State
from hypoxia_monitor.core.alarms.kinds import LATCHING, Condition, Kind, Priority
from hypoxia_monitor.core.settings import Phase

kinds = st.sampled_from([Kind.PRESYNCOPE, Kind.SPO2_LOW, Kind.NO_DATA, Kind.CAUTION])
URGENCY = [Priority.LOW, Priority.MEDIUM, Priority.HIGH]


class Experiment(RuleBasedStateMachine):
    """Compares the board with a plain account of what is present and what is unanswered."""

    def __init__(self):
        super().__init__()
        self.board, self.now = AlarmBoard(), 0.0
        self.present, self.unanswered, self.answered_at = set(), set(), {}

    def standing(self):
        return {alarm.kind: alarm for alarm in self.board.alarms}

    @rule(kind=kinds, present=st.booleans(), phase=st.sampled_from(Phase))
    def report(self, kind, present, phase):
        before = self.standing()
        changes = self.board.report(Condition(kind, present, self.now), phase)
        after = self.standing()
        if present and kind not in self.present:
            assert [alarm.state for alarm in changes] == [State.ACTIVE]
            self.unanswered.add(kind)
        if present and kind in before:
            assert URGENCY.index(after[kind].priority) >= URGENCY.index(before[kind].priority)
        (self.present.add if present else self.present.discard)(kind)
        before.pop(kind, None), after.pop(kind, None)
        assert before == after, "one alarm's cause changed another alarm"

    @rule(kind=kinds)
    def acknowledge(self, kind):
        self.board.acknowledge(kind, self.now)
        self.unanswered.discard(kind)
        self.answered_at[kind] = self.now

    @rule(seconds=st.sampled_from([1, 60, 119, 120]))
    def wait(self, seconds):
        self.now += seconds
        self.board.remind(self.now)

    @rule()
    def restart(self):
        self.board = AlarmBoard(self.board.alarms)
        self.board.remind(self.now)

    @invariant()
    def an_alarm_stands_while_present_or_latched(self):
        assert set(self.standing()) == self.present | (self.unanswered & LATCHING)

    @invariant()
    def only_low_and_lately_acknowledged_alarms_are_silent(self):
        for kind, alarm in self.standing().items():
            if alarm.priority is Priority.LOW:
                assert not alarm.sounding
            elif not alarm.sounding:
                assert kind not in self.unanswered
                assert self.now - self.answered_at[kind] < 120


TestExperiment = Experiment.TestCase
TestExperiment.settings = settings(max_examples=150, stateful_step_count=30)


def test_no_data_sounds_anew_as_high_when_exposure_begins():
    board, lost = AlarmBoard(), Condition(Kind.NO_DATA, True, 5.0)
    assert board.report(lost, Phase.BASELINE)[0].priority is Priority.MEDIUM
    assert not board.acknowledge(Kind.NO_DATA, now=0)[0].sounding
    [alarm] = board.report(lost, Phase.EXPOSURE)
    assert (alarm.priority, alarm.state, alarm.sounding) == (Priority.HIGH, State.ACTIVE, True)


def test_a_pause_lasts_120_s_at_most_and_only_a_new_high_alarm_ends_it():
    pause = SoundPause()
    pause.start(600, now=10)
    assert pause.remaining_s(10) == 120
    assert pause.remaining_s(131) == 0
    assert not pause.notice(State.ACTIVE, Priority.MEDIUM, now=20)
    assert not pause.notice(State.LATCHED, Priority.HIGH, now=20)
    assert pause.remaining_s(20) == 110
    assert pause.notice(State.ACTIVE, Priority.HIGH, now=20)
    assert pause.remaining_s(20) == 0
