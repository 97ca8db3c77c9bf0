"""Subjects, known by a pseudonymous code."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Response
from pydantic import Field

from hypoxia_monitor.api.access import RefusedError
from hypoxia_monitor.api.dependencies import NOT_YET_STORED, App, Who, answers
from hypoxia_monitor.api.reading import IN_TURN, json_list
from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.fields import Strict, SubjectCode
from hypoxia_monitor.monitor.models.views import Subject
from hypoxia_monitor.monitor.people.codes import are_alike
from hypoxia_monitor.monitor.people.erasing import plan_erasing_subject
from hypoxia_monitor.monitor.people.intent import carry_out
from hypoxia_monitor.monitor.people.moving import plan_renaming
from hypoxia_monitor.monitor.slips import SAVED_MEANWHILE

router = APIRouter(prefix="/api/subjects", tags=["subjects"])

SubjectId = Annotated[int, Path(ge=1, le=2**53)]
Notes = Annotated[str, Field(max_length=10_000)]


class SubjectChange(Strict):
    code: SubjectCode | None = None
    """A new code, under which all of the subject's sessions are filed."""
    merge: bool = False
    """If that is another subject's code, the two become one, with both their notes."""
    notes: Notes | None = None
    was: str | None = None
    """The notes that the sender last saw. If they have changed since, nothing is saved."""


class NewSubject(Strict):
    code: SubjectCode
    notes: Notes = ""


@router.get("", response_model=list[Subject], dependencies=IN_TURN)
def list_subjects(app: App, like: Annotated[str | None, Query(max_length=200)] = None) -> Response:
    """Every subject, with their baselines. `like`: only those for whom this code may be meant."""
    return json_list(
        subject
        for subject in app.summaries.subjects()
        if like is None or any(are_alike(like, c) for c in (subject.code, *subject.former_codes))
    )


@router.post("", status_code=201)
def add_subject(new: NewSubject, app: App) -> Subject:
    """Add a subject."""
    archive = app.monitor.archive
    if subject := archive.catalog.add_subject(archive.known_spelling(new.code), new.notes):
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


@router.patch("/{subject_id}", responses=answers(Subject))
def change_subject(
    subject_id: SubjectId, change: SubjectChange, app: App, who: Who, response: Response
) -> Subject:
    """Replace a subject's notes, rename them, or merge them into another, who is returned."""
    monitor, catalog = app.monitor, app.monitor.archive.catalog
    if change.notes is not None:
        catalog.set_notes(subject_id, change.notes, change.was)
    if change.notes not in (None, (subject := get_subject(subject_id, app)).notes):
        raise ConflictError(SAVED_MEANWHILE)
    if (code := change.code) is None or code == subject.code:
        return subject
    if not carry_out(
        monitor,
        lambda: plan_renaming(monitor, get_subject(subject_id, app), code, change.merge, who.name),
    ):
        response.status_code = NOT_YET_STORED
        return subject
    spelt = monitor.archive.known_spelling(code)
    return get_subject(next(each.id for each in catalog.subjects() if each.code == spelt), app)


@router.delete("/{subject_id}", status_code=204)
def erase_subject(subject_id: SubjectId, app: App, who: Who) -> None:
    """Erase a subject, their notes and all their sessions for good, once those have ended."""
    app.erase(lambda: plan_erasing_subject(app.monitor, get_subject(subject_id, app), who.name))
