"""The sessions that `serve` is told to start."""

from typing import Any

from pydantic import ValidationError

from hypoxia_monitor.api.service_settings import explain
from hypoxia_monitor.cli.console import warn
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live import actions
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.people.codes import are_alike
from hypoxia_monitor.monitor.service import Monitor

WHO = Message("who_command_line", "command line")
_REPLACED = Message(
    "replaced_at_risk", "The last session on this stream was in exposure or in alarm when it ended."
)


def plans_for(
    streams: list[str], subjects: list[str], channels: ChannelSettings | None
) -> list[SessionPlan]:
    if len(set(streams)) < len(streams):
        raise InputError("A --stream is given twice. Give each one once.")
    if len(subjects) == 1 < len(streams):
        subjects = subjects * len(streams)
    if subjects and len(subjects) != len(streams):
        raise InputError("Each --subject belongs to a --stream. Give as many of both, in order.")
    own: dict[str, Any] = {"channels": channels} if channels else {}
    try:
        return [
            SessionPlan(stream=stream, subject=subjects[i] if subjects else None, **own)
            for i, stream in enumerate(streams)
        ]
    except ValidationError as error:
        raise InputError(explain(error.errors())) from None


def start_or_resume(monitor: Monitor, plan: SessionPlan) -> None:
    """The same command after a crash finds its session running. Another subject gets a new one."""
    resumed = next((each for each in monitor.sessions if each.view.stream == plan.stream), None)
    doubt, code = None, plan.subject and monitor.archive.known_spelling(plan.subject)
    if resumed and _is_replaced(resumed, code, plan):
        doubt = _REPLACED if resumed.is_at_risk() else None
        monitor.roster.end(
            resumed,
            WHO,
            Message("ended_for_another", "Ended, to start one with another subject or rule"),
        )
        resumed = None
    if resumed is None:
        if code:
            _warn_of_slips(monitor, code)
        monitor.roster.start(plan, WHO, doubt=doubt)
        monitor.flush([])
        return
    warn(f"Session {resumed.id} goes on as it was. End it first if the person is another.")
    monitor.act(actions.follow_command_line, resumed, plan, WHO)


def _warn_of_slips(monitor: Monitor, code: str) -> None:
    known = monitor.archive.codes()
    if code in (each.view.subject for each in monitor.sessions):
        warn(f"{code} is in several chairs. Repeat --subject to tell people apart.")
    if code not in known and (alike := sorted(each for each in known if are_alike(code, each))):
        warn(f"{code} is a new subject. If you meant {' or '.join(alike)}, move the session.")


def _is_replaced(session: Session, code: str | None, plan: SessionPlan) -> bool:
    """Another rule is no reason to drop the phase and the alarms of a person who is at risk.

    Nor is the command's old code, if an operator has moved the session away from it.
    """
    earlier = [(move.was or "").casefold() for move in session.context.archive.moves(session.id)]
    is_other_subject = code and code != session.view.subject and code.casefold() not in earlier
    return bool(is_other_subject) or (plan.rule != session.view.rule and not session.is_at_risk())
