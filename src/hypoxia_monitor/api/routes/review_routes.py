"""Looking back at a running or ended session, and putting its log right."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from hypoxia_monitor.api.background.eeg_excerpts import Excerpt
from hypoxia_monitor.api.dependencies import AnySession, App, Who, answers
from hypoxia_monitor.api.downloads import recording_of
from hypoxia_monitor.api.reading import IN_TURN, json_list
from hypoxia_monitor.api.summaries import Outcome
from hypoxia_monitor.monitor.models.log import Correction, LogEntry
from hypoxia_monitor.monitor.models.messages import TraceMessage
from hypoxia_monitor.monitor.models.views import Erasure
from hypoxia_monitor.monitor.review.correcting import correct

router = APIRouter(prefix="/api", tags=["review"])


@router.get("/sessions/{session_id}/eeg", response_model=list[TraceMessage])
def get_eeg(
    record: AnySession,
    app: App,
    start_s: Annotated[int, Query(ge=0, le=10**8)],
    length_s: Annotated[int, Query(ge=1, le=60)] = 10,
) -> Response:
    """The recorded EEG, filtered as for Pt, in traces of about a second. A gap has none."""
    excerpt = Excerpt(
        session=record.view.id,
        path=recording_of(app.monitor, record),
        channels=record.view.channels,
        start_s=start_s,
        end_s=start_s + length_s,
    )
    return Response(app.eeg_reader.read(excerpt), media_type="application/json")


@router.post("/sessions/{session_id}/corrections", status_code=201, responses=answers(LogEntry))
def add_correction(
    wanted: Correction, record: AnySession, app: App, who: Who, response: Response
) -> LogEntry:
    """Judge an alarm, or add, correct or withdraw a marker or a phase. A running chair follows."""
    entry = correct(app.monitor, record.view.id, wanted, who.name)
    app.answer_when_stored(response, *filter(None, [app.monitor.session(record.view.id)]))
    return entry


@router.get("/erasures", dependencies=IN_TURN)
def list_erasures(app: App) -> list[Erasure]:
    """When a subject or a session was erased, and by whom. Oldest first."""
    return app.monitor.archive.catalog.erasures()


@router.get("/outcomes", response_model=list[Outcome], dependencies=IN_TURN)
def list_outcomes(app: App) -> Response:
    """How each session went, by its corrected log. Newest first."""
    return json_list(app.summaries.outcomes_json())
