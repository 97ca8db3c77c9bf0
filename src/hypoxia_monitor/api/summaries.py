"""How each session went, for whoever is about to put the same person in a chair again."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pydantic import AwareDatetime

from hypoxia_monitor.core.signal.markers import is_faint
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.hub import Broadcast
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.messages import LogEvent, SessionChanged
from hypoxia_monitor.monitor.models.views import EarlierBaseline, EndReason, Subject, baseline_of
from hypoxia_monitor.monitor.review.corrected_log import logbook_of
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.record import SessionRecord


class Outcome(Model):
    session: str
    subject: str | None
    """Null for a replay or a simulated signal, which says nothing of the person."""
    started_at: AwareDatetime
    origin: Origin
    fainted: bool
    """By a marker, or as the reason why the exposure ended."""
    duration_s: float
    exposure_s: float
    end_reason: EndReason | None
    presyncope_alarms: int
    """Those that sounded, and were not marked false."""


class _Summary(NamedTuple):
    outcome_json: bytes
    subject: str | None
    baseline: EarlierBaseline | None


class Summaries:
    """That of an ended session is kept until it is corrected. For one thread at a time."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._settled: dict[str, _Summary] = {}
        self._changed: set[str] = set()

    def outcomes_json(self) -> list[bytes]:
        """Newest first."""
        return [summary.outcome_json for summary in self._all()]

    def subjects(self) -> Iterator[Subject]:
        baselines = defaultdict[str | None, list[EarlierBaseline]](list)
        for _, code, baseline in reversed(self._all()):
            baselines[code] += [baseline] if baseline else []
        for subject in self._monitor.archive.catalog.subjects():
            yield subject.model_copy(update={"baselines": tuple(baselines[subject.code])})

    def note_change(self, message: Broadcast) -> None:
        if isinstance(message, LogEvent | SessionChanged):
            self._changed.add(message.session)

    def _all(self) -> list[_Summary]:
        while self._changed:
            self._settled.pop(self._changed.pop(), None)
        found = (
            self._settled.get(each) or self._read(each)
            for each in self._monitor.archive.session_ids()
        )
        return list(filter(None, found))

    def _read(self, session_id: str) -> _Summary | None:
        if (record := self._monitor.archive.record(session_id)) is None:
            return None
        outcome, view = _outcome(record, self._monitor.archive.course(session_id)), record.view
        summary = _Summary(outcome.model_dump_json().encode(), view.subject, baseline_of(view))
        if view.ended_at:
            self._settled[session_id] = summary
        return summary


def _outcome(record: SessionRecord, log: list[LogEvent]) -> Outcome:
    view, logbook = record.view, logbook_of(record, log)
    is_marked = any(is_faint(marker.text) for marker in logbook.markers)
    return Outcome(
        session=view.id,
        subject=view.subject if view.origin is Origin.LIVE else None,
        started_at=view.started_at,
        origin=view.origin,
        fainted=is_marked or logbook.end_reason == EndReason.FAINTED,
        duration_s=logbook.duration_s,
        exposure_s=logbook.exposure_s,
        end_reason=EndReason(logbook.end_reason) if logbook.end_reason else None,
        presyncope_alarms=logbook.n_presyncope,
    )
