"""Reads the text files of the OpenBCI GUI."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.montage import site_of
from hypoxia_monitor.monitor.files.contents import Contents
from hypoxia_monitor.monitor.files.stretches import gaps_between, stretches_between
from hypoxia_monitor.monitor.files.text.body import Body, read_body
from hypoxia_monitor.monitor.files.text.headings import Heading, Role
from hypoxia_monitor.monitor.files.text.layout import Layout, find_layout
from hypoxia_monitor.monitor.files.text.sample_table import (
    Timing,
    find_timing,
    first_lines,
    table_contents,
)

_COUNTER_WRAP = 256
# Before version 5 there was no header row, and three accelerometer columns followed the EEG.
_N_ACCELEROMETERS = 3


def is_openbci(head: str) -> bool:
    return "%OpenBCI Raw" in head


def read_openbci(lines: Iterator[str], sfreq: float | None) -> Contents:
    head = first_lines(lines)
    layout = _eeg_only(find_layout(head))
    body = read_body(islice(enumerate(chain(head, lines), 1), layout.n_leading, None), layout)
    timing = _with_lost_packets(find_timing(layout, body, sfreq), body)
    # The format fixes the unit of its stamps, and its other columns are never EEG.
    quiet = replace(layout, columns=[c for c in layout.columns if c.role is Role.CHANNEL])
    return table_contents("OpenBCI GUI text", quiet, body, timing._replace(notes=()))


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


def _with_lost_packets(timing: Timing, body: Body) -> Timing:
    """The stamps are times of arrival and show long gaps only. A Cyton's counter shows the rest."""
    counts = body.counts
    if counts is None or len(counts) < 2 or not (np.abs(counts) < _COUNTER_WRAP).all():
        return timing
    steps = np.diff(counts) % _COUNTER_WRAP
    step = np.median(steps)
    if step == 0 or counts.max() + step < _COUNTER_WRAP:
        return timing
    lost_s = {
        int(at) + 1: (steps[at] / step - 1) / timing.sfreq for at in np.flatnonzero(steps > step)
    }
    gaps = gaps_between(timing.stretches, timing.sfreq)
    for stretch, gap in zip(timing.stretches[1:], gaps, strict=True):
        if (
            stretch.first not in lost_s
            or gap.end_s - gap.start_s > _COUNTER_WRAP / step / timing.sfreq
        ):
            lost_s[stretch.first] = gap.end_s - gap.start_s
    return timing._replace(stretches=stretches_between(lost_s.items(), len(counts), timing.sfreq))
