"""The XML of an XDF file's header, and of its streams' headers and footers."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, is_rate, kind_of
from hypoxia_monitor.core.signal.montage import reference_notes
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import LABEL_ENCODINGS, decode
from hypoxia_monitor.files.limits import MAX_CHANNELS, MAX_SFREQ
from hypoxia_monitor.files.xdf.chunks import MalformedError

MAX_XML_BYTES = 4 * 2**20
LEAST_SFREQ = 1.0
STRING = "string"
DTYPES = {
    "int8": "<i1",
    "int16": "<i2",
    "int32": "<i4",
    "int64": "<i8",
    "float32": "<f4",
    "double64": "<f8",
}
_OUR_ELEMENT = "hypoxia_monitor"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class StreamHeader:
    """ours: the children of the <hypoxia_monitor> element in the stream's description.

    notes: what is amiss in the description, in words for the user.
    """

    name: str
    content_type: str
    channel_format: str
    source: Source
    ours: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    source_id: str = field(default="", compare=False)
    hostname: str = field(default="", compare=False)

    @property
    def n_channels(self) -> int:
        return len(self.source.ch_names)


def encode_info(fields: Mapping[str, object], ours: Mapping[str, str] | None = None) -> bytes:
    """A file header or a stream footer."""
    info = _fill(Element("info"), fields)
    if ours:
        _fill(SubElement(info, _OUR_ELEMENT), ours)
    return _serialise(info)


def encode_stream_header(header: StreamHeader) -> bytes:
    fields = {
        "name": header.name,
        "type": header.content_type,
        "channel_count": header.n_channels,
        "nominal_srate": header.source.sfreq,
        "channel_format": header.channel_format,
    }
    info = _fill(Element("info"), fields)
    description = SubElement(info, "desc")
    channels = SubElement(description, "channels")
    for label, unit in zip(header.source.ch_names, header.source.units, strict=True):
        _fill(SubElement(channels, "channel"), {"label": label, "unit": unit})
    if header.ours:
        _fill(SubElement(description, _OUR_ELEMENT), header.ours)
    return _serialise(info)


def decode_file_header(content: bytes) -> tuple[dict[str, str], dict[str, str]]:
    """The standard fields, and ours."""
    info = _parse(content)
    return _fields(info), _fields(info.find(_OUR_ELEMENT))


def decode_stream_header(content: bytes) -> StreamHeader:
    """An XDF file holds the XML that LSL gives for a live stream, so this reads both."""
    info = _parse(content)
    fields = _fields(info)
    n_channels = _number(fields, "channel_count", 1, MAX_CHANNELS)
    sfreq = _number(fields, "nominal_srate", 0, MAX_SFREQ)
    channel_format = fields.get("channel_format", "")
    if channel_format not in (*DTYPES, STRING):
        raise MalformedError(
            Message(
                "xdf_unknown_format",
                "its channel_format is {format!r}, which XDF lacks",
                format=channel_format[:40],
            )
        )
    name, content_type = fields.get("name", ""), fields.get("type", "")
    described = info.findall("desc/channels/channel") or info.findall("desc/channel")
    channels = ([*map(_fields, described)] + [{}] * int(n_channels))[: int(n_channels)]
    types = [channel.get("type", "") for channel in channels]
    if "impedance" in content_type.lower():
        types = [content_type] * len(channels)
    elif len(channels) == 1 and not types[0]:
        # All that some programs say of their one channel is the stream's type or name.
        is_named = is_rate(name) or kind_of(content_type) is ChannelKind.OTHER
        types = [name if is_named else content_type]
    source = Source(
        sfreq,
        tuple(channel.get("label") or channel.get("name", "") for channel in channels),
        tuple(map(_unit, channels)),
        tuple(types),
    )
    notes = reference_notes(source.ch_names)
    if len(described) not in (0, n_channels):
        notes.append(
            Message(
                "labels_miscounted",
                "{name!r} describes {n_labels} channels, but has {n:g}. The labels are taken in "
                "order from the first; if that is wrong, give them with --channels.",
                name=name,
                n_labels=len(described),
                n=n_channels,
            )
        )
    ours = _fields(info.find(f"desc/{_OUR_ELEMENT}"))
    sender = fields.get("source_id", ""), fields.get("hostname", "")
    return StreamHeader(name, content_type, channel_format, source, ours, tuple(notes), *sender)


def _unit(channel: Mapping[str, str]) -> str:
    """BrainAmp's program sends counts as "microvolts", with the size of one count beside them."""
    unit, factor = channel.get("unit", ""), channel.get("scaling_factor", "").replace(",", ".")
    scaled = f"{factor}*{unit}"
    return unit if microvolts_per(scaled) in (None, microvolts_per(unit)) else scaled


def _fill(parent: Element, fields: Mapping[str, object]) -> Element:
    for name, value in fields.items():
        SubElement(parent, name).text = _NOT_XML.sub("\ufffd", str(value))
    return parent


def _serialise(info: Element) -> bytes:
    return b'<?xml version="1.0"?>' + ElementTree.tostring(info, encoding="unicode").encode()


def _parse(content: bytes) -> Element:
    if len(content) > MAX_XML_BYTES:
        raise MalformedError(
            Message(
                "xml_too_long", "its XML is longer than {most} MiB", most=MAX_XML_BYTES // 2**20
            )
        )
    text, _ = decode(content, LABEL_ENCODINGS)
    # Entities can expand without bound or name other files, and no XDF writer declares any.
    if "<!DOCTYPE" in text:
        raise MalformedError(Message("xml_doctype", "its XML has a document type declaration"))
    try:
        return ElementTree.fromstring(_NOT_XML.sub("\ufffd", text.strip("\0 \r\n")))
    except ElementTree.ParseError as error:
        raise MalformedError(
            Message("xml_broken", "its XML is broken: {cause}", cause=error)
        ) from error


def _fields(parent: Element | None) -> dict[str, str]:
    return {} if parent is None else {child.tag: (child.text or "").strip() for child in parent}


def _number(fields: Mapping[str, str], name: str, low: float, high: float) -> float:
    text = fields.get(name, "")
    try:
        # liblsl has written decimal commas under some locales.
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise MalformedError(
            Message(
                "xdf_out_of_range",
                "its {field} is {text!r}, not from {least:.0f} to {most:.0f}",
                field=name,
                text=text[:40],
                least=low,
                most=high,
            )
        )
    return number
