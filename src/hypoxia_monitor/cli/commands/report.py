from hypoxia_monitor.cli import console, options
from hypoxia_monitor.cli.analysis_options import AlarmOptions, EpochOptions, choices


def report(
    file: options.File,
    out: options.ReportOut,
    alarm: AlarmOptions,
    epochs: EpochOptions,
    source: options.FileOptions,
) -> None:
    """Write a report on one session: alarms, tolerance, time course and phases, as one HTML file.

    A stored session is analysed with the settings that it ran with, except those given here.
    """
    from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
    from hypoxia_monitor.analysis.reports.page import check_page_path
    from hypoxia_monitor.analysis.reports.session.session_report import session_report
    from hypoxia_monitor.files.outputs import write_text

    check_page_path(out)
    chosen = choices(alarm, epochs, source)
    recording, settings = chosen.open(source.locate(file))
    for note in recording.notes:
        console.warn(note)
    with console.progress("Analysing") as on_progress:
        analysis = analyze_recording(recording, settings, chosen.limits, on_progress, spectra=True)
        write_text(out, session_report(analysis))
    console.say(f"Report: {out}")
