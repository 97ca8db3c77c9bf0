"""Reads the text export of Medicom MTD's Encephalan.

It has lines of "value <what it is>", the labels, rows of counts, and at last a list of markers,
among which are the breaks in the radio link. The rows hold no samples for a break.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import takewhile

import numpy as np

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.limits import check_channel_count, check_sfreq
from hypoxia_monitor.files.stretches import array_reader, stretches_between
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.body import read_body
from hypoxia_monitor.files.text.clock_times import DAY_S, clock_s
from hypoxia_monitor.files.text.headings import Heading, Role
from hypoxia_monitor.files.text.layout import Layout
from hypoxia_monitor.files.text.rows import split
from hypoxia_monitor.files.text.sample_table import missing_notes

_FIELD = re.compile(r"([^<]*)<([^>]*)>\s*")
_RATE = "Частота дискретизации"
_BREAK = "Разрыв"
_AGAIN = Message("encephalan_again", "Export it from Encephalan again.")


def is_encephalan(head: str) -> bool:
    return f"<{_RATE}" in " ".join(head.split())


class _Header:
    def __init__(self, lines: Iterator[str]) -> None:
        self._fields: list[tuple[int, str, str]] = []
        for number, line in enumerate(lines, 1):
            if match := _FIELD.fullmatch(line):
                self._fields.append((number, " ".join(match[2].split()), match[1].strip()))
            elif self.texts("Продолжительность") and self._holds_labels(line.strip()):
                self.labels, self.n_lines = split(line.strip(), "\t"), number
                return
        raise InputError(
            Message(
                "encephalan_no_labels",
                "It ends before the row of channel labels. {remedy}",
                remedy=_AGAIN,
            )
        )

    def _holds_labels(self, line: str) -> bool:
        sizes = [size for size in self.texts("Количество сигналов") if size != "0"]
        return "\t" in line or (bool(line) and sizes == ["1"])

    def texts(self, name: str) -> list[str]:
        return [value for _, key, value in self._fields if key.startswith(name)]

    def numbers(self, name: str, may_be_zero: bool = False) -> list[float]:
        values = []
        for line, key, text in self._fields:
            if key.startswith(name):
                value = cells.number(text, "," if "," in text else ".")
                if value is None or not 0 <= value < 1e12 or not (value or may_be_zero):
                    raise InputError(
                        Message(
                            "encephalan_bad_value",
                            "Line {line}: {text!r} cannot be the <{key}>. {remedy}",
                            line=line,
                            text=text,
                            key=key,
                            remedy=_AGAIN,
                        )
                    )
                values.append(value)
        if not values:
            raise InputError(
                Message(
                    "encephalan_no_line",
                    "Its header lacks the line <{key}>. {remedy}",
                    key=name,
                    remedy=_AGAIN,
                )
            )
        return values


def read_encephalan(lines: Iterator[str]) -> Contents:
    header = _Header(lines)
    sfreq, lengths = header.numbers(_RATE)[0], header.numbers("Продолжительность")
    check_sfreq(sfreq)
    weights, units = _channel_scales(header)
    columns = [Heading(label, "", Role.CHANNEL) for label in header.labels]
    rows = takewhile(lambda line: not line.lstrip().startswith("<"), lines)
    body = read_body(rows, Layout("\t", columns, header.n_lines, [], header.labels))
    n_samples = len(body.lines)
    starts_s = _fragment_starts(header, len(lengths))
    events = [event for line in lines if (event := _event(line, starts_s[0]))]
    breaks = _breaks(events, [start_s - starts_s[0] for start_s in starts_s], lengths, sfreq)
    notes = [*body.notes, *missing_notes(tuple(header.labels), body)]
    if n_samples != sum(lengths):
        notes.append(
            f"The header promises {sum(lengths):.0f} samples, and there are {n_samples}. If the "
            "file is cut short, its markers and the list of its breaks are lost too."
        )
    return Contents(
        "Encephalan text",
        Source(sfreq, tuple(header.labels), units),
        array_reader(np.multiply(body.samples, np.array(weights)[:, None], out=body.samples)),
        stretches_between(breaks, n_samples, sfreq),
        _start(header, starts_s[0]),
        [event for event in events if event.text != _BREAK],
        notes,
    )


def _channel_scales(header: _Header) -> tuple[list[float], tuple[str, ...]]:
    """Each group of channels has its own weight of one count, and its own unit."""
    check_channel_count(len(header.labels))
    sizes = header.numbers("Количество сигналов", may_be_zero=True)
    weights = header.numbers("Вес бита", may_be_zero=True)  # noqa: RUF001
    units = header.texts("Единицы измерения")
    if len(weights) < len(sizes):  # A group without channels may lack these lines.
        sizes = [size for size in sizes if size]
    if sum(map(int, sizes)) != len(header.labels) or not len(sizes) == len(weights) == len(units):
        raise InputError(
            Message(
                "encephalan_groups",
                "Its header describes {n_channels:g} channels in {n_groups} groups, which does not "
                "fit its {n_labels} labels. {remedy}",
                n_channels=sum(sizes),
                n_groups=len(sizes),
                n_labels=len(header.labels),
                remedy=_AGAIN,
            )
        )
    groups = [group for group, size in enumerate(sizes) for _ in range(int(size))]
    if not all(weights[group] for group in groups):
        raise InputError(
            Message(
                "encephalan_zero_weight",
                "Its header gives some channels a bit weight of 0. {remedy}",
                remedy=_AGAIN,
            )
        )
    return [weights[group] for group in groups], tuple(units[group] for group in groups)


def _fragment_starts(header: _Header, n_fragments: int) -> list[float]:
    texts = header.texts("Время начала")
    starts_s = [start_s for text in texts if (start_s := clock_s(text)) is not None]
    if len(starts_s) != n_fragments:
        raise InputError(
            Message(
                "encephalan_no_start",
                "Its header lacks the start time of a fragment. {remedy}",
                remedy=_AGAIN,
            )
        )
    return starts_s


def _event(line: str, start_s: float) -> Marker | None:
    """A line of time, class, type, name and duration."""
    row = [cell for cell in map(str.strip, line.split("\t")) if cell]
    time_s = clock_s(row[0]) if len(row) >= 4 else None
    if time_s is None:
        return None
    duration_s = clock_s(row[-1]) if len(row) > 4 else None
    return Marker(round((time_s - start_s) % DAY_S, 3), " ".join(row[3].split()), duration_s or 0.0)


def _breaks(
    events: list[Marker], starts_s: list[float], lengths: list[float], sfreq: float
) -> list[tuple[int, float]]:
    """A break that is listed at a fragment's very start is the time before that fragment."""
    listed = sorted((e.time_s, e.duration_s) for e in events if e.text == _BREAK)
    breaks, first, end_s = [], 0, 0.0
    for start_s, length in zip((s % DAY_S for s in starts_s), map(int, lengths), strict=True):
        breaks.append((first, max(0.0, start_s - end_s)))
        lost_s = 0.0
        for time_s, duration_s in listed:
            # A break bears the time of the last sample before it.
            sample = round((time_s - start_s - lost_s) * sfreq) + 1
            if 1 < sample < length:
                # Times are cut to the millisecond, and what is lost is whole samples.
                whole_s = round(duration_s * sfreq) / sfreq
                breaks.append((first + sample, whole_s))
                lost_s += whole_s
        first, end_s = first + length, start_s + length / sfreq + lost_s
    return breaks


def _start(header: _Header, start_s: float) -> datetime | None:
    try:
        day = datetime.strptime("".join(header.texts("Дата проведения")), "%d.%m.%Y")
        return day + timedelta(seconds=start_s)
    except (ValueError, OverflowError):
        return None
