"""What is on LSL, and whether each stream can be monitored."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from enum import StrEnum

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.channels import ChannelKind, channel_names, channels_of
from hypoxia_monitor.core.signal.montage import MIN_SITES, impedances, plan_montage
from hypoxia_monitor.core.signal.triggers import is_marker_stream
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.inlet import Inlet, StreamLostError
from hypoxia_monitor.monitor.lsl.private import is_private
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, ambiguity, matching
from hypoxia_monitor.monitor.models.codes import Codes, Worded

_VITAL = (ChannelKind.SPO2, ChannelKind.PULSE)


class Content(StrEnum):
    EEG = "eeg"
    MARKERS = "markers"
    VITALS = "vitals"
    OTHER = "other"


class StreamView(Worded):
    codes = Codes("notes", "problem")

    name: str
    source_id: str
    hostname: str
    sfreq: float
    n_channels: int
    is_text: bool
    content: Content = Content.OTHER
    origin: Origin = Origin.LIVE
    ch_names: tuple[str, ...] = ()
    """A label is empty where the stream sends none."""
    missing: tuple[str, ...] = ()
    """Those of the 16 sites that it lacks."""
    side_channels: tuple[str, ...] = ()
    """Those that could be chosen for SpO2 or pulse, the likely ones first."""
    chair: int | None = None
    """The chair whose session takes its EEG or vital signs from it. No other can."""
    notes: tuple[str, ...] = ()
    """What is amiss in its description."""
    problem: str | None = None
    """Why it cannot be monitored, and what to do. Null if it can."""


def survey(
    streams: Sequence[Found],
    settings_of: Callable[[str], ChannelSettings],
    chair_of: Callable[[str], int | None] = lambda _: None,
) -> list[StreamView]:
    streams = [found for found in streams if not is_private(found)]
    signals = [found for found in streams if found.may_be_eeg]

    def examine(found: Found) -> StreamView:
        facts = {name: getattr(found, name) for name in _FOUND_FIELDS}
        is_alone = len(matching(found.name, streams)) == 1
        facts["chair"] = chair_of(found.name if is_alone else found.source_id)
        return StreamView.model_validate(facts | _examine(found, signals, settings_of(found.name)))

    with ThreadPoolExecutor(8) as pool:
        return list(pool.map(examine, streams))


_FOUND_FIELDS = ("name", "source_id", "hostname", "sfreq", "n_channels", "is_text")


def _examine(found: Found, signals: list[Found], channels: ChannelSettings) -> dict[str, object]:
    try:
        inlet = Inlet(found)
    except StreamLostError:
        return {
            "problem": Message(
                "stream_does_not_answer",
                "It does not answer. Restart its sender, and check the firewall.",
            )
        }
    except NoChoiceError as error:
        return {"problem": str(error)}
    source, content = inlet.source, _content(inlet)
    facts: dict[str, object] = {"content": content, "origin": inlet.origin}
    facts |= {"ch_names": source.ch_names, "notes": inlet.notes}
    if len(impedances(source)) == found.n_channels:
        return facts | {
            "content": Content.OTHER,
            "problem": Message("stream_of_impedances", "It carries impedances, not EEG."),
        }
    if content is not Content.MARKERS:
        names, kinds = channel_names(source), (*_VITAL, ChannelKind.OTHER)
        facts["side_channels"] = [names[at] for kind in kinds for at in channels_of(source, kind)]
    if content is not Content.EEG:
        return facts | {"problem": _NOT_EEG[content]}
    if len(rivals := matching(found.name, signals)) > 1:
        return facts | {"problem": ambiguity(found.name, rivals)}
    try:
        montage = plan_montage(source, PipelineSettings(channels=channels))
    except InputError as error:
        return facts | {"problem": str(error)}
    return facts | {"missing": montage.missing}


def _content(inlet: Inlet) -> Content:
    found, source = inlet.found, inlet.source
    n_sites = len(channels_of(source, ChannelKind.SITE)) + source.ch_names.count("")
    is_eeg = n_sites >= MIN_SITES or (
        found.content_type.lower() == "eeg" and found.n_channels >= MIN_SITES
    )
    if not (found.is_text or is_eeg) and any(channels_of(source, kind) for kind in _VITAL):
        return Content.VITALS
    if found.is_text or is_marker_stream(found.name, found.content_type, source):
        return Content.MARKERS
    return Content.EEG if found.is_signal else Content.OTHER


_NOT_EEG = {
    Content.MARKERS: Message(
        "stream_of_markers",
        "It carries markers, not EEG. A session can take it as its marker stream.",
    ),
    Content.VITALS: Message(
        "stream_of_vitals",
        "It carries SpO2 or pulse, not EEG. A session can take its vitals from it.",
    ),
    Content.OTHER: Message(
        "stream_irregular", "It has no regular sampling rate, so it is not EEG."
    ),
}
