"""Publishing a stream, with the description that the monitor reads back."""

from typing import Any

from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.lsl.network import load_lsl

# A session takes its markers and vital signs from streams so named, unless it is given others.
MARKERS_SUFFIX = "-markers"
VITALS_SUFFIX = "-vitals"
VITALS = Source(0.0, ("SpO2", "Pulse"), ("%", "1/min"))


def open_outlet(
    name: str,
    content_type: str,
    source: Source,
    *,
    source_id: str,
    channel_format: str = "float32",
    origin: Origin = Origin.LIVE,
    speed: float = 1.0,
) -> Any:
    """A pylsl outlet, which closes when it is deleted. A rate of 0 is an irregular stream.

    speed: signal seconds per second. Stamps still step by 1/sfreq, and so leave the clock.
    """
    lsl = load_lsl()
    info = lsl.StreamInfo(
        name, content_type, len(source.ch_names), source.sfreq, channel_format, source_id
    )
    channels = info.desc().append_child("channels")
    for label, unit in zip(source.ch_names, source.units, strict=True):
        channel = channels.append_child("channel")
        channel.append_child_value("label", label)
        channel.append_child_value("unit", unit)
    ours = info.desc().append_child("hypoxia_monitor")
    ours.append_child_value("origin", origin.value)
    ours.append_child_value("speed", repr(speed))
    return lsl.StreamOutlet(info)
