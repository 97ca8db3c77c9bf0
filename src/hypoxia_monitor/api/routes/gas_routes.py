"""The check before the gas, the test alarm, and the permission that a valve follows."""

from fastapi import APIRouter, Response

from hypoxia_monitor.api.dependencies import App, RunningSession, Who, answers
from hypoxia_monitor.monitor.live import actions
from hypoxia_monitor.monitor.models.checks import Check
from hypoxia_monitor.monitor.models.fields import Strict
from hypoxia_monitor.monitor.models.views import SessionView

router = APIRouter(prefix="/api", tags=["gas"])

_VIEW = answers(SessionView)


class Permission(Strict):
    permitted: bool


@router.get("/checks")
def list_checks(app: App) -> list[Check]:
    """For each running session, what is in place for an exposure and what is amiss."""
    return sorted((session.check() for session in app.monitor.sessions), key=lambda c: c.chair)


@router.post("/sessions/{session_id}/gas", responses=_VIEW)
def set_gas(
    wanted: Permission, session: RunningSession, app: App, who: Who, response: Response
) -> SessionView:
    """Withhold the gas, or permit it again. Outside an exposure, that holds for the next."""
    app.monitor.act(actions.permit_gas if wanted.permitted else actions.stop_gas, session, who.name)
    app.answer_when_stored(response)
    return session.view


@router.post("/sessions/{session_id}/test-alarm", responses=_VIEW)
def raise_test_alarm(
    session: RunningSession, app: App, who: Who, response: Response
) -> SessionView:
    """Raise the high alarm `test`. It sounds and withholds the gas, and ends when acknowledged."""
    app.monitor.act(actions.raise_test_alarm, session, who.name)
    app.answer_when_stored(response)
    return session.view


@router.post("/sessions/{session_id}/test-alarm/heard", responses=_VIEW)
def confirm_test_heard(
    session: RunningSession, app: App, who: Who, response: Response
) -> SessionView:
    """End the test alarm, and state that it was heard."""
    app.monitor.act(actions.confirm_test_heard, session, who.name)
    app.answer_when_stored(response)
    return session.view
