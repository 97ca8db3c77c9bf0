"""How each session went, for whoever is about to put the same person in a chair again."""

import math

from pydantic import AwareDatetime

from hypoxia_monitor.analysis.offline.events import Event, event_of
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.messages import LogEvent
from hypoxia_monitor.monitor.models.views import EndReason
from hypoxia_monitor.monitor.review.corrected_log import logbook_of
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.record import SessionRecord


class Outcome(Model):
    session: str
    subject: str | None
    started_at: AwareDatetime
    origin: Origin
    fainted: bool
    """By a marker, or as the reason why the exposure ended."""
    exposure_s: float
    end_reason: EndReason | None
    presyncope_alarms: int
    """Those that sounded, and were not marked false."""


class Outcomes:
    """Those of earlier runs are read once: only this run's log can change them."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._settled: dict[str, Outcome] = {}

    def all(self) -> list[Outcome]:
        """Newest first."""
        archive = self._monitor.archive
        recent = {record.view.id: record for record in archive.journal.records()}
        outcomes = [
            _outcome(record, self._monitor.history(session_id, math.inf).log)
            for session_id, record in recent.items()
        ]
        for session_id in archive.catalog.session_ids() - recent.keys():
            if session_id not in self._settled and (record := archive.catalog.session(session_id)):
                self._settled[session_id] = _outcome(record, archive.catalog.course(session_id))
            outcomes += filter(None, [self._settled.get(session_id)])
        return sorted(outcomes, key=lambda outcome: outcome.started_at, reverse=True)


def _outcome(record: SessionRecord, log: list[LogEvent]) -> Outcome:
    view, logbook = record.view, logbook_of(record, log)
    is_marked = any(event_of(marker.text) is Event.FAINTED for marker in logbook.markers)
    return Outcome(
        session=view.id,
        subject=view.subject,
        started_at=view.started_at,
        origin=view.origin,
        fainted=is_marked or view.end_reason is EndReason.FAINTED,
        exposure_s=logbook.exposure_s,
        end_reason=view.end_reason,
        presyncope_alarms=logbook.n_presyncope,
    )
