from pathlib import Path
from typing import Annotated, Any

import typer

from hypoxia_monitor.cli.companion_options import Request, band_edges, numbers
from hypoxia_monitor.cli.options import comma_list


def _when(metavar: str, help_text: str) -> Any:
    panel = "When it flashed, if no markers such as 'flash 12 Hz' say so"
    return typer.Option(metavar=metavar, help=help_text, rich_help_panel=panel)


Flashes = Annotated[
    list[str] | None,
    _when("RATE@START:END", "A train, such as 12@30:38; 12 alone is the whole file. Repeatable."),
]
Trigger = Annotated[str | None, _when("CHANNEL", "A channel with a pulse for each flash.")]
Events = Annotated[
    list[str] | None,
    _when("TEXT=RATE", "A marker or code that starts a train, such as 2=13. Repeatable."),
]
TrainLength = Annotated[float, _when("SECONDS", "Length of a train whose marker has none.")]
Pick = Annotated[
    str | None,
    typer.Option(metavar="CHANNELS", help="Such as O1,O2.", show_default="O1, Oz and O2; else all"),
]
Control = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="A recording without flashes.", show_default="pauses between trains"
    ),
]
BandOption = Annotated[
    str, typer.Option(metavar="LOW-HIGH", help="Where responses are sought, Hz.")
]
Orders = Annotated[
    str | None,
    typer.Option(metavar="N:M,...", help="Such as 1:1,3:2.", show_default="the paper's nine"),
]
MinIndex = Annotated[float, typer.Option(help="The index from which phases count as locked.")]


def photic(
    request: Request,
    pick: Pick = None,
    flash: Flashes = None,
    trigger: Trigger = None,
    event: Events = None,
    train: TrainLength = 8,
    control: Control = None,
    band: BandOption = "1-25",
    orders: Orders = None,
    min_index: MinIndex = 0.8,
) -> None:
    """Measure how the EEG locks to trains of flashes (Dick and Glazov 2021)."""
    from hypoxia_monitor.companions.photic.flashes import Flash
    from hypoxia_monitor.companions.photic.maths.orders import ORDERS, Order
    from hypoxia_monitor.companions.photic.photic_study import PhoticOptions
    from hypoxia_monitor.companions.photic.photic_tables import analyse_photic
    from hypoxia_monitor.companions.shared.narrowband import Band

    options = PhoticOptions(
        comma_list(pick),
        tuple(Flash(*numbers("--flash", f, "#(?:@#(?::#)?)?", "12@30:38")) for f in flash or ()),
        trigger,
        dict(map(_event, event or ())),
        train,
        Band(*band_edges(band)),
        tuple(Order(*_order(text)) for text in comma_list(orders) or ()) or ORDERS,
        min_index,
    )
    dark = request.entry(control) if control else None
    request.run("photic", lambda study: analyse_photic(study, options, dark))


def _event(option: str) -> tuple[str, float]:
    (rate_hz,) = numbers("--event", option, ".+=#", "2=13")
    return option.rpartition("=")[0].strip(), rate_hz


def _order(text: str) -> list[int]:
    return [int(value) for value in numbers("--orders", text, r"(\d{1,2}):(\d{1,2})", "1:1,3:2")]
