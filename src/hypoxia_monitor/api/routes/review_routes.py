"""Looking back at a running or ended session, and putting its log right."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from hypoxia_monitor.api.background.eeg_excerpts import Excerpt
from hypoxia_monitor.api.deliveries import recording_of
from hypoxia_monitor.api.dependencies import AnySession, App
from hypoxia_monitor.monitor.messages import TraceMessage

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
