"""Starting, steering and ending sessions."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from hypoxia_monitor.api.dependencies import (
    NOT_YET_STORED,
    AnySession,
    App,
    RunningSession,
    Who,
    answers,
    stored_record,
)
from hypoxia_monitor.api.reading import IN_TURN, json_list, json_of
from hypoxia_monitor.core.alarms.board import LONGEST_SILENCE_S
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.signal.markers import blood_pressure_text
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live import actions
from hypoxia_monitor.monitor.models.changes import SessionChange
from hypoxia_monitor.monitor.models.fields import Name, Strict
from hypoxia_monitor.monitor.models.log import LogEntry
from hypoxia_monitor.monitor.models.messages import History, SoundChanged
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.models.views import SessionView
from hypoxia_monitor.monitor.people.erasing import plan_erasing_session
from hypoxia_monitor.monitor.people.intent import carry_out
from hypoxia_monitor.monitor.people.moving import plan_move
from hypoxia_monitor.monitor.review.corrected_log import CourseView, course_view
from hypoxia_monitor.monitor.service import HAS_ENDED
from hypoxia_monitor.monitor.slips import check_unchanged

router = APIRouter(prefix="/api", tags=["sessions"])


class NewMarker(Strict):
    text: Name
    """Such as "symptoms", "oxygen on" or "fainted"."""


class BloodPressure(Strict):
    """In mmHg."""

    systolic: Annotated[int, Field(ge=30, le=300)]
    diastolic: Annotated[int, Field(ge=10, le=200)]


class Acknowledgement(Strict):
    kind: Kind | None = None
    """Null acknowledges every alarm that stands."""


class Pause(Strict):
    seconds: Annotated[float, Field(ge=0, le=LONGEST_SILENCE_S)] = LONGEST_SILENCE_S
    """0 ends a pause."""


class Replay(Strict):
    speed: Annotated[float, Field(ge=0.25, le=60)] = 1.0


class SessionHistory(History):
    course: CourseView


_VIEW = answers(SessionView)


@router.get("/sessions", response_model=list[SessionView], dependencies=IN_TURN)
def list_sessions(
    app: App,
    subject: str | None = None,
    limit: Annotated[int, Query(ge=1, le=500)] = 100,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> Response:
    """Running and past sessions, newest first."""
    archive = app.monitor.archive
    return json_list(archive.sessions(subject and archive.known_spelling(subject), limit, offset))


@router.post("/sessions", status_code=201, responses=_VIEW)
def start_session(
    plan: SessionPlan, app: App, who: Who, response: Response, second_amplifier: bool = False
) -> SessionView:
    """Start monitoring a stream, waiting for it if need be. Settings fill what is left out.

    `second_amplifier`: the subject is meant to have another running session too.
    """
    plan = app.settings.complete(plan)
    session = app.monitor.roster.start(plan, who.name, once_a_subject=not second_amplifier)
    app.answer_when_stored(response, session)
    return session.view


@router.get("/sessions/{session_id}", dependencies=IN_TURN)
def get_session(record: AnySession) -> SessionView:
    """A running or past session."""
    return record.view


@router.patch("/sessions/{session_id}", responses=_VIEW)
def change_session(
    wanted: SessionChange, session_id: str, app: App, who: Who, response: Response
) -> SessionView:
    """Set the subject, phase, protocol, threshold, limits, channels, gas, streams or end reason."""
    monitor, given = app.monitor, wanted.model_fields_set - {"was"}
    if session := monitor.session(session_id):
        monitor.act(actions.change, session, wanted, who.name)
        app.answer_when_stored(response, session)
    elif (view := stored_record(session_id, app).view) and given == {"subject"}:
        check_unchanged(view, wanted.was)
    else:
        raise ConflictError(HAS_ENDED)
    plan = partial(plan_move, monitor, session_id, wanted.subject, who.name)
    if "subject" in given and not carry_out(monitor, plan):
        response.status_code = NOT_YET_STORED
    return session.view if session else stored_record(session_id, app).view


@router.delete("/sessions/{session_id}", status_code=204)
def erase_session(record: AnySession, app: App, who: Who) -> None:
    """Erase an ended session, its recording and its replays for good. Its subject stays."""
    app.erase(partial(plan_erasing_session, app.monitor, record.view.id, who.name))


@router.get("/sessions/{session_id}/history", response_model=SessionHistory, dependencies=IN_TURN)
def get_history(record: AnySession, app: App, after_s: float = 0) -> Response:
    """Epochs and minute spectra from `after_s` on, and the whole log, up to this moment."""
    history = app.monitor.archive.history(record.view.id, after_s)
    return json_of(SessionHistory(**dict(history), course=course_view(history.log)))


@router.post("/sessions/{session_id}/markers", status_code=201, responses=answers(LogEntry))
def add_marker(
    marker: NewMarker, session: RunningSession, app: App, who: Who, response: Response
) -> LogEntry:
    """Mark this moment."""
    entry = app.monitor.act(actions.mark, session, marker.text, who.name)
    app.answer_when_stored(response, session)
    return entry


@router.post("/sessions/{session_id}/blood-pressure", status_code=201, responses=answers(LogEntry))
def add_blood_pressure(
    reading: BloodPressure, session: RunningSession, app: App, who: Who, response: Response
) -> LogEntry:
    """Record a reading of this moment, as a marker such as "blood pressure: 120/80"."""
    if reading.systolic <= reading.diastolic:
        raise InputError(
            Message(
                "pressures_crossed",
                "The systolic pressure is not above the diastolic. Swap or correct them.",
            )
        )
    marker = NewMarker(text=blood_pressure_text(reading.systolic, reading.diastolic))
    return add_marker(marker, session, app, who, response)


@router.post("/sessions/{session_id}/acknowledge", responses=_VIEW)
def acknowledge(
    session: RunningSession,
    app: App,
    who: Who,
    response: Response,
    which: Acknowledgement | None = None,
) -> SessionView:
    """Clear a latched alarm, or quiet one whose condition lasts for 20 or 120 s, by its kind."""
    app.monitor.act(actions.acknowledge, session, which.kind if which else None, who.name)
    app.answer_when_stored(response)
    return session.view


@router.post("/sessions/{session_id}/oxygen", responses=_VIEW)
def oxygen_given(session: RunningSession, app: App, who: Who, response: Response) -> SessionView:
    """Acknowledge the subject's own alarms, mark "oxygen on", and start their recovery."""
    app.monitor.act(actions.oxygen_given, session, who.name)
    app.answer_when_stored(response, session)
    return session.view


@router.post("/sessions/{session_id}/calibrate", responses=_VIEW)
def calibrate(session: RunningSession, app: App, who: Who, response: Response) -> SessionView:
    """Collect a new baseline. The present threshold holds until it is accepted."""
    app.monitor.act(actions.recalibrate, session, who.name)
    app.answer_when_stored(response, session)
    return session.view


@router.post("/sessions/{session_id}/confirm-sender", responses=_VIEW)
def confirm_sender(session: RunningSession, app: App, who: Who, response: Response) -> SessionView:
    """State that the other sender which now has the stream's name is on this subject."""
    app.monitor.act(actions.confirm_sender, session, who.name)
    app.answer_when_stored(response)
    return session.view


@router.post("/sessions/{session_id}/end", responses=_VIEW)
def end_session(session: RunningSession, app: App, who: Who, response: Response) -> SessionView:
    """Stop monitoring, clear the alarms and close the recording."""
    if not app.monitor.roster.end(session, who.name):
        response.status_code = NOT_YET_STORED
    return session.view


@router.post("/sessions/{session_id}/replay", status_code=201)
def replay(record: AnySession, app: App, who: Who, how: Replay | None = None) -> SessionView:
    """Play the recording into a new session, which is marked as replayed and ends with it."""
    return app.players.replay(record.view, (how or Replay()).speed, who.name).view


@router.post("/sound-pause", responses=answers(SoundChanged))
def pause_sound(app: App, who: Who, response: Response, pause: Pause | None = None) -> SoundChanged:
    """Pause the sound of every chair on every dashboard. A new high alarm ends the pause."""
    app.monitor.pause_sound((pause or Pause()).seconds, who.name)
    app.answer_when_stored(response)
    return SoundChanged(sound_paused_s=app.monitor.sound.paused_s())
