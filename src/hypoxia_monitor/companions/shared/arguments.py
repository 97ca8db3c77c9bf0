"""The arguments that the three companion functions share, checked and made into a study."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from hypoxia_monitor.analysis.scripting.arguments import names, numbers, open_input
from hypoxia_monitor.companions.shared.narrowband import Band
from hypoxia_monitor.companions.shared.study import Choices, Entry, OnProgress, Study
from hypoxia_monitor.files.phase_spans import phase_named
from hypoxia_monitor.files.recording_phases import set_phases


class Shared(TypedDict, total=False):
    """The keywords that all three take. They are the commands' options of the same names."""

    unit: str
    scale: float
    stream: str
    reference: Sequence[str]
    start_s: float
    end_s: float
    phases: Mapping[str, float]
    whole: bool
    compare: str
    paired: bool
    seed: int
    on_progress: OnProgress


def band_of(edges_hz: tuple[float, float]) -> Band:
    return Band(*numbers(edges_hz, "band", "(8, 12)"))


def study_of(
    data: Any, sfreq: float | None, ch_names: Sequence[str] | None, shared: Shared
) -> Study:
    if unknown := sorted(shared.keys() - Shared.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    choices = Choices(
        names(shared.get("reference"), "reference") or (),
        shared.get("start_s", 0.0),
        shared.get("end_s", math.inf),
        shared.get("whole", False),
        shared.get("compare"),
        shared.get("paired", False),
        shared.get("seed", 0),
    )
    groups = data if isinstance(data, Mapping) else {"": data}
    entries = [
        entry_of(one, sfreq, ch_names, shared, str(group))
        for group, members in groups.items()
        for one in (members if isinstance(members, list | tuple) else [members])
    ]
    return Study(entries, choices, shared.get("on_progress"))


def entry_of(
    data: Any, sfreq: float | None, ch_names: Sequence[str] | None, shared: Shared, group: str = ""
) -> Entry:
    if ch_names is None and sfreq is not None and hasattr(data, "ndim"):
        ch_names = [""] * len(data)  # these analyses need no sites
    told = (shared.get("unit"), shared.get("scale"), shared.get("stream"))
    recording, channels = open_input(data, sfreq, ch_names, *told)
    starts = [(start_s, phase_named(name)) for name, start_s in shared.get("phases", {}).items()]
    return Entry(set_phases(recording, starts), channels, group)
