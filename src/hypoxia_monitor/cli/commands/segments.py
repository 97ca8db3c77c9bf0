from typing import Annotated

import typer

from hypoxia_monitor.cli.companion_options import Request, band_edges
from hypoxia_monitor.cli.options import comma_list

Pick = Annotated[
    str | None,
    typer.Option(metavar="CHANNELS", help="Such as O1,O2.", show_default="all on the scalp"),
]
BandOption = Annotated[str, typer.Option(metavar="LOW-HIGH", help="The rhythm's band in Hz.")]
MinRatio = Annotated[
    float | None,
    typer.Option(help="The least step in amplitude that makes a boundary.", show_default="1.414"),
]
Piece = Annotated[
    float,
    typer.Option(metavar="SECONDS", help="Single recordings are compared in pieces this long."),
]


def segments(
    request: Request,
    pick: Pick = None,
    band: BandOption = "7.5-13",
    min_ratio: MinRatio = None,
    piece: Piece = 15,
) -> None:
    """Cut the alpha rhythm into segments of steady amplitude (Kaplan et al. 2002)."""
    from hypoxia_monitor.companions.segments.maths.boundaries import MIN_RATIO
    from hypoxia_monitor.companions.segments.segment_study import SegmentOptions
    from hypoxia_monitor.companions.segments.segment_tables import analyse_segments
    from hypoxia_monitor.companions.shared.narrowband import Band

    ratio = MIN_RATIO if min_ratio is None else min_ratio
    options = SegmentOptions(comma_list(pick), Band(*band_edges(band)), ratio, piece)
    request.run("segments", lambda study: analyse_segments(study, options))
