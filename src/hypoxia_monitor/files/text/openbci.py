"""Reads the text files of the OpenBCI GUI."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.limits import check_sfreq
from hypoxia_monitor.files.stretches import stretches_between
from hypoxia_monitor.files.text.body import Body, read_body
from hypoxia_monitor.files.text.headings import Heading, Role
from hypoxia_monitor.files.text.layout import Layout
from hypoxia_monitor.files.text.sample_table import (
    Timing,
    counted_timing,
    open_table,
    stamped_timing,
    stated_rate,
    table_contents,
)

# Some versions stamp in seconds, and others in milliseconds.
_LATEST_UNIX_S = 1e11
# Before version 5 there was no header row, and three accelerometer columns followed the EEG.
_N_ACCELEROMETERS = 3
_HEAD_LINES = 7
_LEAST_ZEROS = 9


def is_openbci(head: str) -> bool:
    return re.search(r"%(OpenBCI\sRaw|OBCI\sSD\sConvert)", head) is not None


def read_openbci(lines: Iterator[str], sfreq: float | None) -> Contents:
    head = [line.replace("\xa0", " ") for line in islice(lines, _HEAD_LINES)]
    zeros = [at for at, line in enumerate(head) if _is_zeros(line)][:1]
    head = ["" if at in zeros else line for at, line in enumerate(head)]
    whole, rows = open_table(chain(head, lines))
    sfreq = stated_rate(whole.titles) or sfreq
    if sfreq is None:
        raise InputError(
            Message(
                "openbci_no_rate",
                "Its header lacks the line %Sample Rate. Give the rate with --rate.",
            )
        )
    check_sfreq(sfreq)
    layout = _eeg_only(whole)
    body = read_body(rows, layout)
    body.notes.extend(f"Line {at + 1} holds only zeros, and was left out." for at in zeros)
    return table_contents("OpenBCI GUI text", layout, body, _timing(body, sfreq))


def _is_zeros(line: str) -> bool:
    """Version 5 may begin with such a row, which is no sample. Its last cell may be a clock's."""
    parts = [cell.strip() for cell in re.split(r"[;\t]" if ";" in line else r"[,\t]", line)]
    filled = [cell.strip('"') for cell in parts if cell.strip('"') and ":" not in cell]
    return len(filled) >= _LEAST_ZEROS and all(
        re.fullmatch(r"0([.,]0*)?(e.\d+)?", cell, re.I) for cell in filled
    )


def _eeg_only(layout: Layout) -> Layout:
    """The GUI numbers its channels and knows no sites, so they get no labels."""
    columns = [Heading("Sample Index", "", Role.COUNTER)]
    eeg = _eeg_columns(layout)
    for at, column in enumerate(layout.columns[1:], 1):
        if at in eeg:
            columns.append(
                Heading(column.label if site_of(column.label) else "", "uV", Role.CHANNEL)
            )
        else:
            is_other = column.role is Role.CHANNEL
            columns.append(column._replace(role=Role.UNUSED) if is_other else column)
    if not any(column.role is Role.CHANNEL for column in columns):
        raise InputError(
            Message(
                "openbci_no_columns",
                "It has no EXG columns. Use the file as the OpenBCI GUI wrote it.",
            )
        )
    return replace(layout, columns=columns)


def _eeg_columns(layout: Layout) -> range | list[int]:
    labels = [column.label for column in layout.columns]
    if layout.header:
        return [at for at, label in enumerate(labels) if label.startswith("EXG") or site_of(label)]
    if stated := re.search(r"Number of channels = (\d{1,4})", "\n".join(layout.titles)):
        return range(1, int(stated[1]) + 1)
    # A sample index that is written with decimals looks like a time.
    times = [at for at in layout.indices(Role.TIME) if at]
    return range(1, min(times, default=len(labels)) - _N_ACCELEROMETERS)


def _timing(body: Body, sfreq: float) -> Timing:
    if body.times is None:
        return counted_timing(body.counts, body, sfreq)
    timing = stamped_timing(body, 1e-3 if body.times[0] > _LATEST_UNIX_S else 1.0, sfreq)
    if timing.sfreq == sfreq:
        return timing
    # The stamps are times of arrival, so the board's own rate is the better one.
    doubt = f"The stated {sfreq:g} Hz is used, but the times show {timing.sfreq:g} Hz."
    losses = [
        (after.first, after.start_s - before.end_s(timing.sfreq))
        for before, after in pairwise(timing.stretches)
    ]
    stretches = stretches_between(losses, len(body.lines), sfreq)
    return Timing(sfreq, stretches, timing.started_at, (*timing.notes, doubt))
