"""Measures of simulated signals that several test files take."""

import math

import numpy as np
from scipy.signal import welch

from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate


def resting(duration_s=40, seed=0):
    return simulate("rest", seed, Timeline(duration_s - 40, 40, 0))


def counting(duration_s, dtype=np.float32, **fields):
    """Two channels at 250 Hz whose values tell each sample's index."""
    source = Source(250.0, ("O1", "O2"), ("uV", "uV"))
    samples = (np.arange(duration_s * 250) + np.array([[0], [1 / 3]])).astype(dtype)
    return Recording(
        "count", "test", source, duration_s, lambda: iter([Block(source, samples)]), **fields
    )


def samples_of(recording, until_s=math.inf):
    pieces, n_samples = [], 0
    for block in recording.blocks():
        pieces.append(block.samples)
        n_samples += block.samples.shape[1]
        if n_samples >= until_s * recording.source.sfreq:
            break
    return np.hstack(pieces)


def excerpt(samples, site, start_s, end_s):
    return samples[SITES.index(site), round(start_s * 250) : round(end_s * 250)]


def power(signal, low_hz, high_hz):
    hz, density = welch(signal, 250, nperseg=500)
    return density[(hz >= low_hz) & (hz <= high_hz)].sum() * hz[1]


def results_of(recording, kind, settings=None):
    pipeline = Pipeline(settings or PipelineSettings())
    results = [result for block in recording.blocks() for result in pipeline.push(block)]
    return [result for result in results + pipeline.finish() if isinstance(result, kind)]
