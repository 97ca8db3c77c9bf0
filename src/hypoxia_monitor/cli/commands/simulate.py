import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hypoxia_monitor.cli import console, options, sending
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.simulator.faults import Fault
from hypoxia_monitor.simulator.scenario import Scenario, Timeline, default_timeline

if TYPE_CHECKING:
    from hypoxia_monitor.files.recording import Recording

_NAME = "simulator"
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
    name: sending.Name = _NAME,
    seed: Annotated[int, typer.Option(help="Each seed is another person.")] = 0,
    speed: sending.Speed = 1.0,
    out: Annotated[
        Path | None, typer.Option(help="Write an .edf, .bdf, .csv or .xdf file; do not stream.")
    ] = None,
    overwrite: options.Overwrite = False,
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
    oximeter: sending.Oximeter = None,
    oximeter_port: sending.OximeterPort = None,
) -> None:
    """Stream a synthetic subject over LSL, with markers and vital signs, or write it to a file."""
    from hypoxia_monitor.files.origin import Origin
    from hypoxia_monitor.simulator import subject

    if recovery is None and out is None:
        recovery = math.inf
    timeline = _timeline(scenario, baseline_s=baseline, exposure_s=exposure, recovery_s=recovery)
    recording, faults = sending.drilled(subject.simulate(scenario, seed, timeline), inject, quirk)
    if out is not None:
        _note_unused(name=name != _NAME, speed=speed != 1, no_wait=no_wait, lab_network=lab_network)
        _note_unused(oximeter=bool(oximeter), oximeter_port=bool(oximeter_port))
        _write(recording, faults, out, overwrite)
        return
    sending.stream(
        recording,
        name,
        Origin.SIMULATED,
        speed=speed,
        faults=faults,
        no_wait=no_wait,
        lab_network=lab_network,
        oximeter=oximeter,
        oximeter_port=oximeter_port,
    )


def _timeline(scenario: Scenario, **lengths_s: float | None) -> Timeline:
    given = {phase: length_s for phase, length_s in lengths_s.items() if length_s is not None}
    return replace(default_timeline(scenario), **given)


def _note_unused(**is_given: bool) -> None:
    for option in filter(is_given.get, is_given):
        console.warn(f"--{option.replace('_', '-')} has no effect: with --out nothing is streamed.")


def _write(
    recording: "Recording", stream_faults: list[Fault], target: Path, overwrite: bool
) -> None:
    from hypoxia_monitor.analysis.exporting import export

    if stream_faults:
        kind = stream_faults[0].kind
        raise InputError(f"'{kind}' happens to a stream, not to a file. Leave it out, or --out.")
    if recording.duration_s == math.inf:
        raise InputError("A file needs an end. Give --recovery in seconds.")
    with console.progress("Writing") as advance:
        written = export(
            recording,
            target,
            on_progress=advance,
            on_note=console.warn,
            check_path=None if overwrite else _check_expendable,
        )
    for path in written:
        console.say(f"Wrote {path}")


def _check_expendable(path: Path) -> None:
    """A slip of the name must not cost a person's recording."""
    from hypoxia_monitor.files.opening import open_recording
    from hypoxia_monitor.files.origin import Origin

    if not path.exists() or not path.stat().st_size:
        return
    with suppress(InputError):
        if open_recording(path).origin is Origin.SIMULATED:
            return
    raise InputError(
        f"{path} exists, and is not marked as simulated. Give --out another name, or add "
        "--overwrite."
    )
