"""What was understood of a recording, in words for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from hypoxia_monitor.analysis.formats import count
from hypoxia_monitor.analysis.offline.overrides import overridden, settings_for
from hypoxia_monitor.analysis.offline.recording_run import run_recording
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.results import Epoch, Scale
from hypoxia_monitor.core.settings import SITES, ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.markers import Marker, phase_of
from hypoxia_monitor.core.signal.montage import plan_montage, site_of
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import Recording

_TITLE_WIDTH = 12
_MIN_TEXT_WIDTH = 40
_MOST_LISTED = 8
_LONGEST_MARKER = 60
# Keeps a channel's number with its label when a line is wrapped.
_TIE = "\N{NO-BREAK SPACE}"

Entry = tuple[str, list[str]]


def describe(
    path: Path, recording: Recording, given: ChannelSettings, everything: bool, width: int
) -> str:
    recording = overridden(recording, channels=given)
    settings = settings_for(recording, channels=given)
    entries = [
        ("File", [str(path)]),
        ("Format", [recording.format]),
        *_session(recording),
        *_timing(recording),
        *_channels(recording, settings.channels.order),
        ("Gaps", _shortened(_gaps(recording), everything)),
        ("Markers", _shortened(_markers(recording, everything), everything)),
        *_vitals(recording),
        ("Notes", recording.notes),
        *_verdict(recording, settings),
    ]
    return "\n".join(line for entry in entries for line in _laid_out(entry, width))


def _laid_out(entry: Entry, width: int) -> Iterator[str]:
    title, paragraphs = entry
    for paragraph in paragraphs:
        # A file's own text must not steer the terminal.
        safe = "".join(c if c.isprintable() or c == _TIE else ascii(c)[1:-1] for c in paragraph)
        room = max(_MIN_TEXT_WIDTH, width - _TITLE_WIDTH)
        for line in textwrap.wrap(safe, room, break_long_words=False, break_on_hyphens=False):
            yield title.ljust(_TITLE_WIDTH) + line.replace(_TIE, " ")
            title = ""


def _session(recording: Recording) -> Iterator[Entry]:
    if recording.origin is not Origin.LIVE:
        yield "Origin", [recording.origin.value]
    if session := recording.session:
        threshold = session.settings.threshold
        yield "Session", [f"{session.session_id}, recorded by version {session.version}"]
        yield "Subject", [session.subject]
        yield "Stream", [session.stream]
        yield (
            "Settings",
            [
                f"{session.settings.rule.value} rule, threshold "
                f"{'from the baseline' if threshold is None else f'{threshold:g}'}; "
                f"changes during the session: {len(recording.controls)}"
            ],
        )


def _timing(recording: Recording) -> Iterator[Entry]:
    start = recording.started_at
    minutes, seconds = divmod(round(recording.duration_s), 60)
    clock = f" ({minutes // 60}:{minutes % 60:02}:{seconds:02})" if minutes else ""
    yield "Start", [start.isoformat(" ", "seconds") if start else "not given"]
    yield "Duration", [f"{_seconds(recording.duration_s)} s{clock}"]
    yield "Rate", [f"{recording.source.sfreq:.7g} Hz"]


def _channels(recording: Recording, order: Sequence[str] | None) -> Iterator[Entry]:
    labels, units = recording.source.ch_names, Counter(recording.source.units)
    numbered = (f"{n} {label or '(no label)'}" for n, label in enumerate(labels, 1))
    listing = ", ".join(item.replace(" ", _TIE) for item in numbered)
    yield "Channels", [str(len(labels)), listing] if any(labels) else [f"{len(labels)}, no labels"]
    named = set(map(site_of, labels if order is None else order))
    found = [site for site in SITES if site in named]
    source = "" if order is None else ", by the order given"
    yield "Sites", [f"{len(found)} of {len(SITES)}{source}", " ".join(found)]
    yield "Missing", [" ".join(site for site in SITES if site not in named) if found else ""]
    counted = (f"{unit or 'not given'} ({n})" for unit, n in units.most_common())
    yield "Units", [", ".join(counted)]


def _gaps(recording: Recording) -> list[str]:
    if not recording.gaps:
        return ["none"]
    lost_s = sum(gap.end_s - gap.start_s for gap in recording.gaps)
    each = [
        f"{_seconds(gap.start_s)} to {_seconds(gap.end_s)} s"
        if gap.end_s > gap.start_s
        else f"at {_seconds(gap.start_s)} s, a join of unknown length"
        for gap in recording.gaps
    ]
    return [f"{len(each)}, {_seconds(lost_s)} s in all", *each]


def _markers(recording: Recording, everything: bool) -> list[str]:
    def line(marker: Marker) -> str:
        is_cut = not everything and len(marker.text) > _LONGEST_MARKER
        text = f"{marker.text[:_LONGEST_MARKER]}..." if is_cut else marker.text
        lasting = f", for {_seconds(marker.duration_s)} s" if marker.duration_s else ""
        phase = " (starts a phase)" if phase_of(marker.text) else ""
        return f"{_seconds(marker.time_s)} s{lasting}: {text}{phase}"

    return [str(len(recording.markers) or "none"), *map(line, recording.markers)]


def _shortened(lines: list[str], everything: bool) -> list[str]:
    total, *items = lines
    if everything or len(items) <= _MOST_LISTED + 1:
        return lines
    return [
        total,
        *items[:_MOST_LISTED],
        f"and {len(items) - _MOST_LISTED} more (--all lists them)",
    ]


def _vitals(recording: Recording) -> Iterator[Entry]:
    for title, unit, readings in (
        ("SpO2", "%", [signs.spo2 for signs in recording.vitals]),
        ("Pulse", "a minute", [signs.pulse for signs in recording.vitals]),
    ):
        if values := [value for value in readings if value is not None]:
            span = f"{min(values):.0f} to {max(values):.0f} {unit}"
            yield title, [f"{span}, median {median(values):.0f} ({count(len(values), 'reading')})"]
        else:
            yield title, ["none"]


def _verdict(recording: Recording, settings: PipelineSettings) -> Iterator[Entry]:
    """The analysis itself is run up to its first epoch, so that the two cannot disagree."""
    scale = []
    try:
        for result in run_recording(recording, settings):
            if isinstance(result, Scale):
                scale = [f"{result.microvolts_per_unit:g} uV for each value. {result.reason}"]
            elif isinstance(result, Epoch):
                break
    except InputError as error:
        reasons = dict.fromkeys([*_montage_faults(recording, settings), str(error)])
        yield "Analysis", ["not possible", *reasons]
    else:
        yield "Scale", scale
        yield "Analysis", ["possible"]


def _montage_faults(recording: Recording, settings: PipelineSettings) -> list[str]:
    try:
        plan_montage(recording.source, settings)
    except InputError as error:
        return [str(error)]
    return []


def _seconds(time_s: float) -> str:
    return f"{round(time_s, 3) + 0.0:.10g}"
