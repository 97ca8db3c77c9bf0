"""What is on LSL, and whether each stream can be monitored."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from enum import StrEnum

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import vital_channels
from hypoxia_monitor.core.settings import ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.inlet import Inlet, StreamLostError
from hypoxia_monitor.monitor.lsl.selection import ambiguity, matching
from hypoxia_monitor.monitor.views import Model

_MOST_VITALS_CHANNELS = 7


class Content(StrEnum):
    EEG = "eeg"
    MARKERS = "markers"
    VITALS = "vitals"
    OTHER = "other"


class StreamView(Model):
    name: str
    source_id: str
    hostname: str
    sfreq: float
    n_channels: int
    content: Content = Content.OTHER
    origin: Origin = Origin.LIVE
    ch_names: tuple[str, ...] = ()
    """A label is empty where the stream sends none."""
    missing: tuple[str, ...] = ()
    """Those of the 16 sites that it lacks."""
    problem: str | None = None
    """Why it cannot be monitored, and what to do. Null if it can."""


def survey(
    streams: Sequence[Found], channels_of: Callable[[str], ChannelSettings]
) -> list[StreamView]:
    signals = [found for found in streams if found.is_signal]

    def examine(found: Found) -> StreamView:
        facts = {name: getattr(found, name) for name in _FOUND_FIELDS}
        return StreamView.model_validate(facts | _examine(found, signals, channels_of(found.name)))

    with ThreadPoolExecutor(8) as pool:
        return list(pool.map(examine, streams))


_FOUND_FIELDS = ("name", "source_id", "hostname", "sfreq", "n_channels")


def _examine(found: Found, signals: list[Found], channels: ChannelSettings) -> dict[str, object]:
    try:
        inlet = Inlet(found)
    except StreamLostError:
        return {"problem": "It does not answer. Restart its sender, and check the firewall."}
    content = _content(inlet)
    facts = {"content": content, "origin": inlet.origin, "ch_names": inlet.source.ch_names}
    if content is not Content.EEG:
        return facts | {"problem": _NOT_EEG[content]}
    if len(rivals := matching(found.name, signals)) > 1:
        return facts | {"problem": ambiguity(found.name, rivals)}
    try:
        montage = plan_montage(inlet.source, PipelineSettings(channels=channels))
    except InputError as error:
        return facts | {"problem": str(error)}
    return facts | {"missing": montage.missing}


def _content(inlet: Inlet) -> Content:
    found = inlet.found
    has_vitals = vital_channels(inlet.source.ch_names) != (None, None)
    if found.is_text or found.content_type.lower() == "markers":
        return Content.MARKERS
    if has_vitals and found.n_channels <= _MOST_VITALS_CHANNELS:
        return Content.VITALS
    return Content.EEG if found.is_signal else Content.OTHER


_NOT_EEG = {
    Content.MARKERS: "It carries markers, not EEG. A session can take it as its marker stream.",
    Content.VITALS: "It carries SpO2 or pulse, not EEG. A session can take its vitals from it.",
    Content.OTHER: "It has no regular sampling rate, so it is not EEG.",
}
