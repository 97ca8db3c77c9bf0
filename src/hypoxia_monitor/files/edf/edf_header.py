"""The header of an EDF or BDF file (Kemp et al. 1992; Kemp and Olivan 2003)."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import BinaryIO

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import LABEL_ENCODINGS, encoding_of
from hypoxia_monitor.files.limits import EXPORT_AGAIN, MAX_RECORD_BYTES, check_channel_count
from hypoxia_monitor.files.origin import Origin

_PART_BYTES = 256
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
    "reserved": 32,
}
# What EDF+ writers put in the date's place when it is unknown or withheld.
_NO_DATE = (1985, 1, 1)


@dataclass(frozen=True)
class Signal:
    """first, n_samples: its place in each data record. value = stored * gain + offset."""

    label: str
    unit: str
    first: int
    n_samples: int
    gain: float = 1.0
    offset: float = 0.0
    is_calibrated: bool = True


@dataclass(frozen=True)
class Header:
    """n_records: as claimed; -1 while a recorder is still writing."""

    format: str
    sample_bytes: int
    size: int
    n_records: int
    record_s: float
    record_bytes: int
    started_at: datetime | None
    origin: Origin
    signals: list[Signal]
    annotations: list[Signal]


def read_header(file: BinaryIO) -> Header:
    fixed = _read_exactly(file, _PART_BYTES)
    n_signals = _integer(fixed[252:256], "number of signals")
    check_channel_count(n_signals)
    size = _PART_BYTES * (n_signals + 1)
    if (claimed := _integer(fixed[184:192], "size")) != size:
        raise InputError(
            Message(
                "edf_header_size",
                "Its header claims to be {claimed} bytes long, but {n} signals need {size}. "
                "{remedy}",
                claimed=claimed,
                n=n_signals,
                size=size,
                remedy=EXPORT_AGAIN,
            )
        )
    signals = _signals(_read_exactly(file, size - _PART_BYTES), n_signals)
    family, sample_bytes = ("BDF", 3) if fixed[0] == 0xFF else ("EDF", 2)
    record_bytes = sample_bytes * sum(signal.n_samples for signal in signals)
    if record_bytes > MAX_RECORD_BYTES:
        raise InputError(
            Message(
                "edf_records_too_large",
                "Its header claims data records of {size:.0f} MiB, and the limit is {most} MiB. "
                "Export it again with shorter records.",
                size=record_bytes / 2**20,
                most=MAX_RECORD_BYTES // 2**20,
            )
        )
    variant = re.match(rb"[EB]DF(\+[CD])", fixed[192:236])
    return Header(
        format=family + (variant[1].decode() if variant else ""),
        sample_bytes=sample_bytes,
        size=size,
        n_records=_integer(fixed[236:244], "number of records"),
        record_s=_number(fixed[244:252], "record duration"),
        record_bytes=record_bytes,
        started_at=_start(fixed[168:184]),
        origin=_origin(fixed[88:168]),
        signals=[s for s in signals if s.label not in _ANNOTATION_LABELS and s.n_samples],
        annotations=[s for s in signals if s.label in _ANNOTATION_LABELS],
    )


def _read_exactly(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise InputError(
            Message(
                "edf_header_cut",
                "It ends inside its header, before any sample. {remedy}",
                remedy=EXPORT_AGAIN,
            )
        )
    return data


def _signals(data: bytes, n_signals: int) -> list[Signal]:
    fields: list[dict[str, bytes]] = [{} for _ in range(n_signals)]
    at = 0
    for name, width in _SIGNAL_FIELDS.items():
        for signal in fields:
            signal[name], at = data[at : at + width], at + width
    words = b"".join(f["label"] + b" " + f["unit"] + b" " for f in fields)
    encoding = encoding_of(words.replace(b"\0", b" "), LABEL_ENCODINGS)
    counts = [_integer(f["samples per record"], "samples per record") for f in fields]
    if min(counts) < 0:
        raise InputError(
            Message(
                "edf_negative_samples",
                "Its header claims {n} samples per record. {remedy}",
                n=min(counts),
                remedy=EXPORT_AGAIN,
            )
        )
    places = zip(fields, accumulate(counts, initial=0), counts, strict=False)
    return [_signal(signal, first, count, encoding) for signal, first, count in places]


def _signal(fields: dict[str, bytes], first: int, n_samples: int, encoding: str) -> Signal:
    label, unit = (
        fields[name].replace(b"\0", b" ").decode(encoding, "replace").strip()
        for name in ("label", "unit")
    )
    if label in _ANNOTATION_LABELS:
        return Signal(label, "", first, n_samples)
    low, high, stored_low, stored_high = (
        _number(fields[name].strip(b" \0") or b"0", f"{name} of {label!r}")
        for name in ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
    )
    if low == high or abs(stored_high - stored_low) < 1:
        return Signal(label, "", first, n_samples, is_calibrated=False)
    gain = (high - low) / (stored_high - stored_low)
    return Signal(label, unit, first, n_samples, gain, low - stored_low * gain)


def _number(field: bytes, name: str) -> float:
    text = field.decode("latin-1").strip(" \0")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e30:
        raise InputError(
            Message(
                "edf_not_a_number",
                "Its header has {text!r} for the {field}, not a number. {remedy}",
                text=text,
                field=name,
                remedy=EXPORT_AGAIN,
            )
        )
    return value


def _integer(field: bytes, name: str) -> int:
    value = _number(field, name)
    if not value.is_integer():
        raise InputError(
            Message(
                "edf_not_whole",
                "Its header has {value:g} for the {field}. {remedy}",
                value=value,
                field=name,
                remedy=EXPORT_AGAIN,
            )
        )
    return int(value)


def _origin(recording_field: bytes) -> Origin:
    """Our exports name it there, so that a simulated signal never passes for a person's."""
    words = recording_field.decode("latin-1").split()
    return next((origin for origin in Origin if f"origin={origin}" in words), Origin.LIVE)


def _start(field: bytes) -> datetime | None:
    try:
        day, month, year = map(int, re.findall(rb"\d+", field[:8]))
        hour, minute, second = map(int, re.findall(rb"\d+", field[8:]))
        date = (year + (1900 if year >= 85 else 2000), month, day)
        return None if date == _NO_DATE else datetime(*date, hour, minute, second)
    except ValueError:
        return None
