import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hypoxia_monitor.api.cli import console, options, sending
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.simulator.faults import Fault
from hypoxia_monitor.simulator.scenario import Scenario, Timeline, default_timeline

if TYPE_CHECKING:
    from hypoxia_monitor.monitor.files.recording import Recording

_LENGTHS = "Lengths in seconds"


def simulate(
    scenario: Annotated[
        Scenario,
        typer.Option(
            "--scenario",
            metavar="NAME",
            help="rest; high, medium or low tolerance to hypoxia (low ends in a collapse); "
            "or flash, for responses to light.",
        ),
    ] = Scenario.LOW,
    name: sending.Name = "simulator",
    seed: Annotated[int, typer.Option(help="Each seed is another person.")] = 0,
    speed: sending.Speed = 1.0,
    out: Annotated[
        Path | None, typer.Option(help="Write an .edf, .bdf, .csv or .xdf file; do not stream.")
    ] = None,
    no_wait: sending.NoWait = False,
    lab_network: options.LabNetwork = False,
    baseline: Annotated[
        float | None,
        typer.Option(help="Before the exposure.", show_default="90", rich_help_panel=_LENGTHS),
    ] = None,
    exposure: Annotated[
        float | None,
        typer.Option(
            help="Until oxygen is back.", show_default="180; flash 430", rich_help_panel=_LENGTHS
        ),
    ] = None,
    recovery: Annotated[
        float | None,
        typer.Option(
            help="After the exposure.",
            show_default="until Ctrl-C; in a file 90, flash 20",
            rich_help_panel=_LENGTHS,
        ),
    ] = None,
    inject: sending.Inject = None,
    quirk: sending.Quirk = None,
) -> None:
    """Stream a synthetic subject over LSL, with markers and vital signs, or write it to a file."""
    from hypoxia_monitor.monitor.origin import Origin
    from hypoxia_monitor.simulator import subject

    if recovery is None and out is None:
        recovery = math.inf
    timeline = _timeline(scenario, baseline_s=baseline, exposure_s=exposure, recovery_s=recovery)
    recording, faults = sending.drilled(subject.simulate(scenario, seed, timeline), inject, quirk)
    if out is not None:
        _write(recording, faults, out)
        return
    sending.stream(
        recording,
        name,
        Origin.SIMULATED,
        speed=speed,
        faults=faults,
        no_wait=no_wait,
        lab_network=lab_network,
    )


def _timeline(scenario: Scenario, **lengths_s: float | None) -> Timeline:
    given = {phase: length_s for phase, length_s in lengths_s.items() if length_s is not None}
    return replace(default_timeline(scenario), **given)


def _write(recording: "Recording", stream_faults: list[Fault], target: Path) -> None:
    from hypoxia_monitor.api.export import export

    if stream_faults:
        kind = stream_faults[0].kind
        raise InputError(f"'{kind}' happens to a stream, not to a file. Leave it out, or --out.")
    if recording.duration_s == math.inf:
        raise InputError("A file needs an end. Give --recovery in seconds.")
    with console.progress("Writing") as advance:
        written = export(recording, target, on_progress=advance, on_note=console.warn)
    for path in written:
        console.out.print(f"Wrote {path}")
