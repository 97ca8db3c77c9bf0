"""Reads EDF, EDF+ and BDF in pieces, with their gaps, annotations and mixed rates."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.edf.annotations import Annotations, read_annotations
from hypoxia_monitor.files.edf.edf_header import Header, Signal, read_header
from hypoxia_monitor.files.edf.records import Samples
from hypoxia_monitor.files.limits import EXPORT_AGAIN, check_duration
from hypoxia_monitor.files.stretches import stretches_between


def read_edf(path: Path) -> Contents:
    with path.open("rb") as file:
        header = _with_status_as_stored(read_header(file))
    _check_has_signals(header)
    n_records, losses = _count_records(header, path.stat().st_size - header.size)
    per_record = _main_samples_per_record(header.signals)
    # Rounded, since 25 samples in 0.1 s must be 250 Hz exactly.
    sfreq = float(f"{per_record / header.record_s:.12g}")
    annotations = read_annotations(path, header, n_records)
    check_duration(abs(annotations.first_onset_s))
    breaks = [(record * per_record, lost_s) for record, lost_s in annotations.breaks]
    edges = [0, *(record for record, _ in annotations.breaks), n_records]
    labels = tuple(signal.label for signal in header.signals)
    return Contents(
        header.format,
        Source(sfreq, labels, tuple(signal.unit for signal in header.signals)),
        Samples(path.absolute(), header, per_record, edges).read,
        stretches_between(breaks, n_records * per_record, sfreq),
        header.started_at and header.started_at + timedelta(seconds=annotations.first_onset_s),
        annotations.markers,
        [*losses, *_signal_notes(header, per_record), *_annotation_notes(header, annotations)],
        origin=header.origin,
    )


def _with_status_as_stored(header: Header) -> Header:
    """Some programs give a status word the EEG's calibration, though it is a pattern of bits."""
    of_eeg = {(s.gain, s.offset) for s in header.signals if site_of(s.label)}
    signals = [
        replace(s, unit="", gain=1.0, offset=0.0)
        if s.label.lower() == "status" and (s.gain, s.offset) in of_eeg
        else s
        for s in header.signals
    ]
    return replace(header, signals=signals)


def _check_has_signals(header: Header) -> None:
    if not header.signals:
        raise InputError(
            Message(
                "edf_annotations_only",
                "It holds annotations only. Open the file that has the signals.",
            )
        )
    if header.record_s < 1e-9:
        raise InputError(
            Message(
                "edf_record_length",
                "Its header claims records of {seconds:g} s. {remedy}",
                seconds=header.record_s,
                remedy=EXPORT_AGAIN,
            )
        )


def _count_records(header: Header, data_bytes: int) -> tuple[int, list[str]]:
    """The file's size decides, since a recorder that crashed never wrote the count."""
    whole, spare = divmod(data_bytes, header.record_bytes)
    claimed, read = header.n_records, f"{whole * header.record_s:g} s"
    if whole == 0:
        raise InputError(
            Message(
                "edf_no_record",
                "It ends before its first data record is whole. {remedy}",
                remedy=EXPORT_AGAIN,
            )
        )
    if claimed > whole:
        words = Message(
            "edf_cut_short",
            "The file is cut short: {read:g} s were read, and the last {lost:g} s are lost.",
            read=whole * header.record_s,
            lost=(claimed - whole) * header.record_s,
        )
        return whole, [words]
    if 0 < claimed < whole and spare:
        extra = data_bytes - claimed * header.record_bytes
        return claimed, [f"The {extra} bytes after the last data record were left out."]
    notes = []
    if claimed != whole:
        notes.append(
            f"The header counts {claimed} data records, as when a recording is not closed "
            f"properly. All {whole} in the file were read ({read})."
        )
    if spare:
        notes.append(f"The last {spare} bytes are not a whole data record and were left out.")
    return whole, notes


def _main_samples_per_record(signals: list[Signal]) -> int:
    """That of most EEG sites or, without any, of most samples. The faster wins a tie."""
    votes = Counter(signal.n_samples for signal in signals if site_of(signal.label))
    if not votes:
        for signal in signals:
            votes[signal.n_samples] += signal.n_samples
    return max(votes, key=lambda n_samples: (votes[n_samples], n_samples))


def _signal_notes(header: Header, per_record: int) -> list[str]:
    notes = []
    if others := [signal for signal in header.signals if signal.n_samples != per_record]:
        rates = ", ".join(f"{s.label} ({s.n_samples / header.record_s:g} Hz)" for s in others)
        notes.append(f"Brought to {per_record / header.record_s:g} Hz from another rate: {rates}.")
    if counts := [signal.label for signal in header.signals if not signal.is_calibrated]:
        notes.append(f"Read as raw counts, since the header gives no range: {', '.join(counts)}.")
    return notes


def _annotation_notes(header: Header, annotations: Annotations) -> list[str]:
    notes = []
    if header.format.endswith("+D") and not header.annotations:
        notes.append("It is marked as having gaps but does not say where. None is assumed.")
    if annotations.n_untimed:
        notes.append(
            f"The start time of {annotations.n_untimed} data records is missing or runs backwards. "
            "Each is taken to follow the one before."
        )
    if annotations.n_dropped:
        notes.append(f"{annotations.n_dropped} annotations are damaged or too many; left out.")
    return notes
