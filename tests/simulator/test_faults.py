import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.simulator.faults import Fault, FaultKind


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("muscle@120+30", Fault(FaultKind.MUSCLE, 120, 30)),
        ("dead:T3@60", Fault(FaultKind.DEAD, 60, sites=("T3",))),
        (" Noisy:O1, O2=1.5@.5+2 ", Fault(FaultKind.NOISY, 0.5, 2, ("O1", "O2"), 1.5)),
        ("drift=-100", Fault(FaultKind.DRIFT, size=-100)),
        ("restart-no-id@5", Fault("restart-no-id", 5)),
    ],
)
def test_text_and_python_say_the_same(text, fault):
    assert Fault.parse(text) == fault


def test_states_last_to_the_end_and_events_do_not():
    assert Fault.parse("dead@60").end_s == math.inf
    assert Fault.parse("restart@60").end_s == 65


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mussle@1", "Choose from blinks, gaze, muscle"),
        ("muscle@1:30", "such as muscle@120"),
        ("muscle@-1", "Cannot read"),
        ("muscle@1+0", "duration above 0"),
        ("stall:T3@1", "whole stream"),
        ("dead=3", "has no size"),
        ("nan=2", "Give 0 to 1 as a share"),
        ("wrong-rate=0", "Give 0.1 to 10"),
    ],
)
def test_a_bad_fault_is_refused_with_the_remedy(text, words):
    with pytest.raises(InputError, match=words):
        Fault.parse(text)


@given(st.sampled_from(FaultKind), st.text(":=@+,.-019T ", max_size=12))
def test_any_text_gives_a_usable_fault_or_a_message(kind, rest):
    try:
        fault = Fault.parse(kind + rest)
    except InputError:
        return
    assert fault.covers(fault.start_s)
    assert math.isfinite(fault.amount)
