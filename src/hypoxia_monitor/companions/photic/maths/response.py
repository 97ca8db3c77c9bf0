"""One channel's response to one train of flashes, at every order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import starmap
from typing import NamedTuple

import numpy as np
from scipy import signal

from hypoxia_monitor.companions.photic.maths.locking import MIN_INDEX, WINDOW_CYCLES, Comparison
from hypoxia_monitor.companions.photic.maths.orders import ORDERS, Order
from hypoxia_monitor.companions.photic.maths.ridges import Transform, synchrosqueeze
from hypoxia_monitor.companions.photic.maths.stimulus import Train
from hypoxia_monitor.companions.shared.narrowband import Band, analytic_band
from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.runs import Span

EEG_BAND = Band(1.0, 25.0)
MARGIN_S = 2.0  # of EEG on either side of a train, where there is any, against edge effects
MIN_TRAIN_S = 2.0

_SAMPLES_PER_CYCLE = 5
_MIN_RATE = 125
_FILTER_SPARE = 1.2  # so that a response on the band's very edge is not cut in half
_BACKGROUND_WIDTH = 1.5  # as a factor on either side of the response
_MIN_PROMINENCE = 15.0  # noise gives 1 on average


class Episode(NamedTuple):
    """Unbroken locking, with the mean frequency ratio and index during it."""

    start_s: float
    end_s: float
    ratio: float
    mean_index: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, eq=False)
class Locking:
    """At one order. The last two are of the whole train, whether it locked or not.

    prominence: the power at the expected frequency, over that of the frequencies around it.
    """

    order: Order
    episodes: list[Episode]
    mean_index: float
    prominence: float

    @property
    def duration_s(self) -> float:
        return float(sum(episode.duration_s for episode in self.episodes))

    @property
    def longest(self) -> Episode | None:
        return max(self.episodes, key=lambda episode: episode.duration_s, default=None)


@dataclass(frozen=True, eq=False)
class Response:
    """times_s, eeg: the filtered excerpt. energy: during the train, at each frequency."""

    train: Train
    times_s: Floats
    eeg: Floats
    transform: Transform
    energy: Floats
    lockings: list[Locking]
    curves: dict[Order, Comparison]


def respond(
    samples: Floats,
    sfreq: float,
    start_s: float,
    train: Train,
    band: Band = EEG_BAND,
    orders: Sequence[Order] = ORDERS,
    min_index: float = MIN_INDEX,
) -> Response:
    """samples: an unbroken stretch from `start_s` that holds the train.

    Orders whose response would lie outside the band, or is too slow for the train, are not tried.
    """
    band.check(sfreq)
    rate = max(_MIN_RATE, math.ceil(_SAMPLES_PER_CYCLE * max(band.high, train.rate_hz)))
    first = max(0, round((train.start_s - MARGIN_S - start_s) * sfreq))
    excerpt = samples[first : round((train.end_s + MARGIN_S - start_s) * sfreq)]
    passed = Band(band.low / _FILTER_SPARE, min(band.high * _FILTER_SPARE, 0.4999 * sfreq))
    eeg = analytic_band(excerpt, sfreq, passed, rate).real
    times_s = start_s + first / sfreq + np.arange(eeg.size) / rate
    during = Span(*np.searchsorted(times_s, [train.start_s, train.end_s]).tolist())
    transform = synchrosqueeze(eeg, rate, band)
    flash_phase = _flash_phase(train, times_s, rate)

    expected_hz = {order: order.ratio * train.rate_hz for order in orders}
    curves = {
        order: Comparison(transform.ridge_near(hz), flash_phase, order, hz, rate)
        for order, hz in expected_hz.items()
        if band.low <= round(hz, 1) <= band.high and round(hz * train.duration_s) >= WINDOW_CYCLES
    }

    def stands_out(own: Comparison, span: Span) -> bool:
        frequency_hz = own.mean_ratio(span) * train.rate_hz
        return _prominence(eeg, rate, span, frequency_hz, passed) >= _MIN_PROMINENCE

    def locking(order: Order, own: Comparison) -> Locking:
        spans = [span for span in own.locked_spans(during, min_index) if stands_out(own, span)]
        episodes = [_episode(own, span, times_s[0], rate) for span in spans]
        prominence = _prominence(eeg, rate, during, expected_hz[order], passed)
        return Locking(order, episodes, float(own.index[slice(*during)].mean()), prominence)

    energy = (np.abs(transform.values[:, slice(*during)]) ** 2).sum(axis=1) / rate
    return Response(
        train, times_s, eeg, transform, energy, [*starmap(locking, curves.items())], curves
    )


def _flash_phase(train: Train, times_s: Floats, rate: float) -> Floats:
    """The model's flashes go on past both ends, so that the phase is sound up to them."""
    extra = round(MARGIN_S * rate)
    longer_s = times_s[0] + np.arange(-extra, times_s.size + extra) / rate
    light = train.continued(2 * MARGIN_S).light(longer_s)
    transform = synchrosqueeze(light - light.mean(), rate, Band(train.rate_hz, train.rate_hz))
    return transform.ridge_near(train.rate_hz).phase[extra:-extra]


def _episode(curves: Comparison, span: Span, start_s: float, rate: float) -> Episode:
    first_s, stop_s = (float(start_s + edge / rate) for edge in span)
    return Episode(
        first_s, stop_s, curves.mean_ratio(span), float(curves.index[slice(*span)].mean())
    )


def _prominence(eeg: Floats, rate: float, span: Span, frequency_hz: float, band: Band) -> float:
    """The power of one spectral line during a span, over that of the frequencies around it.

    Noise seen through a wavelet is a rhythm too, and keeps its phase for several cycles.
    """
    part = eeg[slice(*span)]
    line = abs(part @ np.exp(-2j * np.pi * frequency_hz * np.arange(part.size) / rate)) ** 2
    frequencies, density = signal.periodogram(eeg, rate, window=("tukey", 0.25))
    low, high = frequency_hz / _BACKGROUND_WIDTH, frequency_hz * _BACKGROUND_WIDTH
    around = (frequencies >= max(low, band.low)) & (frequencies <= min(high, band.high))
    background = np.median(density[around]) / math.log(2) * part.size * rate / 2
    return float(line / background)
