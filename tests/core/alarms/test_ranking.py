from dataclasses import replace

from pydantic import TypeAdapter

from hypoxia_monitor.core.alarms.board import Alarm, AlarmBoard, State
from hypoxia_monitor.core.alarms.kinds import Kind, priority_of
from hypoxia_monitor.core.settings import Phase


def alarm(kind, state=State.ACTIVE):
    return Alarm(kind, priority_of(kind, Phase.EXPOSURE), state, 0.0, "", sounding=True)


def test_priority_ranks_first_then_danger_then_what_lasts_then_the_kind():
    ranked = (
        alarm(Kind.FLAT_EEG, State.ACKNOWLEDGED),
        alarm(Kind.THRESHOLD_LOW),
        alarm(Kind.PULSE_LOW),
        alarm(Kind.EXPOSURE_TIME),
        alarm(Kind.PRESYNCOPE, State.LATCHED),
        alarm(Kind.SPO2_LOW, State.LATCHED),
        alarm(Kind.MONITOR_FAULT),
        alarm(Kind.NO_DATA),
        alarm(Kind.UNMARKED_EXPOSURE),
        alarm(Kind.NO_VITALS),
        alarm(Kind.RECORDING_FAILED),
        alarm(Kind.CAUTION),
        alarm(Kind.BAD_CHANNEL),
    )
    assert AlarmBoard(reversed(ranked)).alarms == ranked


def test_the_eeg_needs_oxygen_first_then_vital_signs_then_time_then_what_is_over():
    kinds_by_danger = {}
    for kind in Kind:
        kinds_by_danger.setdefault(alarm(kind).danger, set()).add(kind)
    assert kinds_by_danger.pop(0)
    assert [kinds for _, kinds in sorted(kinds_by_danger.items(), reverse=True)] == [
        {Kind.FAINTED, Kind.PRESYNCOPE, Kind.FLAT_EEG, Kind.THRESHOLD_LOW},
        {Kind.SPO2_LOW, Kind.PULSE_LOW, Kind.PULSE_HIGH, Kind.PULSE_DROP},
        {Kind.EXPOSURE_TIME},
    ]
    over = [replace(alarm(kind), state=State.LATCHED) for kind in (Kind.SPO2_LOW, Kind.FLAT_EEG)]
    assert 0 < over[0].danger < over[1].danger < min(kinds_by_danger)


def test_a_stored_alarm_is_ranked_anew_and_sent_with_its_ranks():
    as_json, wanted = TypeAdapter(Alarm), alarm(Kind.PRESYNCOPE, State.LATCHED)
    stored = {"kind": "presyncope", "priority": "high", "state": "latched", "since_s": 0.0}
    stored |= {"detail": "", "sounding": True}
    for ranks in ({}, {"urgency": -1, "danger": 0}):
        sent = as_json.dump_python(as_json.validate_python(stored | ranks))
        assert sent == stored | {"urgency": wanted.urgency, "danger": wanted.danger}
