"""`alpha_segments`, as Python callers get it."""

from collections.abc import Sequence
from typing import Any, Unpack

from hypoxia_monitor.analysis.scripting.arguments import names
from hypoxia_monitor.companions.segments.maths.boundaries import ALPHA_BAND, MIN_RATIO
from hypoxia_monitor.companions.segments.segment_study import PIECE_S, SegmentOptions
from hypoxia_monitor.companions.segments.segment_tables import analyse_segments
from hypoxia_monitor.companions.shared.arguments import Shared, band_of, study_of
from hypoxia_monitor.companions.shared.findings import Findings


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
    options = SegmentOptions(names(pick, "pick"), band_of(band), min_ratio, piece_s)
    return analyse_segments(study_of(data, sfreq, ch_names, shared), options)
