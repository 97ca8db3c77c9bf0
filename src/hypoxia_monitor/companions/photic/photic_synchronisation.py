"""`photic_synchronisation`, as Python callers get it."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from hypoxia_monitor.analysis.scripting.arguments import names, rows_of
from hypoxia_monitor.companions.photic.flashes import TRAIN_S, Flash
from hypoxia_monitor.companions.photic.maths.locking import MIN_INDEX
from hypoxia_monitor.companions.photic.maths.orders import ORDERS, Order
from hypoxia_monitor.companions.photic.maths.response import EEG_BAND
from hypoxia_monitor.companions.photic.photic_study import PhoticOptions
from hypoxia_monitor.companions.photic.photic_tables import analyse_photic
from hypoxia_monitor.companions.shared.arguments import Shared, band_of, entry_of, study_of
from hypoxia_monitor.companions.shared.findings import Findings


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
        band_of(band),
        tuple(Order(*order) for order in rows_of(orders, "orders", "[(1, 1), (1, 2)]")),
        min_index,
    )
    dark = None if control is None else entry_of(control, sfreq, ch_names, shared)
    return analyse_photic(study_of(data, sfreq, ch_names, shared), options, dark)
