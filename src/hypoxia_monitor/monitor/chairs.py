"""Which chair a session gets, and what it takes over from that chair."""

from collections.abc import Collection, Sequence

from hypoxia_monitor.monitor.models.fields import MOST_CHAIRS
from hypoxia_monitor.monitor.models.plans import CHAIR_SETUP, Chair, SessionPlan


def free_chair(stream: str, chairs: Sequence[Chair], taken: Collection[int]) -> int:
    """The free chair that remembers this stream, or else the first that remembers none."""
    streams = {chair.number: chair.stream for chair in chairs}
    free = (number for number in range(1, MOST_CHAIRS + 1) if number not in taken)
    return min(free, key=lambda n: (streams.get(n) != stream, streams.get(n) is not None))


def as_last_time(plan: SessionPlan, chairs: Sequence[Chair], taken: Collection[int]) -> SessionPlan:
    """The plan, with its chair's setup for what it leaves open.

    Without a chair, it gets the one that remembers its stream. Another amplifier takes nothing
    over, since the oximeter may have moved with the old one.
    """
    known = next((chair for chair in chairs if chair.stream == plan.stream), None)
    if known is None or known.number in taken or plan.chair not in (None, known.number):
        return plan
    fields = SessionPlan.model_fields
    left_open = [name for name in CHAIR_SETUP if getattr(plan, name) == fields[name].default]
    setup = {name: getattr(known, name) for name in left_open}
    return plan.model_copy(update=setup | {"chair": known.number})
