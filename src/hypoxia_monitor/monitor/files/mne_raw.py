"""The contents of an MNE Raw. It needs the object only, and so does not import MNE."""

import re
from collections.abc import Sequence
from typing import Any

from hypoxia_monitor.core.blocks import Floats, Source
from hypoxia_monitor.core.markers import Marker
from hypoxia_monitor.monitor.files.contents import Contents
from hypoxia_monitor.monitor.files.stretches import stretches_between

_FIFF_VOLT = 107
# Where MNE, EEGLAB and BrainVision note that two pieces of a recording were joined.
_JOIN = re.compile(r"(bad |edge )?boundary|new segment/.*", re.I)


def contents_of_raw(raw: Any, file_format: str) -> Contents:
    """MNE has already scaled every channel to its SI unit, so the EEG is in volts."""
    sfreq, kinds = float(raw.info["sfreq"]), raw.get_channel_types()
    units = [
        "V" if channel["unit"] == _FIFF_VOLT and kind != "stim" else ""
        for channel, kind in zip(raw.info["chs"], kinds, strict=True)
    ]

    def read(first: int, stop: int, indices: Sequence[int]) -> Floats:
        samples: Floats = raw.get_data(list(indices), start=first, stop=stop, verbose="error")
        return samples

    marks = annotations_of(raw)
    joins = [(round(m.time_s * sfreq), 0.0) for m in marks if _JOIN.fullmatch(m.text)]
    return Contents(
        file_format,
        Source(sfreq, tuple(raw.ch_names), tuple(units)),
        read,
        stretches_between(joins, int(raw.n_times), sfreq),
        raw.info["meas_date"],
        [marker for marker in marks if not _JOIN.fullmatch(marker.text)],
        triggers=[index for index, kind in enumerate(kinds) if kind == "stim"],
    )


def annotations_of(raw: Any) -> list[Marker]:
    return [
        Marker(float(a["onset"] - raw.first_time), str(a["description"]), float(a["duration"]))
        for a in raw.annotations
    ]
