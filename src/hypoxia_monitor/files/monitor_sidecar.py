"""`*_monitor.json`: what re-analysis needs of an exported session, and BIDS has no place for."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import Limits, PipelineSettings, TimedControl
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.files.contents import FILLER, NOT_NUMBERS, Contents, ExportedSession
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.files.stretches import ReadSamples, Stretch
from hypoxia_monitor.files.xdf.chunks import MalformedError
from hypoxia_monitor.files.xdf.session_format import decode_entry

ENDING = "_monitor.json"
_WITHHELD_START = datetime(1985, 1, 1, tzinfo=UTC)


class MonitorSidecar(BaseModel):
    """Times are seconds from the first sample.

    changes: entries as in a session's log. Phases are not among them, but in events.tsv.
    stretches: the file's grid rounds each gap to whole samples, and these undo that.
    vitals: each reading's time, SpO2 and pulse.
    """

    model_config = ConfigDict(allow_inf_nan=False)

    format_version: Literal[1] = 1
    monitor_version: str
    settings: PipelineSettings
    limits: Limits
    changes: list[dict[str, Any]]
    stretches: list[Stretch]
    vitals: list[tuple[float, float | None, float | None]]


def with_sidecar(contents: Contents, path: Path) -> Contents:
    """The samples as the session had them. The file's annotations say only what was filled in."""
    try:
        sidecar = MonitorSidecar.model_validate_json(path.read_bytes())
        changes = [decode_entry(json.dumps(change)) for change in sidecar.changes]
    except (OSError, ValueError, MalformedError):
        return _unread(contents, path, "is unreadable or of a newer version. Copy it, or upgrade")
    edges = [0, *(at for each in sidecar.stretches for at in (each.first, each.stop))]
    if edges != sorted(edges) or not 0 < edges[-1] <= contents.stretches[-1].stop:
        return _unread(contents, path, "does not fit the recording's length. Copy both again")
    header = SessionHeader(
        session_id=path.name.removesuffix(ENDING),
        subject=path.name.partition("_")[0],
        stream="EEG",
        started_at=contents.started_at.astimezone() if contents.started_at else _WITHHELD_START,
        version=sidecar.monitor_version,
        settings=sidecar.settings,
        limits=sidecar.limits,
    )
    session = ExportedSession(
        header,
        [change for change in changes if isinstance(change, TimedControl)],
        [VitalSigns(*reading) for reading in sidecar.vitals],
        frozenset(m.text for m in contents.markers if m.text.startswith(NOT_NUMBERS)),
    )
    read = _with_holes(contents)
    return replace(contents, read=read, stretches=sidecar.stretches, markers=[], session=session)


def _unread(contents: Contents, path: Path, cause: str) -> Contents:
    return contents.noted(f"Not read: {path.name} {cause}. Default settings are used.")


def _with_holes(contents: Contents) -> ReadSamples:
    """Held values would pass for a flat EEG, so they become NaN again."""
    sfreq, sites = contents.source.sfreq, list(map(site_of, contents.source.ch_names))
    holes = []
    for marker in contents.markers:
        word, _, label = marker.text.partition(" ")
        lost = {FILLER: sites, NOT_NUMBERS: [site_of(label)]}.get(word, [])
        rows = [row for row, site in enumerate(sites) if site and site in lost]
        begin = round(marker.time_s * sfreq)
        holes.append((begin, begin + round(marker.duration_s * sfreq), rows))

    def read(first: int, stop: int, indices: Sequence[int]) -> Floats:
        samples = contents.read(first, stop, indices)
        for begin, end, rows in holes:
            if begin < stop and first < end:
                samples[np.isin(indices, rows), max(begin - first, 0) : end - first] = np.nan
        return samples

    return read
