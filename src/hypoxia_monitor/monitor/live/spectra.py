"""A session's spectrum of each minute, made on another thread so that it cannot delay an alarm."""

import logging
from collections import deque
from dataclasses import replace

from hypoxia_monitor.core.indices.spectrum import (
    FREQUENCIES,
    Minute,
    MinuteCollector,
    minute_spectrum,
)
from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.messages import SpectrumEvent
from hypoxia_monitor.monitor.turns import turns

logger = logging.getLogger(__name__)

_MOST_SECONDS_WAITING = 180


class Spectra:
    """When that thread falls behind, the oldest signal is left out."""

    def __init__(self, session: str, context: Context) -> None:
        self._session, self._hub, self._background = session, context.hub, context.background
        self._waiting: deque[Trace] = deque(maxlen=_MOST_SECONDS_WAITING)
        self._minutes = MinuteCollector()

    def add(self, trace: Trace) -> None:
        self._waiting.append(trace)
        if len(self._waiting) == 1:
            self._background.submit(self._catch_up)

    def _catch_up(self) -> None:
        turns.give_way()
        while self._waiting:
            trace = self._waiting.popleft()
            try:
                # A copy lets the worker use its memory again, since fresh pages are slow to get.
                if minute := self._minutes.push(replace(trace, samples=trace.samples.copy())):
                    self._publish(minute)
            except Exception:  # an executor would swallow it
                logger.exception("The spectrum of session %s failed", self._session)

    def _publish(self, minute: Minute) -> None:
        spectrum = minute_spectrum(minute)
        amplitudes = spectrum.amplitudes
        event = SpectrumEvent(
            session=self._session,
            start_s=spectrum.start_s,
            rsf_ms=spectrum.parameters.rsf_ms,
            asf=spectrum.parameters.asf,
            step_hz=float(FREQUENCIES[0]),
            amplitudes=None if amplitudes is None else amplitudes.round(6).tolist(),
        )
        self._hub.publish(event)
