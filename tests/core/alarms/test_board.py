import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from hypoxia_monitor.core.alarms.board import Alarm, AlarmBoard, SoundPause, State
from hypoxia_monitor.core.alarms.kinds import Condition, Kind, Priority
from hypoxia_monitor.core.settings import Phase

kinds = st.sampled_from([Kind.PRESYNCOPE, Kind.FLAT_EEG, Kind.SPO2_LOW, Kind.NO_DATA, Kind.CAUTION])
PHYSIOLOGICAL = {Kind.PRESYNCOPE, Kind.FLAT_EEG, Kind.SPO2_LOW, Kind.PULSE_LOW, Kind.PULSE_HIGH}
QUIET_S = {Kind.PRESYNCOPE: 20, Kind.FLAT_EEG: 20}
URGENCY = [Priority.LOW, Priority.MEDIUM, Priority.HIGH]


class Experiment(RuleBasedStateMachine):
    """Compares the board with a plain account of what is present and what is unanswered."""

    def __init__(self):
        super().__init__()
        self.board, self.now = AlarmBoard(), 0.0
        self.present, self.unanswered, self.quiet_until = set(), set(), {}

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
        if [a for a in changes if (a.state, a.priority) == (State.ACTIVE, Priority.HIGH)]:
            self.unanswered.add(kind)
            self.quiet_until.clear()
        if present and kind in before:
            assert URGENCY.index(after[kind].priority) >= URGENCY.index(before[kind].priority)
        (self.present.add if present else self.present.discard)(kind)
        before.pop(kind, None), after.pop(kind, None)
        assert before == after, "one alarm's cause changed another alarm"
        self.board.remind(self.now)

    @rule()
    def relapse(self):
        changes = self.board.relapse()
        assert len(changes) == (Kind.PRESYNCOPE in self.present)
        if changes:
            self.unanswered.add(Kind.PRESYNCOPE)
            self.quiet_until.clear()
        self.board.remind(self.now)

    @rule(kind=kinds)
    def acknowledge(self, kind):
        self.board.acknowledge(kind, self.now)
        if kind in self.unanswered or self.now >= self.quiet_until.get(kind, 0):
            self.quiet_until[kind] = self.now + QUIET_S.get(kind, 120)
        self.unanswered.discard(kind)

    @rule(seconds=st.sampled_from([1, 19, 20, 119, 120]))
    def wait(self, seconds):
        self.now += seconds
        self.board.remind(self.now)

    @rule()
    def restart(self):
        self.board = AlarmBoard(self.board.alarms)
        self.quiet_until.clear()
        self.board.remind(self.now)

    @invariant()
    def an_alarm_stands_while_present_or_latched(self):
        assert set(self.standing()) == self.present | (self.unanswered & PHYSIOLOGICAL)

    @invariant()
    def only_low_and_lately_acknowledged_alarms_are_silent(self):
        for kind, alarm in self.standing().items():
            is_quiet = kind not in self.unanswered and self.now < self.quiet_until.get(kind, 0)
            assert alarm.sounding == (alarm.priority is not Priority.LOW and not is_quiet)


TestExperiment = Experiment.TestCase
TestExperiment.settings = settings(max_examples=150, stateful_step_count=30)


@pytest.mark.parametrize("kind", sorted(PHYSIOLOGICAL))
def test_an_alarm_about_the_subject_is_high_latches_and_sounds_again(kind):
    board, quiet_s = AlarmBoard(), QUIET_S.get(kind, 120)
    [raised] = board.report(Condition(kind, True, 5.0, "why"), Phase.BASELINE)
    assert raised == Alarm(kind, Priority.HIGH, State.ACTIVE, 5.0, "why", sounding=True)
    assert board.report(Condition(kind, False, 6.0), Phase.BASELINE)[0].state is State.LATCHED
    assert board.acknowledge(kind, now=6)[0].state is State.CLEARED
    assert board.alarms == ()
    board.report(Condition(kind, True, 7.0), Phase.BASELINE)
    board.acknowledge(kind, now=10)
    assert board.acknowledge(kind, now=15) == []
    for now, sounds in [(9.9 + quiet_s, False), (10 + quiet_s, True)]:
        board.remind(now)
        assert board.alarms[0].sounding == sounds


def test_new_words_change_nothing_else_and_the_end_clears_all():
    board = AlarmBoard()
    for kind in (Kind.CAUTION, Kind.POOR_SIGNAL, Kind.NO_DATA, Kind.FLAT_EEG):
        board.report(Condition(kind, True, 1.0, "old"), Phase.BASELINE)
    assert board.report(Condition(Kind.NO_DATA, True, 2.0, "new"), Phase.BASELINE) == []
    assert [(a.kind, a.priority, a.since_s, a.detail) for a in board.alarms] == [
        ("flat_eeg", "high", 1.0, "old"),
        ("no_data", "medium", 1.0, "new"),
        ("poor_signal", "medium", 1.0, "old"),
        ("caution", "low", 1.0, "old"),
    ]
    assert [alarm.state for alarm in board.clear_all()] == [State.CLEARED] * 4
    assert board.alarms == ()


def test_no_data_sounds_anew_as_high_when_exposure_begins():
    board, lost = AlarmBoard(), Condition(Kind.NO_DATA, True, 5.0)
    assert board.report(lost, Phase.BASELINE)[0].priority is Priority.MEDIUM
    assert not board.acknowledge(Kind.NO_DATA, now=0)[0].sounding
    [alarm] = board.report(Condition(Kind.NO_DATA, True, 9.0), Phase.EXPOSURE)
    assert alarm.since_s == 5.0
    assert board.report(lost, Phase.EXPOSURE) == []
    assert (alarm.priority, alarm.state, alarm.sounding) == (Priority.HIGH, State.ACTIVE, True)


def test_a_new_high_alarm_or_a_relapse_ends_every_quiet_and_a_medium_one_none():
    def sounding():
        board.remind(now=1)
        return {alarm.kind for alarm in board.alarms if alarm.sounding}

    board, first = AlarmBoard(), {Kind.PRESYNCOPE, Kind.POOR_SIGNAL}
    for kind in (Kind.PRESYNCOPE, Kind.POOR_SIGNAL):
        board.report(Condition(kind, True, 0.0), Phase.EXPOSURE)
        board.acknowledge(kind, now=0)
    assert sounding() == set()
    assert [(alarm.kind, alarm.state) for alarm in board.relapse()] == [("presyncope", "active")]
    assert sounding() == first
    for kind in first:
        board.acknowledge(kind, now=1)
    assert board.report(Condition(Kind.NO_DATA, True, 1.0), Phase.EXPOSURE)[0].priority == "high"
    assert sounding() == {*first, Kind.NO_DATA}


def test_a_pause_lasts_120_s_at_most_and_only_a_new_high_alarm_ends_it():
    pause = SoundPause()
    assert pause.remaining_s(0) == 0
    pause.start(600, now=10)
    assert pause.remaining_s(10) == 120
    assert pause.remaining_s(131) == 0
    assert not pause.notice(State.ACTIVE, Priority.MEDIUM, now=20)
    assert not pause.notice(State.LATCHED, Priority.HIGH, now=20)
    assert pause.remaining_s(20) == 110
    assert pause.notice(State.ACTIVE, Priority.HIGH, now=20)
    assert pause.remaining_s(20) == 0
