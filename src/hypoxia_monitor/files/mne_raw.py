"""The contents of an MNE Raw. It needs the object only, and so does not import MNE."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.stretches import stretches_between, time_of

_FIFF_VOLT = 107
# Where MNE, EEGLAB and BrainVision note that two pieces of a recording were joined.
_JOIN = re.compile(r"(bad |edge )?boundary|new segment/.*", re.I)


def contents_of_raw(raw: Any, file_format: str, lost_s: Mapping[int, float] = {}) -> Contents:
    """MNE has scaled every channel to its SI unit, so the EEG is in volts.

    lost_s: the length of the gap before a sample, where the file gives one and MNE drops it.
    """
    sfreq, kinds = float(raw.info["sfreq"]), raw.get_channel_types()
    units = [
        "V" if channel["unit"] == _FIFF_VOLT and kind != "stim" else ""
        for channel, kind in zip(raw.info["chs"], kinds, strict=True)
    ]

    def read(first: int, stop: int, indices: Sequence[int]) -> Floats:
        samples: Floats = raw.get_data(list(indices), start=first, stop=stop, verbose="error")
        return samples

    marks = _annotations(raw)
    joins = {
        sample_after(mark.time_s, sfreq): mark.duration_s if mark.text == "boundary" else 0.0
        for mark in marks
        if _JOIN.fullmatch(mark.text)
    }
    stretches = stretches_between({**joins, **lost_s}.items(), int(raw.n_times), sfreq)
    markers = [
        replace(mark, time_s=time_of(round(mark.time_s * sfreq, 3), stretches, sfreq))
        for mark in marks
        if not _JOIN.fullmatch(mark.text)
    ]
    return Contents(
        file_format,
        Source(sfreq, tuple(raw.ch_names), tuple(units)),
        read,
        stretches,
        raw.info["meas_date"],
        markers,
        triggers=[index for index, kind in enumerate(kinds) if kind == "stim"],
        bad_channels=tuple(raw.info["bads"]),
    )


def _annotations(raw: Any) -> list[Marker]:
    """BrainVision's type is dropped from a comment, so that "exposure" starts its phase."""
    return [
        Marker(
            float(annotation["onset"] - raw.first_time),
            str(annotation["description"]).removeprefix("Comment/"),
            float(annotation["duration"]) if annotation["duration"] > 0 else 0.0,
        )
        for annotation in raw.annotations
    ]


def sample_after(join_s: float, sfreq: float) -> int:
    """EEGLAB puts a join halfway between two samples, and others on the later one."""
    return math.floor(join_s * sfreq + 0.75)
