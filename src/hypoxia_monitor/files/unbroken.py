"""Whole unbroken stretches of a recording in memory, for excerpts and the companion analyses."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.files.recording import Recording

# In samples: a bound that falls on a sample must not miss it by rounding.
_ROUNDING = 1e-6


class Segment(NamedTuple):
    """samples: (n_channels, n_samples) as recorded. `source` describes just those channels."""

    start_s: float
    source: Source
    samples: Floats


def load_segments(
    recording: Recording,
    indices: Sequence[int] | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
) -> list[Segment]:
    """The samples from `start_s` up to `end_s`, split at every gap.

    indices: channels of `recording.source`. Where a session's amplifier was set anew they are
        found again by label, and a stretch that lacks one of them is left out.
    """
    return _joined(
        _chosen(recording, indices), start_s or -math.inf, math.inf if end_s is None else end_s
    )


def load_windows(
    recording: Recording, indices: Sequence[int], length_s: float, margin_s: float
) -> Iterator[tuple[tuple[float, float], list[Segment]]]:
    """Consecutive intervals, each with its samples and those of its margins, in one reading."""
    held: list[tuple[int, Segment]] = []
    start_s = 0.0
    for run, piece in _chosen(recording, indices):
        held.append((run, piece))
        while _end_s(piece) > (end_s := start_s + length_s) + margin_s:
            yield (start_s, end_s), _joined(held, start_s - margin_s, end_s + margin_s)
            start_s, held = end_s, [each for each in held if _end_s(each[1]) > end_s - margin_s]
    yield (start_s, math.inf), _joined(held, start_s - margin_s, math.inf)


def _chosen(recording: Recording, indices: Sequence[int] | None) -> Iterator[tuple[int, Segment]]:
    for run, (start_s, whole, samples) in timed_pieces(recording):
        if (rows := _rows(recording.source, whole, indices)) is not None:
            labels, units = (tuple(own[i] for i in rows) for own in (whole.ch_names, whole.units))
            yield run, Segment(start_s, Source(whole.sfreq, labels, units), samples[rows])


def _joined(pieces: Iterable[tuple[int, Segment]], start_s: float, end_s: float) -> list[Segment]:
    runs: dict[int, list[Segment]] = {}
    for run, piece in pieces:
        if piece.start_s >= end_s:
            break
        first, stop = _index(piece, start_s), _index(piece, end_s)
        if first < stop:
            at_s = piece.start_s + first / piece.source.sfreq
            runs.setdefault(run, []).append(
                Segment(at_s, piece.source, piece.samples[:, first:stop])
            )
    return [
        own[0]._replace(samples=np.concatenate([piece.samples for piece in own], axis=1))
        for own in runs.values()
    ]


def _end_s(piece: Segment) -> float:
    return float(piece.start_s + piece.samples.shape[1] / piece.source.sfreq)


def timed_pieces(recording: Recording) -> Iterator[tuple[int, Segment]]:
    """Each block, cut at the gaps within it, with the number of its unbroken run."""
    gaps = deque(recording.gaps)
    run, run_start_s, n_done, source = 0, 0.0, 0, recording.source
    for block in recording.blocks():
        if block.start_s is not None or block.source != source:
            reached_s = run_start_s + n_done / source.sfreq
            run_start_s = reached_s if block.start_s is None else block.start_s
            run, n_done, source = run + 1, 0, block.source
            while gaps and gaps[0].start_s <= run_start_s + 0.5 / source.sfreq:
                gaps.popleft()
        rest = block.samples
        while gaps:
            cut = max(0, round((gaps[0].start_s - run_start_s) * source.sfreq) - n_done)
            if cut >= rest.shape[1]:
                break
            yield run, Segment(run_start_s + n_done / source.sfreq, source, rest[:, :cut])
            run, run_start_s, n_done, rest = run + 1, gaps.popleft().end_s, 0, rest[:, cut:]
        yield run, Segment(run_start_s + n_done / source.sfreq, source, rest)
        n_done += rest.shape[1]


def _index(piece: Segment, time_s: float) -> int:
    position = (time_s - piece.start_s) * piece.source.sfreq - _ROUNDING
    return math.ceil(min(max(position, 0), piece.samples.shape[1]))


def _rows(first: Source, source: Source, indices: Sequence[int] | None) -> list[int] | None:
    if indices is None:
        return list(range(len(source.ch_names)))
    if source.ch_names == first.ch_names:
        return list(indices)
    labels = [first.ch_names[index] for index in indices]
    if all(label and label in source.ch_names for label in labels):
        return [source.ch_names.index(label) for label in labels]
    return None
