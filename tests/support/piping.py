"""Plain synthetic EEG, and pipelines fed with it."""

from functools import cache

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Epoch, Judgement, Trace
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block, Source

QUIET = {Kind.CAUTION, Kind.BAD_CHANNEL}


@cache
def _band(low_hz, high_hz, seconds, sfreq, seed):
    n_samples = round(seconds * sfreq)
    hz = np.fft.rfftfreq(n_samples, 1 / sfreq)
    inside = np.flatnonzero((hz >= low_hz) & (hz <= high_hz))
    rng = np.random.default_rng([seed, round(low_hz * 10)])
    spectrum = np.zeros((len(SITES), len(hz)), complex)
    spectrum[:, inside] = np.exp(2j * np.pi * rng.random((len(SITES), len(inside))))
    waves = np.fft.irfft(spectrum, n_samples)
    return waves / waves.std()


def band(low_hz, high_hz, rms, seconds, sfreq=250, seed=0):
    """Independent noise on each site. The same waves come at any rate."""
    return rms * _band(low_hz, high_hz, seconds, sfreq, seed)


def rest(seconds, sfreq=250, seed=0):
    """Alpha over slower and faster activity, with a Pt near 0.19."""
    parts = (1, 7, 6.0), (8, 12, 8.0), (13, 30, 3.0)
    return sum(band(*part, seconds, sfreq, seed) for part in parts)


def during(seconds, start_s, end_s=np.inf, sfreq=250):
    times = np.arange(round(seconds * sfreq)) / sfreq
    return (times >= start_s) & (times < end_s)


def collapse(seconds, onset_s, end_s=np.inf, sfreq=250):
    """Rest, with large delta waves between two times."""
    delta = band(1.5, 3.5, 30, seconds, sfreq)
    return rest(seconds, sfreq) + delta * during(seconds, onset_s, end_s, sfreq)


def source(sfreq=250, ch_names=SITES, unit="uV"):
    return Source(float(sfreq), tuple(ch_names), (unit,) * len(ch_names))


def blocks(samples, origin=None, stamps=None, size=None):
    size = size or samples.shape[1]
    for first in range(0, samples.shape[1], size):
        part = slice(first, first + size)
        yield Block(origin or source(), samples[:, part], None if stamps is None else stamps[part])


class Results(list):
    def of(self, kind):
        return [result for result in self if isinstance(result, kind)]

    def changes(self, kind):
        return [change for change in self.of(Condition) if change.kind is kind]

    def starts(self, kind):
        return [change.time_s for change in self.changes(kind) if change.present]

    def ends(self, kind):
        return [change.time_s for change in self.changes(kind) if not change.present]

    def alarm_pts(self, start_s=0):
        return [each.alarm_pt for each in self.of(Judgement) if each.time_s > start_s]

    @property
    def loud(self):
        """The kinds of medium or high priority that were raised."""
        return {change.kind for change in self.of(Condition)} - QUIET

    @property
    def pts(self):
        return np.array([epoch.pt for epoch in self.of(Epoch)], dtype=float)

    def comparable(self):
        return [
            (r.start_s, r.left_out, r.samples.tobytes()) if isinstance(r, Trace) else r
            for r in self
        ]


def feed(pipeline, some_blocks):
    results = Results(result for block in some_blocks for result in pipeline.push(block))
    results += pipeline.finish()
    return results


def run(samples, origin=None, stamps=None, size=None, **settings):
    return feed(Pipeline(PipelineSettings(**settings)), blocks(samples, origin, stamps, size))
