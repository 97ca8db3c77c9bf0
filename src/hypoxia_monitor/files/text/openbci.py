"""Reads the text files of the OpenBCI GUI."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.limits import check_sfreq
from hypoxia_monitor.files.stretches import stretches_between
from hypoxia_monitor.files.text.body import Body, read_body
from hypoxia_monitor.files.text.headings import Heading, Role
from hypoxia_monitor.files.text.layout import Layout
from hypoxia_monitor.files.text.sample_table import (
    Timing,
    open_table,
    start_of,
    stated_rate,
    table_contents,
)
from hypoxia_monitor.files.text.time_column import check_order, find_breaks

_COUNTER_WRAP = 256
# A Ganglion counts otherwise, and is judged by its stamps alone.
_GANGLION_COUNTS_TO = 200
# Some versions stamp in seconds, and others in milliseconds.
_LATEST_UNIX_S = 1e11
# Before version 5 there was no header row, and three accelerometer columns followed the EEG.
_N_ACCELEROMETERS = 3


def is_openbci(head: str) -> bool:
    return "%OpenBCI Raw" in head


def read_openbci(lines: Iterator[str], sfreq: float | None) -> Contents:
    whole, rows = open_table(lines)
    sfreq = stated_rate(whole.titles) or sfreq
    if sfreq is None:
        raise InputError("Its header lacks the line %Sample Rate. Give the rate with --rate.")
    check_sfreq(sfreq)
    layout = _eeg_only(whole)
    body = read_body(rows, layout)
    # Its other columns are never EEG, so leaving them out needs no note.
    eeg = replace(layout, columns=[layout.columns[at] for at in layout.indices(Role.CHANNEL)])
    return table_contents("OpenBCI GUI text", eeg, body, _timing(body, sfreq))


def _eeg_only(layout: Layout) -> Layout:
    """The GUI numbers its channels and knows no sites, so they get no labels."""
    columns = [layout.columns[0]._replace(role=Role.COUNTER)]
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
        raise InputError("It has no EXG columns. Use the file as the OpenBCI GUI wrote it.")
    return replace(layout, columns=columns)


def _eeg_columns(layout: Layout) -> range | list[int]:
    labels = [column.label for column in layout.columns]
    if layout.header:
        return [at for at, label in enumerate(labels) if label.startswith("EXG") or site_of(label)]
    if stated := re.search(r"Number of channels = (\d{1,4})", "\n".join(layout.titles)):
        return range(1, int(stated[1]) + 1)
    return range(1, min(layout.indices(Role.TIME), default=len(labels)) - _N_ACCELEROMETERS)


def _timing(body: Body, sfreq: float) -> Timing:
    """The stamps are times of arrival and show long gaps only. A Cyton's counter shows the rest."""
    lost, wrap = _lost_by_counter(body.counts)
    started_at = None
    if body.times is not None:
        unit = 1e-3 if body.times[0] > _LATEST_UNIX_S else 1.0
        times_s = (body.times - body.times[0]) * unit
        started_at = start_of(body, float(body.times[0]) * unit)
        check_order(times_s, body.lines)
        for row in find_breaks(times_s):
            n_lost = round(float(times_s[row] - times_s[row - 1]) * sfreq) - 1
            near = min(lost, key=lambda counted: abs(counted - row), default=None)
            if near is not None and abs(near - row) < sfreq / 2:
                lost[near] += wrap * max(0, round((n_lost - lost[near]) / wrap))
            else:
                lost[row] = max(0, n_lost)
    breaks = [(row, n_lost / sfreq) for row, n_lost in lost.items()]
    return Timing(sfreq, stretches_between(breaks, len(body.lines), sfreq), started_at)


def _lost_by_counter(counts: NDArray[np.float64] | None) -> tuple[dict[int, float], float]:
    """The samples lost before a row, short of whole turns of the counter; and those in a turn."""
    if counts is None or len(counts) < 2 or not (np.abs(counts) < _COUNTER_WRAP).all():
        return {}, 1.0
    steps = np.diff(counts) % _COUNTER_WRAP
    step = float(np.median(steps))  # 2 with a Daisy
    if step < 1 or counts.max() <= _GANGLION_COUNTS_TO:
        return {}, 1.0
    lost = {
        int(at) + 1: float((steps[at] - step) % _COUNTER_WRAP) / step
        for at in np.flatnonzero(steps != step)
    }
    return lost, _COUNTER_WRAP / step
