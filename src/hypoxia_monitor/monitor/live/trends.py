"""The latest means of a session's slow signals, which go out with each epoch."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.settings import EPOCH_S
from hypoxia_monitor.files.signals import LARGEST_VALUE, MOST_TRENDS, SignalStream
from hypoxia_monitor.monitor.live.inputs.aux_stream import Feed
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.models.views import Trend
from hypoxia_monitor.monitor.task import Clock


class Trends:
    def __init__(self, status: Status, clock: Clock) -> None:
        self._status, self._clock = status, clock
        self._recent: dict[str, tuple[list[str], deque[tuple[float, NDArray[Any]]]]] = {}

    def open_feed(self, stream: SignalStream) -> Feed:
        own = {Trend(stream=stream.name, channel=c.name, unit=c.unit): c for c in stream.levels}
        shown = tuple(dict.fromkeys((*self._status.view.trends, *own)))[:MOST_TRENDS]
        self._status.update(trends=shown)
        channels = [channel for trend, channel in own.items() if trend in shown]
        if not channels:
            return lambda *_: None
        rows, chunks = [channel.row for channel in channels], deque[tuple[float, NDArray[Any]]]()
        self._recent[stream.name] = [channel.name for channel in channels], chunks

        def take(values: NDArray[Any], _: Doubles) -> None:
            chunks.append((now := self._clock(), values[:, rows]))
            while now - chunks[0][0] > EPOCH_S:
                chunks.popleft()

        return take

    def means(self) -> dict[str, dict[str, float]]:
        """Of what came within an epoch's length, by stream and channel."""
        now, means = self._clock(), {}
        for stream, (names, chunks) in self._recent.items():
            if recent := [values for at, values in chunks if now - at <= EPOCH_S]:
                values = np.concatenate(recent, dtype=float)
                is_number = np.abs(values) < LARGEST_VALUE
                sums, counts = values.sum(0, where=is_number).tolist(), is_number.sum(0).tolist()
                means[stream] = {
                    name: float(f"{total / count:.6g}")
                    for name, total, count in zip(names, sums, counts, strict=True)
                    if count
                }
        return means
