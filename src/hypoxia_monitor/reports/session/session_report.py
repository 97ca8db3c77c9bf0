"""The session report put together, with the account of its source and settings."""

from itertools import groupby
from typing import Any

from hypoxia_monitor.analysis.formats import clock, count, duration
from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis, analyze_recording
from hypoxia_monitor.analysis.scripting.arguments import as_analysis
from hypoxia_monitor.analysis.session import provenance
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.core.signal.markers import phase_of
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.reports import method_notes
from hypoxia_monitor.reports.methods_paragraph import methods_parts
from hypoxia_monitor.reports.page import Bullets, Folded, Note, Part, Section, Table, render_page
from hypoxia_monitor.reports.report import Report, in_notebook
from hypoxia_monitor.reports.session.alarms_section import alarms_section
from hypoxia_monitor.reports.session.course_section import course_section, spectrogram_section
from hypoxia_monitor.reports.session.first_page import first_page, first_page_sheets
from hypoxia_monitor.reports.session.phases_section import phases_section
from hypoxia_monitor.reports.session.quality_section import quality_section
from hypoxia_monitor.reports.session.session_sheets import session_sheets
from hypoxia_monitor.reports.session.session_summary import ORIGINS, summary_section
from hypoxia_monitor.reports.session.tolerance_section import tolerance_section

_MAX_UNFOLDED_MARKERS = 20
_TERMS = (
    method_notes.PT,
    method_notes.PS,
    "Rsf is the time in which the EEG loses most of its likeness to itself. Slow waves raise it.",
    "Asf is the level at which the structure function settles. Ps is inversely proportional to it.",
    "Times are minutes and seconds since the first sample.",
)
_RECOMPUTED = (
    "All that follows is re-analysis: the alarms are computed anew from the recording, as a live "
    "monitor of this version would raise them."
)
_NO_LOG = (
    "What sounded on the day, and who answered it, is in the session's log. To see that too, run "
    "`hypoxia-monitor report` on the session in its data folder."
)


def session_report(analysis: Any, *, language: str = "en") -> Report:
    """The report as one self-contained HTML page.

    analysis: what `analyze` returned, or a path or an `mne.io.Raw` to analyse with the defaults.
    language: "en" or "ru", for a stored session's first page.

    The recording is read again for the EEG around alarms, and for spectra if the analysis has none.
    """
    analysis = as_analysis(analysis, spectra=True)
    recording, facts = analysis.recording, SessionFacts(analysis)
    spectra = (
        analysis.spectra or analyze_recording(recording, analysis.settings, spectra=True).spectra
    )
    sections = [
        summary_section(facts),
        *([tolerance_section(facts)] if facts.exposures else []),
        alarms_section(facts),
        course_section(facts),
        spectrogram_section(facts, spectra),
        phases_section(facts),
        quality_section(facts),
        _source_section(analysis),
    ]
    subject = recording.session.subject if recording.session else ""
    title = f"Session report: {subject or recording.name}"
    logbook, sheets = recording.logbook, session_sheets(facts, _settings(analysis))
    page = render_page(
        title,
        sections,
        facts=_facts(analysis),
        origins=[recording.origin],
        first_page=first_page(facts, logbook, language) if logbook else "",
        preface=[_RECOMPUTED, *([] if logbook else [_NO_LOG])] if recording.session else [],
    )
    return Report.of(page, sheets | (first_page_sheets(logbook) if logbook else {}))


def session_overview(analysis: RecordingAnalysis) -> str:
    """The report's first screen, for a notebook. It needs no second reading of the recording."""
    recording, sections = analysis.recording, [summary_section(SessionFacts(analysis))]
    page = render_page(recording.name, sections, facts=_facts(analysis), origins=[recording.origin])
    return in_notebook(page)


def _facts(analysis: RecordingAnalysis) -> list[tuple[str, str]]:
    recording = analysis.recording
    started = recording.local_start
    sites = count(len(provenance.sites_of(analysis)), "site")
    session = recording.session
    return [
        ("Session", session.session_id) if session else ("Format", recording.format),
        *([("Started", f"{started:%Y-%m-%d %H:%M}")] if started else []),
        ("Length", duration(recording.duration_s)),
        ("EEG", f"{sites} at {recording.source.sfreq:g} Hz"),
    ]


def _source_section(analysis: RecordingAnalysis) -> Section:
    recording = analysis.recording
    parts: list[Part] = [Table(["Setting", "Value"], _settings(analysis)), *_markers(recording)]
    parts += map(Note, analysis.notes)
    parts += [Bullets(_TERMS), *methods_parts([provenance.setup_of(analysis)])]
    parts.append(Note(f"Method: {method_notes.ROZHKOV}"))
    return Section("Source and method", parts)


def _settings(analysis: RecordingAnalysis) -> list[tuple[str, str]]:
    settings = analysis.settings
    changes = groupby(analysis.calibrations, key=lambda one: (one.threshold, one.origin))
    thresholds = [
        f"{threshold:.3f} from {clock(next(since).time_s)}, {ORIGINS[origin]}"
        for (threshold, origin), since in changes
    ]
    scales = [f"{one.microvolts_per_unit:g} µV per unit. {one.reason}" for one in analysis.scales]
    conditioning = f"Resampled to 250 Hz, filtered to {settings.band} Hz, 50 and 60 Hz removed"
    rows = [
        ("Phases", "; ".join(f"{s.phase} from {clock(s.start_s)}" for s in analysis.phases)),
        ("Sites", " ".join(provenance.sites_of(analysis))),
        ("Scale", " ".join(dict.fromkeys(scales))),
        ("Signal", "As recorded" if settings.as_recorded else conditioning),
        ("Epoch", f"{settings.epoch_s:g} s"),
    ]
    alarm = [("Alarm rule", settings.rule.value), ("Threshold", "; ".join(thresholds))]
    return rows + alarm if analysis.judgements else rows


def _markers(recording: Recording) -> list[Part]:
    rows = [(clock(one.time_s), one.text) for one in recording.markers if not phase_of(one.text)]
    table = Table(["Time", "Marker"], rows)
    if len(rows) > _MAX_UNFOLDED_MARKERS:
        return [Folded(count(len(rows), "marker"), [table])]
    return [table] if rows else []
