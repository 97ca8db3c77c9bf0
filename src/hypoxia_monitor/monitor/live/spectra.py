"""A session's spectrum of each minute, which takes too long to compute in the engine loop."""

import logging
from collections import deque
from concurrent.futures import Executor

from hypoxia_monitor.core.indices.spectrum import (
    FREQUENCIES,
    Minute,
    MinuteCollector,
    minute_spectrum,
)
from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.monitor.hub import Hub
from hypoxia_monitor.monitor.models.messages import SpectrumEvent

logger = logging.getLogger(__name__)

_MOST_MINUTES_WAITING = 3


class Spectra:
    """If the executor falls behind, the oldest minutes are left out."""

    def __init__(self, session: str, hub: Hub, executor: Executor) -> None:
        self._session, self._hub, self._executor = session, hub, executor
        self._waiting: deque[Minute] = deque(maxlen=_MOST_MINUTES_WAITING)
        self._minutes = MinuteCollector()

    def add(self, trace: Trace) -> None:
        if minute := self._minutes.push(trace):
            self._waiting.append(minute)

    def submit(self) -> None:
        """Called between two rounds, so that the work does not compete with the chairs' epochs."""
        if self._waiting:
            self._executor.submit(self._catch_up)

    def _catch_up(self) -> None:
        while self._waiting:
            try:
                self._publish(self._waiting.popleft())
            except Exception:  # An executor would swallow it.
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
