"""What a session recording adds to plain XDF, so that it reads back exactly as it was written.

XML cannot hold every text, and a stamp does not give a time on the session's axis to the last
digit. So all that re-analysis needs is kept as JSON: in the headers, and in a log stream.
"""

import json
import re
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter

from hypoxia_monitor.core.alarms.kinds import Condition
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import (
    Recalibrate,
    SetChannels,
    SetLimits,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.amendments import Amendment
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.files.xdf.chunks import MalformedError
from hypoxia_monitor.files.xdf.xdf_headers import (
    LEAST_SFREQ,
    STRING,
    StreamHeader,
    decode_file_header,
    encode_info,
)

FORMAT_VERSION = 4
_KNOWN_VERSIONS = ("1", "2", "3", "4")
LOG_ID, MARKERS_ID, ALARMS_ID, VITALS_ID, FIRST_EEG_ID = 1, 2, 3, 4, 5
FIRST_SIGNAL_ID = 10_000


@dataclass(frozen=True)
class Stretch:
    """Describes the EEG from the next chunk of samples on, which begins at `sample` of `stream`.

    stamped: False if the samples came without stamps, and those in the file are only nominal.
    sender: which LSL sender they came from; empty if that is not known.
    """

    stream: int
    sample: int
    start_s: float | None
    origin: Origin
    stamped: bool
    sender: str = ""


@dataclass(frozen=True)
class Placement:
    """From the next chunk of this signal's stream on, a stamp plus `shift_s` is a session time."""

    stream: int
    shift_s: float


@dataclass(frozen=True)
class Filing:
    """The session was moved to this subject, whose code takes the place of the header's."""

    time_s: float
    subject: str


Entry = Stretch | Placement | Filing | Marker | Condition | TimedControl | Amendment

# These names are stored: they stay as they are even if the classes are renamed.
_ENTRIES: dict[str, type[Any]] = {
    "stretch": Stretch,
    "placement": Placement,
    "filing": Filing,
    "marker": Marker,
    "correction": Amendment,
    "condition": Condition,
}
_CONTROLS: dict[str, type[Any]] = {
    "set_phase": SetPhase,
    "set_threshold": SetThreshold,
    "recalibrate": Recalibrate,
    "set_channels": SetChannels,
    "set_limits": SetLimits,
}
_NAMES = {kind: name for name, kind in (_ENTRIES | _CONTROLS).items()}
_Stored = TypeVar("_Stored")


def fixed_streams(name: str) -> dict[int, StreamHeader]:
    """The streams that every session recording begins with."""
    text = Source(0.0, ("Text",), ("",))
    vitals = Source(0.0, ("SpO2", "Pulse", "Session time"), ("%", "1/min", "s"))
    return {
        LOG_ID: StreamHeader(f"{name}-log", "Log", STRING, text),
        MARKERS_ID: StreamHeader(f"{name}-markers", "Markers", STRING, text),
        ALARMS_ID: StreamHeader(f"{name}-alarms", "Markers", STRING, text),
        VITALS_ID: StreamHeader(f"{name}-vitals", "Vitals", "double64", vitals),
    }


def eeg_stream(name: str, source: Source, channel_format: str) -> StreamHeader:
    return StreamHeader(name, "EEG", channel_format, source, {"source": _dump(asdict(source))})


def signal_stream(stream: SignalStream, channel_format: str, eeg_name: str) -> StreamHeader:
    """Other programs find a stream by its name, so it never takes that of a fixed one."""
    is_taken = any(stream.name == fixed.name for fixed in fixed_streams(eeg_name).values())
    ours = {"source": _dump(asdict(stream.source)), "has_vitals": _dump(stream.has_vitals)}
    name = stream.name + "-as-sent" * is_taken
    return StreamHeader(name, stream.content_type, channel_format, stream.source, ours)


def signal_of(header: StreamHeader) -> SignalStream:
    has_vitals = header.ours.get("has_vitals") == _dump(True)
    return SignalStream(header.name, header.content_type, header.source, has_vitals)


def is_eeg(stream_id: int) -> bool:
    return FIRST_EEG_ID <= stream_id < FIRST_SIGNAL_ID


def with_exact_source(header: StreamHeader, stream_id: int) -> StreamHeader:
    """The header with the labels as they were sent, whatever XML made of them."""
    source = _validate(Source, _load(header.ours.get("source", "")))
    shape = (source.sfreq, len(source.ch_names), len(source.units))
    if shape != (header.source.sfreq, header.n_channels, header.n_channels):
        raise MalformedError(
            Message("xdf_descriptions_differ", "its two descriptions of the channels differ")
        )
    if header.channel_format == STRING or (is_eeg(stream_id) and source.sfreq < LEAST_SFREQ):
        raise MalformedError(Message("xdf_eeg_not_signal", "its EEG stream is no sampled signal"))
    return replace(header, source=source)


def encode_session_header(header: SessionHeader) -> bytes:
    fields = {"version": "1.0", "datetime": header.started_at.strftime("%Y-%m-%dT%H:%M:%S%z")}
    ours = {"format_version": str(FORMAT_VERSION), "session": _dump(asdict(header))}
    return encode_info(fields, ours)


def decode_session_header(content: bytes, file_name: str) -> SessionHeader | None:
    """None if the file header is that of another program."""
    _, ours = decode_file_header(content)
    if not ours:
        return None
    version = ours.get("format_version", "")
    if version not in _KNOWN_VERSIONS:
        raise InputError(
            Message(
                "session_too_new",
                "{file} is a session recording of format version {version!r}, and this "
                "hypoxia-monitor reads versions up to {newest}. Upgrade hypoxia-monitor.",
                file=file_name,
                version=version[:20],
                newest=FORMAT_VERSION,
            )
        )
    return _validate(SessionHeader, _load(ours.get("session", "")))


def encode_entry(entry: Entry) -> str:
    if isinstance(entry, TimedControl):
        control = entry.control
        return _dump({"type": _NAMES[type(control)], "time_s": entry.time_s, **asdict(control)})
    return _dump({"type": _NAMES[type(entry)], **asdict(entry)})


def decode_entry(text: str) -> Entry:
    fields = _upgraded_entry(_load(text))
    name = str(fields.get("type"))
    if name in _CONTROLS:
        time_s = _validate(float, fields.get("time_s"))
        return TimedControl(time_s, _validate(_CONTROLS[name], fields))
    if name not in _ENTRIES:
        raise MalformedError(Message("xdf_unknown_entry", "a log entry is of no known type"))
    entry: Entry = _validate(_ENTRIES[name], fields)
    return entry


def upgraded_header(content: bytes) -> bytes:
    """An earlier file header with today's version instead. Its length stays the same."""
    return re.sub(rb"(?<=<format_version>)\d(?=<)", b"%d" % FORMAT_VERSION, content, count=1)


def _upgraded_entry(fields: dict[str, Any]) -> dict[str, Any]:
    """Version 1 wrote a correction as a marker with `was`.

    The entry decides and not the header, since a file that was appended to can hold both forms.
    """
    is_old_correction = fields.get("type") == "marker" and "was" in fields
    return fields | {"type": "correction"} if is_old_correction else fields


def _dump(fields: object) -> str:
    return json.dumps(fields, default=_plain)


def _plain(value: Any) -> Any:
    """Times, and the NumPy scalars that find their way into any float field."""
    return value.isoformat() if isinstance(value, datetime) else value.item()


def _load(text: str) -> dict[str, Any]:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise MalformedError(Message("json_broken", "its JSON is broken")) from error
    if not isinstance(fields, dict):
        raise MalformedError(Message("json_not_object", "its JSON is not an object"))
    return fields


def _validate(kind: type[_Stored], fields: object) -> _Stored:
    try:
        stored: _Stored = _adapter(cast(type, kind)).validate_python(fields)
    except ValueError as error:
        raise MalformedError(
            Message("json_wrong_field", "its JSON lacks a field or has a wrong one")
        ) from error
    return stored


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
