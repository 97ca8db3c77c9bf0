"""Subjects, known by a pseudonymous code."""

from typing import Annotated

from fastapi import APIRouter, Path, Response
from pydantic import ConfigDict, Field

from hypoxia_monitor.api.access import RefusedError
from hypoxia_monitor.api.dependencies import App
from hypoxia_monitor.api.reading import IN_TURN, json_list
from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.fields import Model, SubjectCode
from hypoxia_monitor.monitor.models.views import Subject
from hypoxia_monitor.monitor.slips import SAVED_MEANWHILE

router = APIRouter(prefix="/api/subjects", tags=["subjects"])

SubjectId = Annotated[int, Path(ge=1, le=2**53)]


class Notes(Model):
    model_config = ConfigDict(extra="forbid")

    notes: Annotated[str, Field(max_length=10_000)]
    was: str | None = None
    """The notes that the sender last saw. If they have changed since, nothing is saved."""


class NewSubject(Model):
    model_config = ConfigDict(extra="forbid")

    code: SubjectCode
    notes: Annotated[str, Field(max_length=10_000)] = ""


@router.get("", response_model=list[Subject], dependencies=IN_TURN)
def list_subjects(app: App) -> Response:
    """Every subject, with the baselines of their sessions."""
    return json_list(app.summaries.subjects())


@router.post("", status_code=201)
def add_subject(new: NewSubject, app: App) -> Subject:
    """Add a subject."""
    if subject := app.monitor.archive.catalog.add_subject(new.code, new.notes):
        return subject
    raise ConflictError(
        Message(
            "subject_exists", "A subject has this code already. Pick that one, or use another code."
        )
    )


@router.get("/{subject_id}", dependencies=IN_TURN)
def get_subject(subject_id: SubjectId, app: App) -> Subject:
    """One subject."""
    if subject := app.monitor.archive.catalog.subject(subject_id):
        return subject
    raise RefusedError(
        404, Message("no_such_subject", "No subject has this id. GET /api/subjects lists them.")
    )


@router.patch("/{subject_id}")
def change_notes(subject_id: SubjectId, change: Notes, app: App) -> Subject:
    """Replace a subject's notes."""
    app.monitor.archive.catalog.set_notes(subject_id, change.notes, change.was)
    if (subject := get_subject(subject_id, app)).notes != change.notes:
        raise ConflictError(SAVED_MEANWHILE)
    return subject
