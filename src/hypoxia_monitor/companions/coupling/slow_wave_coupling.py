"""`slow_wave_coupling`, as Python callers get it."""

from collections.abc import Sequence
from typing import Any, Unpack

from hypoxia_monitor.analysis.scripting.arguments import names, rows_of
from hypoxia_monitor.companions.coupling.coupling_study import N_SURROGATES, CouplingOptions
from hypoxia_monitor.companions.coupling.coupling_tables import analyse_coupling
from hypoxia_monitor.companions.coupling.maths.directed import BANDS, MAX_DELAY_S, TAU_S
from hypoxia_monitor.companions.coupling.maths.spectra import WINDOW_S
from hypoxia_monitor.companions.shared.arguments import Shared, study_of
from hypoxia_monitor.companions.shared.findings import Findings
from hypoxia_monitor.companions.shared.narrowband import Band
from hypoxia_monitor.core.errors import InputError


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
    return analyse_coupling(study_of(data, sfreq, ch_names, shared), options)
