"""Reads CSV and TSV: one row for each sample, one column for each channel."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import vital_channels
from hypoxia_monitor.core.timing.exact_times import without_zone_changes
from hypoxia_monitor.core.timing.losses import find_losses
from hypoxia_monitor.core.timing.rates import read_times, seconds_per_unit
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.limits import check_sfreq
from hypoxia_monitor.files.stretches import (
    Stretch,
    array_reader,
    stretches_between,
    time_of,
)
from hypoxia_monitor.files.text.body import Body, read_body
from hypoxia_monitor.files.text.clock_times import moments
from hypoxia_monitor.files.text.headings import SECONDS_PER, Role
from hypoxia_monitor.files.text.layout import PROBE_LINES, Layout, find_layout

_STATED_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq[a-z]*)|sfreq|srate|fs|^rate|^time(?=:\d+hz)"
    r"|частота дискретизации)"
    r"[\W_]{0,4}(?:(?:hz|гц|eeg)[\W_]{0,4})?(\d{1,9}(?:[.,]\d+)?) ?(khz)?",
    re.I,
)
_UNIX_TIMES_S = (1e9, 4e9)
_MAX_STEP_BACK_S = 0.5
_MAX_BLANK_LEAD = 10 * PROBE_LINES


class Timing(NamedTuple):
    sfreq: float
    stretches: list[Stretch]
    started_at: datetime | None = None
    notes: tuple[str, ...] = ()


def read_sample_table(lines: Iterator[str], sfreq: float | None) -> Contents:
    layout, rows = open_table(lines)
    if not layout.indices(Role.CHANNEL):
        raise InputError(
            Message("no_sample_column", "It has no column of samples. Export the channels as well.")
        )
    body = read_body(rows, layout)
    timing = _find_timing(layout, body, sfreq)
    return table_contents("TSV" if layout.delimiter == "\t" else "CSV", layout, body, timing)


def open_table(lines: Iterator[str]) -> tuple[Layout, Iterator[str]]:
    """The layout, and the lines from the first sample on."""
    head, n_filled = [], 0
    for line in islice(lines, _MAX_BLANK_LEAD):
        head.append(line)
        n_filled += bool(line.strip(" \t,;|"))
        if n_filled == PROBE_LINES:
            break
    layout = find_layout(head)
    return layout, islice(chain(head, lines), layout.n_leading, None)


def table_contents(file_format: str, layout: Layout, body: Body, timing: Timing) -> Contents:
    channels = [layout.columns[at] for at in layout.indices(Role.CHANNEL)]
    labels = tuple(channel.label for channel in channels)
    return Contents(
        file_format,
        Source(timing.sfreq, labels, tuple(channel.unit for channel in channels)),
        array_reader(body.samples),
        timing.stretches,
        timing.started_at,
        [
            replace(mark, time_s=time_of(row, timing.stretches, timing.sfreq) + mark.time_s)
            for row, mark in body.events
        ],
        [*timing.notes, *_column_notes(layout), *missing_notes(labels, body), *body.notes],
    )


def _find_timing(layout: Layout, body: Body, given: float | None) -> Timing:
    """The time column gives the rate and the gaps. A rate that is given or stated refines it."""
    stated = given or stated_rate([*layout.titles, *layout.header[:1]])
    if stated is not None:
        check_sfreq(stated)
    if body.times is None:
        return counted_timing(body.counts, body, stated)
    heading = layout.columns[layout.indices(Role.TIME)[0]]
    named_unit = 1.0 if body.first_clock else SECONDS_PER.get(heading.unit.lower())
    unit = named_unit or seconds_per_unit(body.times, stated)
    if unit is None:
        if stated is None:
            raise InputError(
                Message(
                    "times_rise_by_one",
                    "Its times rise by 1, which may be milliseconds or a count of the rows. Give "
                    'the rate with --rate, or head the column "time (ms)".',
                )
            )
        return counted_timing(body.times, body, stated)
    timing = stamped_timing(body, unit, stated)
    if stated is not None and timing.sfreq != stated and not given:
        raise InputError(
            Message(
                "rates_disagree",
                "Its heading states {stated:g} Hz, but its times show {found:g} Hz. Give the true "
                "rate with --rate.",
                stated=stated,
                found=timing.sfreq,
            )
        )
    name = next(name for name, seconds in SECONDS_PER.items() if seconds == unit)
    notes = () if named_unit or unit == 1 else (f"The times have no unit; taken as {name}.",)
    return timing._replace(notes=(*notes, *timing.notes))


def stamped_timing(body: Body, unit: float, stated: float | None) -> Timing:
    """At the stated rate, unless the times show another. unit: the seconds in one of theirs."""
    assert body.times is not None
    times_s, zone_notes = without_zone_changes((body.times - body.times[0]) * unit)
    _check_order(times_s, body)
    sfreq, losses, findings = read_times(times_s, body.counts, stated)
    notes = [*zone_notes, *findings]
    if sfreq is None:
        raise InputError(
            Message(
                "times_too_coarse",
                "Its times are too few or too coarse to show the rate. Give --rate.",
            )
        )
    stretches = stretches_between(losses, len(body.lines), sfreq)
    return Timing(sfreq, stretches, _start_of(body, float(body.times[0]) * unit), tuple(notes))


def _check_order(times_s: Doubles, body: Body) -> None:
    """Stamps may jitter, but rows that are out of order must not pass for a signal."""
    behind_s = np.maximum.accumulate(times_s) - times_s
    for at in np.flatnonzero(behind_s > _MAX_STEP_BACK_S)[:1]:
        raise InputError(
            Message(
                "time_goes_back",
                "Line {line}: the time goes back by {seconds:g} s. Sort the rows by time, or save "
                "each recording in a file of its own.",
                line=body.lines[at],
                seconds=behind_s[at],
            )
        )


def counted_timing(counts: Doubles | None, body: Body, sfreq: float | None) -> Timing:
    if sfreq is None:
        raise InputError(
            Message(
                "rate_unknown",
                "It has no time column and does not state its sampling rate. Give it with --rate.",
            )
        )
    breaks = [(row, 0.0) for row in body.joins]
    if counts is not None:
        breaks += find_losses(np.full(len(counts), np.nan), counts, sfreq)[0]
    return Timing(sfreq, stretches_between(breaks, len(body.lines), sfreq))


def stated_rate(titles: list[str]) -> float | None:
    for title in titles:
        match = _STATED_RATE.search(" ".join(title.split()))
        if match and vital_channels([title]) == (None, None):
            return float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
    return None


def _start_of(body: Body, first_s: float) -> datetime | None:
    if body.first_clock:
        found = moments(body.first_clock)
        return found.pop() if len(found) == 1 else None
    is_unix = _UNIX_TIMES_S[0] < first_s < _UNIX_TIMES_S[1]
    return datetime.fromtimestamp(first_s, UTC) if is_unix else None


def _column_notes(layout: Layout) -> list[str]:
    notes = []
    first = layout.columns[0]
    if not first.label and first.role in (Role.TIME, Role.COUNTER):
        notes.append("The first column has no heading and rises evenly, so it is not a channel.")
    spare = [*layout.indices(Role.TIME)[1:], *layout.indices(Role.COUNTER)[1:]]
    places = sorted([*layout.indices(Role.UNUSED), *spare])
    if unused := [layout.columns[at].label or str(at + 1) for at in places]:
        notes.append(f"Columns that were not read: {', '.join(unused)}.")
    return notes


def missing_notes(labels: tuple[str, ...], body: Body) -> list[str]:
    vitals = vital_channels(labels)
    missing = np.zeros(len(body.lines), np.int64)
    for at, channel in enumerate(body.samples):
        missing += at not in vitals and ~np.isfinite(channel)
    if not missing.any():
        return []
    return [f"{missing.sum()} values are missing, the first on line {body.lines[missing > 0][0]}."]
