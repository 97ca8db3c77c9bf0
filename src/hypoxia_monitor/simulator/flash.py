"""Flash trains as Dick and Glazov (2021) gave them, and the visual cortex's responses."""

import itertools
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.simulator.head import VISUAL_CORTEX, fields
from hypoxia_monitor.simulator.scenario import Timeline

TRAIN_S = 8.0
PAUSE_S = 30.0
RESPONSE_DELAY_S = 1.0
RESPONSE_S = 6.0
_EDGE_S = 0.2
_RESPONSE_UV = 40.0
_FIELD = fields(VISUAL_CORTEX, 0.55)

# Flash rate in Hz, and the order n:m of a response at m/n times that rate.
PROGRAMME: tuple[tuple[int, tuple[int, int] | None], ...] = (
    *((4, (4, 7)), (6, (1, 1)), (10, (1, 2)), (12, (1, 1)), (16, (4, 1)), (18, (3, 1))),
    *((4, None), (6, (1, 3)), (10, (2, 1)), (12, (4, 5)), (16, None), (18, (3, 2))),
)


class Train(NamedTuple):
    start_s: float
    rate_hz: int
    order: tuple[int, int] | None

    @property
    def marker(self) -> Marker:
        return Marker(self.start_s, f"flash {self.rate_hz} Hz", TRAIN_S)


def trains(timeline: Timeline) -> list[Train]:
    """The programme, repeated for as long as the exposure has room for a whole train."""
    count = int((timeline.exposure_s + PAUSE_S) // (TRAIN_S + PAUSE_S))
    return [
        Train(timeline.baseline_s + index * (TRAIN_S + PAUSE_S), *step)
        for index, step in zip(range(count), itertools.cycle(PROGRAMME))
    ]


def with_response(eeg: Floats, times: Floats, train: Train) -> Floats:
    """The EEG at `times` with a rhythm locked to the flashes, which displaces some of its own."""
    if train.order is None:
        return eeg
    n, m = train.order
    since_s = times - train.start_s
    inside_s = np.minimum(since_s - RESPONSE_DELAY_S, RESPONSE_DELAY_S + RESPONSE_S - since_s)
    strength = _FIELD * np.clip(inside_s / _EDGE_S + 0.5, 0, 1)
    wave = _RESPONSE_UV * np.cos(2 * np.pi * train.rate_hz * m / n * since_s)
    responding: Floats = eeg * (1 - 0.6 * strength) + strength * wave
    return responding
