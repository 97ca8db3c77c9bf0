from typing import Annotated

import typer

from hypoxia_monitor.cli.companion_options import Request, band_edges
from hypoxia_monitor.cli.options import comma_list

Pairs = Annotated[
    list[str] | None,
    typer.Option(
        metavar="CHANNELS",
        help="Two channels such as C3,C4, or more for every two of them. Repeatable.",
        show_default="F3,F4 C3,C4 P3,P4 O1,O2; else the first two",
    ),
]
Bands = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LOW-HIGH",
        help="Band in Hz for the directed coupling. Repeatable.",
        show_default="0.5-1 and 6.5-7.5",
    ),
]
Window = Annotated[float, typer.Option(metavar="SECONDS", help="Length of a spectrum's window.")]
Tau = Annotated[float, typer.Option(metavar="SECONDS", help="Length of a phase increment.")]
MaxDelay = Annotated[float, typer.Option(metavar="SECONDS", help="The longest trial delay.")]
Surrogates = Annotated[int, typer.Option(help="How many there are for each significance test.")]


def coupling(
    request: Request,
    pair: Pairs = None,
    band: Bands = None,
    window: Window = 100,
    tau: Tau = 10,
    max_delay: MaxDelay = 4,
    surrogates: Surrogates = 99,
) -> None:
    """Spectra, coherence and directed coupling of slow waves (Kulminskiy et al. 2022)."""
    from hypoxia_monitor.companions.coupling.coupling_study import CouplingOptions
    from hypoxia_monitor.companions.coupling.coupling_tables import analyse_coupling
    from hypoxia_monitor.companions.coupling.maths.directed import BANDS
    from hypoxia_monitor.companions.shared.narrowband import Band

    pairs = tuple(comma_list(text) or () for text in pair or ())
    bands = tuple(Band(*band_edges(text)) for text in band or ()) or BANDS
    options = CouplingOptions(pairs, bands, window, tau, max_delay, surrogates)
    request.run("coupling", lambda study: analyse_coupling(study, options))
