"""A stretch of a session's recording, conditioned as for Pt. As a program it answers requests.

A request is a line of JSON. The answer is a line too: a list of traces, or a refusal as a string.
"""

import json
import signal
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from pydantic import TypeAdapter

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.core.settings import ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.wording import coded
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.outputs import explain
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.unbroken import timed_pieces
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.messages import TraceMessage

# The filter forgets how it started within this time, and the scale is decided within it.
_SETTLE_S = 10.0
_LOOK_AHEAD_S = 2.0


class Excerpt(Model):
    session: str
    path: Path
    channels: ChannelSettings
    start_s: float
    end_s: float


def traces_of(excerpt: Excerpt) -> list[TraceMessage]:
    """Each lasts about a second, and starts within the excerpt."""
    recording = _opened(excerpt.path, excerpt.path.stat().st_size)
    pipeline = Pipeline(PipelineSettings(channels=excerpt.channels))
    results = [each for block in _blocks(recording, excerpt) for each in pipeline.push(block)]
    return [
        TraceMessage(
            session=excerpt.session,
            start_s=trace.start_s,
            sfreq=trace.sfreq,
            ch_names=trace.ch_names,
            samples=trace.samples.astype(float).round(1).tolist(),
        )
        for trace in (*results, *pipeline.finish())
        if isinstance(trace, Trace) and excerpt.start_s <= trace.start_s < excerpt.end_s
    ]


@lru_cache(maxsize=4)
def _opened(path: Path, size: int) -> Recording:
    """A running session's file has grown by the next request, and is then opened again."""
    return open_recording(path)


def _blocks(recording: Recording, excerpt: Excerpt) -> Iterator[Block]:
    """The recording's first seconds come too: a flat EEG alone would be given another scale."""
    from_s, to_s = excerpt.start_s - _SETTLE_S, excerpt.end_s + _LOOK_AHEAD_S
    spans = [(0.0, to_s)] if from_s <= _SETTLE_S else [(0.0, _SETTLE_S), (from_s, to_s)]
    present = None
    for run, (start_s, source, samples) in timed_pieces(recording):
        if start_s >= to_s:
            return
        for span in spans:
            first, stop = (max(round((at_s - start_s) * source.sfreq), 0) for at_s in span)
            if (part := samples[:, first:stop]).size:
                break_s = None if present == (run, span) else start_s + first / source.sfreq
                present = run, span
                yield Block(source, part, start_s=break_s)


def _answer(request: bytes) -> bytes:
    try:
        traces = traces_of(Excerpt.model_validate_json(request))
    except (InputError, OSError) as error:
        words = explain(error) if isinstance(error, OSError) else str(error)
        return json.dumps({"text": words, "stored": coded(words)}).encode()
    return TypeAdapter(list[TraceMessage]).dump_json(traces)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends with its input, as the monitor does
    for line in sys.stdin.buffer:
        sys.stdout.buffer.write(_answer(line) + b"\n")
        sys.stdout.buffer.flush()
