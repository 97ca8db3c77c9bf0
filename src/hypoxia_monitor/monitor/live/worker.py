"""The thread that runs a session's pipeline on what the ring buffer holds."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hypoxia_monitor.core.conditioning.intake import STEP_S
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Result
from hypoxia_monitor.core.settings import PipelineControl, PipelineSettings, TimedControl
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.monitor.live.ring import RingBuffer
from hypoxia_monitor.monitor.live.session_time import Clock, SessionTime

_BUFFER_S = 60.0
# A fast replay fills the buffer sooner, and gets up to this many times the room.
_MOST_BUFFERS = 20
_MOST_RINGS = 4
_MOST_SAMPLES = 4096
_MOST_AHEAD_S = 10.0
_IDLE_S = 0.5
_HUNG_AFTER_S = 3.0


class Worker:
    """memory: what a new pipeline needs to go on. overruns: samples that it was too slow for."""

    def __init__(
        self,
        settings: PipelineSettings,
        memory: dict[str, Any] | None,
        on_results: Callable[[list[Result]], None],
        time: SessionTime,
        clock: Clock,
    ) -> None:
        self.pipeline = Pipeline(settings, memory)
        self.memory = self.pipeline.memory()
        self.overruns = 0
        self._settings, self._on_results, self._time, self._clock = (
            settings,
            on_results,
            time,
            clock,
        )
        self._rings: deque[RingBuffer] = deque()  # one a connection
        self._is_connected = self._has_run = False
        self._n_awaited = 1
        self._fed_at = clock()
        self._arrived = threading.Condition()
        self._busy = threading.Lock()
        self._busy_since: float | None = None

    def feed(self, block: Block) -> None:
        with self._arrived:
            if block.start_s is not None:
                speed = min(max(self._time.speed, 1), _MOST_BUFFERS)
                self._rings.append(RingBuffer(block, _BUFFER_S * speed))
                self._is_connected = True
            if len(self._rings) > _MOST_RINGS:
                self.overruns += len(self._rings.popleft())
            self.overruns += self._rings[-1].write(block)
            self._fed_at = self._clock()
            if self._is_due():
                self._arrived.notify()

    def disconnect(self) -> None:
        with self._arrived:
            self._is_connected = False
            self._arrived.notify()

    def apply(self, control: PipelineControl) -> TimedControl:
        if not self._busy.acquire(timeout=_HUNG_AFTER_S):
            raise InputError("The session's analysis hangs. Restart the monitor; it will resume.")
        try:
            timed = TimedControl(self.pipeline.time_s, control)
            results = self.pipeline.apply(control)
            self.memory = self.pipeline.memory()
            self._on_results(results)
        finally:
            self._busy.release()
        return timed

    def restate(self) -> None:
        """A pipeline reports only changes, and a failure or a crash may have swallowed one."""
        self._on_results([self.pipeline.calibration, *self.pipeline.conditions])

    def is_hung(self) -> bool:
        since = self._busy_since
        return since is not None and self._clock() - since > _HUNG_AFTER_S

    def run(self, stop: threading.Event) -> None:
        """Once stopped, it works off what has arrived. After a failure, it starts anew."""
        is_restart, self._has_run = self._has_run, True
        if is_restart:
            with self._busy:
                self.pipeline = Pipeline(self._settings, self.memory)
                self.restate()
        while self._has_work() or not stop.is_set():
            with self._arrived:
                self._arrived.wait_for(self._is_due, _IDLE_S)
                if not self._has_work():
                    continue
                fed_at = self._fed_at
                block = self._rings[0].read(_MOST_SAMPLES) if self._rings[0] else None
                if block is None:
                    self._rings.popleft()
            if block and is_restart:
                block, is_restart = replace(block, start_s=self._time.now_s()), False
            self._process(block, fed_at)

    def _has_work(self, n_samples: int = 1) -> bool:
        has_ended = len(self._rings) > 1 or not self._is_connected
        return bool(self._rings) and (has_ended or len(self._rings[0]) >= n_samples)

    def _is_due(self) -> bool:
        """Waking for chunks that cannot complete a step would cost more than the analysis."""
        return self._has_work(self._n_awaited)

    def _process(self, block: Block | None, fed_at: float) -> None:
        """No block is the end of a connection."""
        with self._busy:
            self._busy_since = self._clock()
            try:
                results = self.pipeline.push(block) if block else self.pipeline.finish()
                self._n_awaited = 1
                if block and block.stamps is not None:
                    # One wild stamp must not move the session's clock.
                    latest_s = max(self.pipeline.time_s, self._time.now_s()) + _MOST_AHEAD_S
                    input_s = min(self.pipeline.input_time_s, latest_s)
                    self._time.follow(input_s, float(block.stamps[-1]), fed_at)
                    lacking_s = self.pipeline.time_s + STEP_S - input_s
                    self._n_awaited = max(int(lacking_s * block.source.sfreq) - 1, 1)
                if results:
                    self.memory = self.pipeline.memory()
                    self._on_results(results)
            finally:
                self._busy_since = None
