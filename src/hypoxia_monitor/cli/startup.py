"""The sessions that `serve` is told to start."""

from typing import Any

from pydantic import ValidationError

from hypoxia_monitor.api.service_settings import explain
from hypoxia_monitor.cli.console import warn
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live import actions
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.service import Monitor

WHO = Message("who_command_line", "command line")


def plans_for(
    streams: list[str], subjects: list[str], channels: ChannelSettings | None
) -> list[SessionPlan]:
    if len(set(streams)) < len(streams):
        raise InputError("A --stream is given twice. Give each one once.")
    if len(subjects) == 1 < len(streams):
        warn(
            f"All streams are stored as subject {subjects[0]}. Repeat --subject to tell them apart."
        )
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
    if resumed and (
        plan.subject not in (None, resumed.view.subject) or plan.rule != resumed.view.rule
    ):
        monitor.roster.end(
            resumed,
            WHO,
            Message("ended_for_another", "Ended, to start one with another subject or rule"),
        )
        resumed = None
    if resumed is None:
        monitor.roster.start(plan, WHO)
        monitor.flush([])
        return
    warn(f"Session {resumed.id} goes on with its threshold. End it first if the person is another.")
    monitor.act(actions.follow_command_line, resumed, plan, WHO)
