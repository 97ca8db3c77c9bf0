"""The `report` command."""

from hypoxia_monitor.cli import analysis_options, console, options
from hypoxia_monitor.cli.phase_options import PhaseOptions, PhaseTable


def report(
    file: options.File,
    out: options.ReportOut,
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
    data_dir: options.DataDir = None,
) -> None:
    """Write a report on one session: alarms, tolerance, time course and phases, as one HTML file.

    A stored session is analysed with the settings that it ran with, except those given here.
    """
    from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
    from hypoxia_monitor.analysis.reports.page import check_page_path
    from hypoxia_monitor.analysis.reports.session.session_report import session_report
    from hypoxia_monitor.files.outputs import write_text
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    check_page_path(out)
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
    recording, settings = choices.open(DataFolder.at(data_dir).locate(file))
    for note in recording.notes:
        console.warn(note)
    with console.progress("Analysing") as on_progress:
        analysis = analyze_recording(recording, settings, choices.limits, on_progress, spectra=True)
        write_text(out, session_report(analysis))
    console.say(f"Report: {out}")
