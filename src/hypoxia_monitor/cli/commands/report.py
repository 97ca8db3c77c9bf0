from typing import Annotated

import typer

from hypoxia_monitor.cli import console, options
from hypoxia_monitor.cli.analysis_options import AlarmOptions, EpochOptions, choices
from hypoxia_monitor.translation.languages import Language


def report(
    file: options.File,
    out: options.ReportOut,
    alarm: AlarmOptions,
    epochs: EpochOptions,
    source: options.FileOptions,
    events: options.EventTable = None,
    tables: options.TablesOut = None,
    language: Annotated[
        Language, typer.Option(help="Of a stored session's first page.")
    ] = Language.EN,
) -> None:
    """Write a report on one session: alarms, tolerance, time course and phases, as one HTML file.

    A stored session's begins with what happened live. It is then analysed again, with the settings
    that it ran with, except those given here.
    """
    from hypoxia_monitor.analysis.offline.event_table import read_events
    from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
    from hypoxia_monitor.monitor.review.corrected_log import with_logbook
    from hypoxia_monitor.reports.page import check_page_path
    from hypoxia_monitor.reports.session.session_report import session_report

    check_page_path(out)
    chosen = choices(alarm, epochs, source)
    path, listed = source.locate(file), read_events(events)
    recording, settings = chosen.open(path)
    recording = with_logbook(listed.applied_to(recording, path))
    if events and not any(event.concerns(path) for event in listed.events):
        console.warn(f"The table of events has no row for {path.name}.")
    with console.progress("Analysing") as on_progress:
        analysis = analyze_recording(recording, settings, chosen.limits, on_progress, spectra=True)
        *written, _ = session_report(analysis, language=language).save(out, tables)
    for note in (*listed.notes, *analysis.notes):
        console.warn(note)
    if tables:
        console.say(f"{len(written)} tables: {tables}")
    console.say(f"Report: {out}")
