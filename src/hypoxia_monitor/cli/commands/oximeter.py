import math
from typing import Annotated

import typer

from hypoxia_monitor.cli import options, sending
from hypoxia_monitor.cli.console import say, warn
from hypoxia_monitor.monitor.oximeters.protocols import OximeterProtocol

_ACCURACY = (
    "Makers state an oximeter's accuracy only for an SpO2 of 70 to 100 %. Lower readings can be "
    "far off."
)


def oximeter(
    port: Annotated[str, typer.Argument(metavar="PORT", help="Such as COM3 or /dev/ttyUSB0.")],
    protocol: Annotated[
        OximeterProtocol,
        typer.Option("--protocol", help="docs/lab/equipment.md has the models that speak each."),
    ],
    name: Annotated[str, typer.Option("--name", help="Name of the chair's EEG stream.")],
    lab_network: options.LabNetwork = False,
) -> None:
    """Read an oximeter on a serial port, and send SpO2 and pulse as the LSL stream NAME-vitals."""
    from hypoxia_monitor.monitor.lsl.network import load_lsl
    from hypoxia_monitor.monitor.lsl.outlet import VITALS, VITALS_SUFFIX, open_outlet
    from hypoxia_monitor.monitor.models.plans import SerialOximeter
    from hypoxia_monitor.monitor.oximeters.reader import OximeterReader
    from hypoxia_monitor.simulator.sender import check_stream

    check_stream(name, 1.0)
    clock, stream = load_lsl(lab_network).local_clock, name + VITALS_SUFFIX
    reader = OximeterReader(SerialOximeter.model_construct(port=port, protocol=protocol), clock)
    outlet = open_outlet(stream, "Vitals", VITALS, source_id=f"hypoxia-monitor-oximeter:{name}")
    with sending.stop_on_signals() as stop:
        say(f'Sending SpO2 and pulse from {port} as the LSL stream "{stream}". Ctrl-C stops it.')
        warn(_ACCURACY)
        reader.task.start()
        told, due_at = None, clock()
        while not stop.wait((due_at := max(due_at + 1, clock())) - clock()):
            spo2, pulse, trouble = reader.reading()
            outlet.push_sample([spo2 or math.nan, pulse or math.nan])
            if trouble != told:
                say(trouble or f"Reading: SpO2 {spo2:g} %, pulse {pulse:g}.")
            told = trouble
        reader.task.stop()
    say("Stopped.")
