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
    doubt = None
    if resumed and _is_replaced(resumed, plan):
        doubt = _REPLACED if resumed.is_at_risk() else None
        monitor.roster.end(
            resumed,
            WHO,
            Message("ended_for_another", "Ended, to start one with another subject or rule"),
        )
        resumed = None
    if resumed is None:
        if plan.subject and plan.subject in (each.view.subject for each in monitor.sessions):
            warn(f"{plan.subject} is in several chairs. Repeat --subject to tell people apart.")
        monitor.roster.start(plan, WHO, doubt=doubt)
        monitor.flush([])
        return
    warn(f"Session {resumed.id} goes on as it was. End it first if the person is another.")
    monitor.act(actions.follow_command_line, resumed, plan, WHO)


def _is_replaced(session: Session, plan: SessionPlan) -> bool:
    """Another rule is no reason to drop the phase and the alarms of a person who is at risk."""
    is_other_subject = plan.subject not in (None, session.view.subject)
    return is_other_subject or (plan.rule != session.view.rule and not session.is_at_risk())
