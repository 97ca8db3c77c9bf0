"""Taking a session's samples from the ring buffer, through the pipeline, to the publisher."""

from dataclasses import replace

from hypoxia_monitor.core.conditioning.intake import STEP_S
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Result
from hypoxia_monitor.core.settings import PipelineControl, TimedControl
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.monitor.live.checkpoint import Checkpoint
from hypoxia_monitor.monitor.live.publisher import Publisher
from hypoxia_monitor.monitor.live.ring import RingBuffer
from hypoxia_monitor.monitor.live.session_time import SessionTime

_BUFFER_S = 60.0
_LONGEST_WAIT_S = 0.5
_MOST_AHEAD_S = 10.0


class Analyser:
    """Samples gather in the ring buffer until they can complete a second of signal.

    n_lacking: how many more that takes. overruns: those that were overwritten unread.
    """

    def __init__(
        self, pipeline: Pipeline, publisher: Publisher, checkpoint: Checkpoint, time: SessionTime
    ) -> None:
        self.pipeline, self.n_lacking, self.overruns = pipeline, 1, 0
        self._publisher, self._checkpoint, self._time = publisher, checkpoint, time
        self._ring: RingBuffer | None = None
        self._arrived_at = self._analysed_at = 0.0
        self._is_restarted = False

    def put(self, block: Block, now: float) -> None:
        """The first block, and the first after `finish`, must have a start time."""
        if self._ring is None:
            self._ring = RingBuffer(block, _BUFFER_S)
        self.overruns += self._ring.write(block)
        self.n_lacking -= block.samples.shape[1]
        self._arrived_at = now

    def step(self, now: float) -> None:
        if self.n_lacking <= 0 or now - self._analysed_at > _LONGEST_WAIT_S:
            self._analysed_at = now
            self.catch_up()

    def catch_up(self) -> None:
        """Analyse all that waits in the ring buffer."""
        if not self._ring:
            return
        block, self.n_lacking = self._ring.read(), 1
        if self._is_restarted:  # A new pipeline must be told where it is in time.
            block, self._is_restarted = replace(block, start_s=self._time.now_s()), False
        results = self.pipeline.push(block)
        self._keep_time(block)
        self._publish(results)

    def finish(self) -> None:
        """At the end of a connection, or of an unbroken stretch."""
        self.catch_up()
        self._ring, self.n_lacking = None, 1
        self._publish(self.pipeline.finish())

    def apply(self, control: PipelineControl) -> TimedControl:
        timed = TimedControl(self.pipeline.time_s, control)
        self._publish(self.pipeline.apply(control))
        return timed

    def restart(self) -> None:
        """After a failure, go on with a new pipeline."""
        self.pipeline, self._is_restarted = self._checkpoint.restore(), True
        self.restate()

    def restate(self) -> None:
        """A pipeline reports only changes, and a failure or a crash may have swallowed one."""
        self._publisher.publish([self.pipeline.calibration, *self.pipeline.conditions])

    def _keep_time(self, block: Block) -> None:
        """Move the session's clock to the block's end."""
        assert block.stamps is not None
        # One wild stamp must not move it far.
        latest_s = max(self.pipeline.time_s, self._time.now_s()) + _MOST_AHEAD_S
        input_s = min(self.pipeline.input_time_s, latest_s)
        self._time.follow(input_s, float(block.stamps[-1]), self._arrived_at)
        lacking_s = self.pipeline.time_s + STEP_S - input_s
        self.n_lacking = max(int(lacking_s * block.source.sfreq) - 1, 1)

    def _publish(self, results: list[Result]) -> None:
        if results:
            self._checkpoint.memory = self.pipeline.memory()
            self._publisher.publish(results)
            self._publisher.note_findings(self.pipeline.stamp_findings)
