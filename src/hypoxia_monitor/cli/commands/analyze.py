"""The `analyze` command."""

from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import analysis_options, options
from hypoxia_monitor.cli.phase_options import PhaseOptions, PhaseTable

Out = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="Gets a folder for each file, and summary.csv.")
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", min=1, help="Files analysed at once.", show_default="one for each core"),
]


def analyze(
    files: options.Files,
    out: Out,
    baseline: analysis_options.Baseline = None,
    threshold: options.Threshold = None,
    rule: options.RuleOption = None,
    as_recorded: analysis_options.AsRecorded = False,
    subset: analysis_options.Subset = None,
    epoch_s: analysis_options.EpochLength = None,
    phase: PhaseOptions = None,
    phases: PhaseTable = None,
    spo2_low: analysis_options.Spo2Low = None,
    pulse_low: analysis_options.PulseLow = None,
    pulse_high: analysis_options.PulseHigh = None,
    rate: options.Rate = None,
    channels: options.Channels = None,
    unit: options.Unit = None,
    scale: options.Scale = None,
    stream: options.FileStream = None,
    jobs: Jobs = None,
    data_dir: options.DataDir = None,
) -> None:
    """Write each epoch's Pt and Ps, and the alarms a live monitor would have raised, as CSV.

    A stored session is analysed with the settings that it ran with, except those given here.
    """
    from hypoxia_monitor.cli.batch_run import run_batch
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    choices = analysis_options.choices(
        baseline=baseline,
        threshold=threshold,
        rule=rule,
        as_recorded=as_recorded,
        subset=subset,
        epoch_s=epoch_s,
        phase=phase,
        phases=phases,
        spo2_low=spo2_low,
        pulse_low=pulse_low,
        pulse_high=pulse_high,
        rate=rate,
        channels=channels,
        unit=unit,
        scale=scale,
        stream=stream,
    )
    paths = [DataFolder.at(data_dir).locate(file) for file in files]
    if not run_batch(paths, out, choices, jobs):
        raise typer.Exit(1)
