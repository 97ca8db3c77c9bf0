"""One recording as the runs of a BIDS session: the BDF, its tables and its sidecars."""

import csv
import math
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, timedelta
from itertools import count, pairwise
from pathlib import Path

import mne
from mne_bids import BIDSPath, update_sidecar_json, write_raw_bids

from hypoxia_monitor.analysis.bids.channel_labels import plain_label
from hypoxia_monitor.analysis.bids.events_table import events_between, on_the_grid, write_events
from hypoxia_monitor.analysis.bids.sidecar import sidecar_of
from hypoxia_monitor.analysis.bids.tables import write_tsv
from hypoxia_monitor.analysis.offline.overrides import overridden, settings_for
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings, SetPhase
from hypoxia_monitor.core.signal.channels import ChannelKind, kind_of
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.contents import FILLER
from hypoxia_monitor.files.edf.edf_header import Header, read_header
from hypoxia_monitor.files.monitor_sidecar import ENDING
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.signals import Signal, SignalType
from hypoxia_monitor.files.writers.columns import MICROVOLTS, Table, check_channels
from hypoxia_monitor.files.writers.edf_file import BDF, write_edf
from hypoxia_monitor.files.writers.parts import split

_TYPES_BY_KIND = {ChannelKind.SITE: "eeg", ChannelKind.TRIGGER: "stim"}
_TYPES_BY_PREFIX = {"ECG": "ecg", "EOG": "eog", "EMG": "emg", "RESP": "resp", "TEMP": "temperature"}

Tell = Callable[[str], None]


def write_runs(
    recording: Recording, target: BIDSPath, channels: ChannelSettings, identified: bool, tell: Tell
) -> None:
    """channels: labels and unit, where the recording lacks them."""
    check_channels(recording.source, channels)
    settings = settings_for(recording, channels=channels)
    recording = overridden(recording, channels=channels)
    # Without markers and phases, a part's events are the alarms that were raised live.
    changes = [each for each in recording.controls if not isinstance(each.control, SetPhase)]
    parts = split(replace(recording, markers=[], controls=changes), lambda _: None, tell)
    if parts[1:]:
        tell(
            f"It is written as {len(parts)} runs, since it goes on with other channels, at another "
            "rate or after more than an hour. `study` takes each for a recording."
        )
    edges = pairwise([-math.inf, *(part.start_s for part in parts[1:]), math.inf])
    for number, (part, span) in enumerate(zip(parts, edges, strict=True), 1):
        table = Table(replace(part, events=[]), settings.channels)
        sidecar = sidecar_of(table, settings, *span)
        if not identified:
            _anonymise(table, tell)
        run = target.copy().update(run=f"{number:02d}" if parts[1:] else None)
        filled_in = _write_eeg(table, run, tell)
        events = [*events_between(recording, *span, identified), *part.events]
        shifted = [replace(event, time_s=event.time_s - part.start_s) for event in events]
        placed = [on_the_grid(event, sidecar.stretches, part.source.sfreq) for event in shifted]
        write_events(_beside(run, "_events.tsv"), [*placed, *filled_in])
        _beside(run, ENDING).write_text(sidecar.model_dump_json(), encoding="utf-8")


def _anonymise(table: Table, tell: Tell) -> None:
    numbers, changes = count(1), []
    code = session.subject if (session := table.part.recording.session) else ""

    def plain(label: str, signal_type: SignalType | None) -> str:
        if (new := plain_label(label, signal_type, next(numbers), code)) != label and label:
            changes.append(f"{label!r} is {new!r}")
        return new

    def plain_signal(signal: Signal) -> Signal:
        """Every channel gets a label, or it would be called after its stream."""
        stream = signal.stream
        labels = list(stream.source.ch_names)
        for channel in stream.channels:
            labels[channel.row] = plain(labels[channel.row], channel.type)
        source = replace(stream.source, ch_names=tuple(labels))
        return replace(signal, stream=replace(stream, source=source))

    table.columns = [each._replace(label=plain(each.label, each.type)) for each in table.columns]
    signals = list(map(plain_signal, table.part.recording.signals))
    recording = replace(table.part.recording, session=None, started_at=None, signals=signals)
    table.part = replace(table.part, recording=recording)
    if changes:
        tell(f"A label may hold a name, so {', '.join(changes)}.")


def _write_eeg(table: Table, run: BIDSPath, tell: Tell) -> list[Marker]:
    """Returns the annotations on values that were filled in, which belong in events.tsv too.

    mne-bids copies a BDF without loading it, but would hold any other recording in memory.
    """
    part, bdf = table.part, run.root.with_name("run.bdf")
    write_edf(table, bdf, BDF, tell)
    with bdf.open("rb") as file:
        header = read_header(file)
    raw = mne.io.read_raw_bdf(bdf, verbose="error")
    # mne-bids takes the filler from the BDF itself, and would have it twice.
    filled_in = [
        Marker(float(each["onset"]), str(each["description"]), float(each["duration"]))
        for each in raw.annotations
        if each["description"] != FILLER
    ]
    raw.set_annotations(None)
    start = header.started_at and part.recording.local_start
    raw.set_meas_date(start and start.astimezone(UTC) + timedelta(seconds=part.start_s))
    types = _types_of(header, table)
    raw.set_channel_types(dict(zip(raw.ch_names, types, strict=True)), on_unit_change="ignore")
    own = zip(raw.ch_names, part.source.ch_names, strict=False)
    raw.info["bads"] = [name for name, label in own if label in part.recording.bad_channels]
    write_raw_bids(raw, run, readme=False, verbose="error")
    bdf.unlink()
    # mne-bids takes every BDF for BioSemi's.
    sidecar = run.copy().update(suffix="eeg", extension=".json")
    update_sidecar_json(sidecar, {"Manufacturer": "n/a"}, verbose="error")
    _correct_channels(_beside(run, "_channels.tsv"), header)
    return filled_in


def _types_of(header: Header, table: Table) -> list[str]:
    """Where no label names a site, any waveform of the amplifier's may be EEG."""
    types = [
        _TYPES_BY_PREFIX.get(signal.label.partition(" ")[0].upper())
        or _TYPES_BY_KIND.get(kind_of(signal.label, signal.unit), "misc")
        for signal in header.signals
    ]
    if "eeg" in types:
        return types
    unnamed = [at for at, each in enumerate(table.columns) if each.is_waveform and not each.type]
    if not unnamed:
        raise InputError(
            f"{table.part.recording.name} has no EEG channel. Leave it out, or give --channels."
        )
    return ["eeg" if at in unnamed else own for at, own in enumerate(types)]


def _correct_channels(path: Path, header: Header) -> None:
    """MNE forgets units such as % and mmHg, and gives every channel the fastest one's rate."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    for row, signal in zip(rows, header.signals, strict=True):
        row["units"] = "\N{MICRO SIGN}V" if signal.unit == MICROVOLTS else signal.unit
        row["sampling_frequency"] = f"{signal.n_samples / header.record_s:.12g}"
        # No recording says how its amplifier filtered.
        row["low_cutoff"] = row["high_cutoff"] = ""
    write_tsv(path, rows)


def _beside(run: BIDSPath, ending: str) -> Path:
    return Path(run.directory, run.basename + ending)
