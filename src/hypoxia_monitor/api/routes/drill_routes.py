"""Sessions without a person: drills, and files that are played back."""

import json
import os
import random
import re
import secrets
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Annotated

from fastapi import APIRouter, Query, UploadFile
from pydantic import Field

from hypoxia_monitor.api import downloads
from hypoxia_monitor.api.background.processes import run_command
from hypoxia_monitor.api.dependencies import App, Who
from hypoxia_monitor.api.players import as_recorded
from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.wording import Message, coded, with_code
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.xdf.filing import filed_code
from hypoxia_monitor.monitor.models.fields import MOST_CHAIRS, Strict
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.models.views import SessionView
from hypoxia_monitor.simulator.drills import Mishap, drill_chairs

MOST_UPLOAD_BYTES = 2**31

router = APIRouter(prefix="/api", tags=["drills"])
uploads = APIRouter(prefix="/api", tags=["drills"], max_body_size=MOST_UPLOAD_BYTES)

# These only accompany the file that is opened.
_COMPANIONS = (".vmrk", ".amrk", ".fdt", ".json", "_events.tsv", "_channels.tsv")
_HEADERS = (".vhdr", ".ahdr", ".set")


class Drill(Strict):
    mishap: Mishap = Mishap.COLLAPSE
    n_seats: Annotated[int, Field(ge=1, le=12)] = 1
    speed: Annotated[float, Field(ge=0.25, le=60)] = 1.0


@router.post("/drills", status_code=201)
def start_drill(drill: Drill, app: App, who: Who) -> list[SessionView]:
    """Start sessions on simulated people, marked as such. They end by themselves."""
    if len(app.monitor.sessions) + drill.n_seats > MOST_CHAIRS:
        raise ConflictError(
            Message(
                "no_room_for_drill", "There is no room for so many more sessions. End some first."
            )
        )
    tag, views = secrets.token_hex(2), []
    for number, chair in enumerate(drill_chairs(drill.mishap, drill.n_seats, random.Random()), 1):
        plan = _plan(f"drill-{number}-{tag}", app)
        session = app.players.play(chair.recording, plan, drill.speed, who.name, chair.faults)
        views.append(session.view)
    return views


@uploads.post("/replays", status_code=201)
def replay_file(
    files: list[UploadFile],
    app: App,
    who: Who,
    speed: Annotated[float, Query(ge=0.25, le=60)] = 1.0,
    rate: Annotated[float | None, Query(gt=0, le=10**5)] = None,
) -> SessionView:
    """Play a recording into a session that is marked as replayed. `rate`: if it states none."""
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="hypoxia-monitor-"))
        given, converted = Path(scratch, "given"), Path(scratch, "converted.xdf")
        with downloads.slot():
            main = _main_file([_saved(file, given) for file in files])
            options = [f"--rate={rate}"] if rate else []
            try:
                # Parsing a large file here would compete with the people who are being watched.
                notes = run_command(converted, "export", str(main), *options)
            except InputError as error:
                raise InputError(_for_the_page(str(error), given)) from error
        notes = [_for_the_page(note, given) for note in notes]
        recording = replace(open_recording(converted), notes=notes)
        is_own = main.suffix == ".xdf" and filed_code(main) is not None
        # By its session's id, a replay is erased with that session, whatever the file is called.
        name = recording.session.session_id if is_own and recording.session else main.stem
        stream = "-".join(["replay", re.sub(r"\W+", "-", name)[:40], secrets.token_hex(2)])
        plan = as_recorded(recording, stream) if is_own else _plan(stream, app)
        session = app.players.play(recording, plan, speed, who.name, held=stack)
    return session.view


def _plan(stream: str, app: App) -> SessionPlan:
    """With the lab's limits and rule, but not the channel order of its amplifiers."""
    return app.settings.complete(SessionPlan(stream=stream, channels=ChannelSettings()))


def _saved(file: UploadFile, folder: Path) -> Path:
    """Under its own name, by which the files of one recording find each other."""
    name = PureWindowsPath(file.filename or "").name  # It splits at either kind of slash.
    if not re.fullmatch(r'[^\x00-\x1f<>:"|?*]*[^\x00-\x1f<>:"|?*. ]', name) or (
        len(name.encode(errors="replace")) > 200
    ):
        raise InputError(
            Message("bad_file_name", "A file's name cannot be used. Give it a short and plain one.")
        )
    folder.mkdir(exist_ok=True)
    with (folder / name).open("wb") as copy:
        shutil.copyfileobj(file.file, copy)
    return folder / name


def _main_file(paths: list[Path]) -> Path:
    headers = [path for path in paths if path.suffix.lower() in _HEADERS]
    mains = headers or [path for path in paths if not path.name.lower().endswith(_COMPANIONS)]
    if len(mains) != 1:
        raise InputError(
            Message(
                "choose_one_recording",
                "Choose one recording, together with the files that belong to it.",
            )
        )
    return mains[0]


def _for_the_page(words: str, folder: Path) -> str:
    """The scratch folder means nothing to the operator, in a text or among its values."""
    prefix = json.dumps(f"{folder}{os.sep}")[1:-1]
    return with_code(*json.loads(json.dumps([words, coded(words)]).replace(prefix, "")))
