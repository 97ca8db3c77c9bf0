"""Taking a seat's samples from the backlog, through the pipeline, to the publisher."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from hypoxia_monitor.core.conditioning.intake import STEP_S
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Result
from hypoxia_monitor.core.settings import PipelineControl, TimedControl
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.monitor.live.backlog import Backlog
from hypoxia_monitor.monitor.live.checkpoint import Checkpoint
from hypoxia_monitor.monitor.live.publisher import Publisher
from hypoxia_monitor.monitor.live.session_time import Clock, SessionTime
from hypoxia_monitor.monitor.turns import turns

_MOST_AHEAD_S = 10.0
_IDLE_S = 0.5
_HUNG_AFTER_S = 3.0


class Worker:
    def __init__(
        self,
        backlog: Backlog,
        pipeline: Pipeline,
        publisher: Publisher,
        checkpoint: Checkpoint,
        time: SessionTime,
        clock: Clock,
    ) -> None:
        self._backlog, self.pipeline, self._publisher = backlog, pipeline, publisher
        self._checkpoint, self._time, self._clock = checkpoint, time, clock
        self._busy = threading.Lock()
        self._busy_since: float | None = None

    def run(self, stop: threading.Event, after_failure: bool = False) -> None:
        """Once stopped, it works off what has arrived."""
        n_wanted = 1
        while self._backlog.holds(1) or not stop.is_set():
            if arrival := self._backlog.take(n_wanted, _IDLE_S):
                block = arrival.block
                if block and after_failure:  # a new pipeline must be told where it is in time
                    block, after_failure = replace(block, start_s=self._time.now_s()), False
                job = partial(self._process, block, arrival.at)
                n_wanted = turns.take(job, is_urgent=self.pipeline.is_near_alarm)

    def rerun(self, stop: threading.Event) -> None:
        """After a failure, go on with a new pipeline."""
        with self._busy:
            self.pipeline = self._checkpoint.restore()
            self.restate()
        self.run(stop, after_failure=True)

    def apply(self, control: PipelineControl) -> TimedControl:
        if not self._busy.acquire(timeout=_HUNG_AFTER_S):
            raise InputError("The session's analysis hangs. Restart the monitor; it will resume.")
        try:
            timed = TimedControl(self.pipeline.time_s, control)
            self._publish(self.pipeline.apply(control))
        finally:
            self._busy.release()
        return timed

    def restate(self) -> None:
        """A pipeline reports only changes, and a failure or a crash may have swallowed one."""
        self._publisher.publish([self.pipeline.calibration, *self.pipeline.conditions])

    def is_hung(self) -> bool:
        since = self._busy_since
        return since is not None and self._clock() - since > _HUNG_AFTER_S

    def _process(self, block: Block | None, arrived_at: float) -> int:
        """Returns how many samples to wait for next."""
        with self._working():
            results = self.pipeline.push(block) if block else self.pipeline.finish()
            n_wanted = self._keep_time(block, arrived_at)
            if results:
                self._publish(results)
            return n_wanted

    @contextmanager
    def _working(self) -> Iterator[None]:
        with self._busy:
            self._busy_since = self._clock()
            try:
                yield
            finally:
                self._busy_since = None

    def _keep_time(self, block: Block | None, arrived_at: float) -> int:
        """Move the session's clock to the block's end. Returns the samples that a step lacks."""
        if block is None or block.stamps is None:
            return 1
        # One wild stamp must not move the session's clock.
        latest_s = max(self.pipeline.time_s, self._time.now_s()) + _MOST_AHEAD_S
        input_s = min(self.pipeline.input_time_s, latest_s)
        self._time.follow(input_s, float(block.stamps[-1]), arrived_at)
        # Waking for chunks that cannot complete a step would cost more than the analysis.
        lacking_s = self.pipeline.time_s + STEP_S - input_s
        return max(int(lacking_s * block.source.sfreq) - 1, 1)

    def _publish(self, results: list[Result]) -> None:
        self._checkpoint.memory = self.pipeline.memory()
        self._publisher.publish(results)
        self._publisher.note_findings(self.pipeline.stamp_findings)
