"""A session's files and reports."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fastapi import APIRouter
from fastapi.responses import FileResponse
from starlette.types import Receive, Scope, Send

from hypoxia_monitor.api import downloads
from hypoxia_monitor.api.access import RefusedError
from hypoxia_monitor.api.dependencies import AnySession, App, Who
from hypoxia_monitor.api.downloads import Download
from hypoxia_monitor.api.routes.subject_routes import SubjectId, get_subject
from hypoxia_monitor.api.service_settings import Role
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.translation.languages import Language

router = APIRouter(prefix="/api", tags=["files"])

_FILE: dict[str, Any] = {
    "response_class": FileResponse,
    "responses": {200: {"description": "The file.", "content": {"*/*": {}}}},
}


class _ScratchFile(FileResponse):
    """Removes its folder once it is sent, or its reader has gone."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            shutil.rmtree(Path(self.path).parent, ignore_errors=True)


def _made_by(make: Callable[[Path], Path]) -> FileResponse:
    with downloads.slot():
        scratch = Path(tempfile.mkdtemp(prefix="hypoxia-monitor-"))
        try:
            path = make(scratch)
        except BaseException:
            shutil.rmtree(scratch, ignore_errors=True)
            raise
    return _ScratchFile(path, filename=path.name)


@router.get("/sessions/{session_id}/files/{download}", **_FILE)
def download_file(
    download: Download, record: AnySession, app: App, language: Language = Language.EN
) -> FileResponse:
    """The recording (xdf, edf, bdf, csv, bids), the live results (epochs, log) or the report.

    `language`: of the report's first page.
    """
    return _made_by(
        lambda into: downloads.of_session(app.monitor, record, download, language, into)
    )


@router.get("/backup", **_FILE)
def download_backup(app: App, who: Who) -> FileResponse:
    """All subjects, sessions and recordings, for the command `restore`. For operators only."""
    if who.role is not Role.OPERATOR:
        raise RefusedError(403, Message("backup_refused", "Only an operator can make a backup."))
    app.monitor.flush(list(app.monitor.sessions))
    return _made_by(lambda into: downloads.of_everything(app.monitor.archive.folder, into))


@router.get("/subjects/{subject_id}/report", **_FILE)
def download_history_report(subject_id: SubjectId, app: App) -> FileResponse:
    """The report over all of a subject's sessions."""
    subject, folder = get_subject(subject_id, app), app.monitor.archive.folder
    return _made_by(lambda into: downloads.of_subject(folder, subject, into))
