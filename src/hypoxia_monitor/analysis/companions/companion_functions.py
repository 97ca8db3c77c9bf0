"""The companion analyses, as Python callers get them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from hypoxia_monitor.analysis.companions.companion_study import Choices, Entry, OnProgress, Study
from hypoxia_monitor.analysis.companions.findings import Findings
from hypoxia_monitor.analysis.companions.narrowband import Band
from hypoxia_monitor.analysis.coupling.coupling_study import N_SURROGATES, CouplingOptions
from hypoxia_monitor.analysis.coupling.coupling_tables import analyse_coupling
from hypoxia_monitor.analysis.coupling.maths.directed import BANDS, MAX_DELAY_S, TAU_S
from hypoxia_monitor.analysis.coupling.maths.spectra import WINDOW_S
from hypoxia_monitor.analysis.photic.flashes import TRAIN_S, Flash
from hypoxia_monitor.analysis.photic.maths.locking import MIN_INDEX
from hypoxia_monitor.analysis.photic.maths.orders import ORDERS, Order
from hypoxia_monitor.analysis.photic.maths.response import EEG_BAND
from hypoxia_monitor.analysis.photic.photic_study import PhoticOptions
from hypoxia_monitor.analysis.photic.photic_tables import analyse_photic
from hypoxia_monitor.analysis.python_inputs import names, numbers, open_input, rows_of
from hypoxia_monitor.analysis.segments.maths.boundaries import ALPHA_BAND, MIN_RATIO
from hypoxia_monitor.analysis.segments.segment_study import PIECE_S, SegmentOptions
from hypoxia_monitor.analysis.segments.segment_tables import analyse_segments
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.phase_spans import phase_named, set_phases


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


def alpha_segments(
    data: Any,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    *,
    pick: Sequence[str] | None = None,
    band: tuple[float, float] = ALPHA_BAND,
    min_ratio: float = MIN_RATIO,
    piece_s: float = PIECE_S,
    **shared: Unpack[Shared],
) -> Findings:
    """Cut the alpha envelope into quasi-stationary segments (Kaplan et al. 2002).

    data: a path, an `mne.io.Raw`, or an (n_channels, n_samples) array with `sfreq`; a list of
        these; or a dict of such lists, one for each group.
    min_ratio: the least step in amplitude that makes a boundary.
    piece_s: single recordings are compared in pieces of this length.

    The tables are "segments", "channels", "classes" and "comparison".
    """
    options = SegmentOptions(names(pick, "pick"), _band(band), min_ratio, piece_s)
    return analyse_segments(_study(data, sfreq, ch_names, shared), options)


def slow_wave_coupling(
    data: Any,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    *,
    pairs: Sequence[Sequence[str]] = (),
    bands: Sequence[tuple[float, float]] = BANDS,
    window_s: float = WINDOW_S,
    tau_s: float = TAU_S,
    max_delay_s: float = MAX_DELAY_S,
    surrogates: int = N_SURROGATES,
    **shared: Unpack[Shared],
) -> Findings:
    """Spectra, coherence and directed phase coupling of pairs of channels (Kulminskiy et al. 2022).

    data: as for `alpha_segments`. pairs: such as [("C3", "C4")].
    bands: in which phases are taken. tau_s: the length of a phase increment.

    The tables are "coupling", "delays", "spectra", "bands" and "comparison".
    """
    if any(isinstance(pair, str) for pair in pairs):
        raise InputError(f'`pairs` is {pairs!r}. Give a list of pairs, such as [("C3", "C4")].')
    chosen = tuple(names(pair, "pairs") or () for pair in pairs)
    in_bands = tuple(Band(*band) for band in rows_of(bands, "bands", "[(0.5, 1)]")) or BANDS
    options = CouplingOptions(chosen, in_bands, window_s, tau_s, max_delay_s, surrogates)
    return analyse_coupling(_study(data, sfreq, ch_names, shared), options)


def photic_synchronisation(
    data: Any,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    *,
    pick: Sequence[str] | None = None,
    flashes: Sequence[tuple[float, float, float]] = (),
    trigger: str | None = None,
    events: Mapping[str | int, float] | None = None,
    train_s: float = TRAIN_S,
    control: Any = None,
    band: tuple[float, float] = EEG_BAND,
    orders: Sequence[tuple[int, int]] = ORDERS,
    min_index: float = MIN_INDEX,
    **shared: Unpack[Shared],
) -> Findings:
    """n:m phase locking of the EEG to trains of flashes (Dick and Glazov 2021).

    data: as for `alpha_segments`. Markers such as "flash 12 Hz" give the trains, unless one of
        the next three does.
    flashes: (rate_hz, start_s, end_s) of each train.
    trigger: a channel with a pulse for each flash.
    events: the rate for which each marker's text or code stands; its train lasts `train_s`.
    control: a recording without flashes, in place of the pauses between the trains.

    The tables are "photic", "episodes", "controls" and "comparison".
    """
    options = PhoticOptions(
        names(pick, "pick"),
        tuple(Flash(*flash) for flash in rows_of(flashes, "flashes", "[(12, 30, 38)]", (1, 2, 3))),
        trigger,
        {str(text): rate_hz for text, rate_hz in (events or {}).items()},
        train_s,
        _band(band),
        tuple(Order(*order) for order in rows_of(orders, "orders", "[(1, 1), (1, 2)]")),
        min_index,
    )
    dark = None if control is None else _entry(control, sfreq, ch_names, shared)
    return analyse_photic(_study(data, sfreq, ch_names, shared), options, dark)


def _band(edges_hz: tuple[float, float]) -> Band:
    return Band(*numbers(edges_hz, "band", "(8, 12)"))


def _study(data: Any, sfreq: float | None, ch_names: Sequence[str] | None, shared: Shared) -> Study:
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
        _entry(one, sfreq, ch_names, shared, str(group))
        for group, members in groups.items()
        for one in (members if isinstance(members, list | tuple) else [members])
    ]
    return Study(entries, choices, shared.get("on_progress"))


def _entry(
    data: Any, sfreq: float | None, ch_names: Sequence[str] | None, shared: Shared, group: str = ""
) -> Entry:
    if ch_names is None and sfreq is not None and hasattr(data, "ndim"):
        ch_names = [""] * len(data)  # these analyses need no sites
    told = (shared.get("unit"), shared.get("scale"), shared.get("stream"))
    recording, channels = open_input(data, sfreq, ch_names, *told)
    starts = [(start_s, phase_named(name)) for name, start_s in shared.get("phases", {}).items()]
    return Entry(set_phases(recording, starts), channels, group)
