"""One seat: builds its parts, starts and stops their threads, and raises the technical alarms.

Samples do not pass through here. Each part calls the next:

    Acquisition -> Backlog -> Worker (Pipeline) -> Publisher -> Status (alarm board) -> Hub
         `-> Recorder
"""

from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.settings import (
    Phase,
    PipelineControl,
    SetPhase,
)
from hypoxia_monitor.core.signal.markers import Marker, phase_of
from hypoxia_monitor.monitor.live import watchdog
from hypoxia_monitor.monitor.live.acquisition import Acquisition
from hypoxia_monitor.monitor.live.backlog import Backlog
from hypoxia_monitor.monitor.live.checkpoint import Checkpoint
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.lsl_out import ResultOutlets
from hypoxia_monitor.monitor.live.publisher import Publisher
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.side_streams import SideStream, marker_texts, read_side_streams
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.task import Task
from hypoxia_monitor.monitor.live.vitals_watch import Vitals
from hypoxia_monitor.monitor.live.worker import Worker
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.lsl.outlet import MARKERS_SUFFIX, VITALS_SUFFIX
from hypoxia_monitor.monitor.lsl.selection import Selector
from hypoxia_monitor.monitor.messages import Reading, Supply
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.views import LogEntry, SessionView, Topic

# Also without samples, so that a long outage is not taken for a crash.
_SAVE_EVERY_S = 60.0


class Session:
    """Built alike from a new record and from that of a session which was interrupted."""

    def __init__(self, record: SessionRecord, context: Context) -> None:
        view, clock = record.view, context.clock
        self.id, self._context = view.id, context
        self.time = time = SessionTime(clock, record.resume_s(datetime.now(UTC)), record.speed)
        selector = Selector(view.stream, record.amplifier, context.claims, signals_only=True)
        self.checkpoint = Checkpoint(record, selector, time, context)
        pipeline = self.checkpoint.restore()  # it may refuse, so before any thread is started

        # From the end of a sample's way to its start.
        self.recorder = Recorder(context.folder.recording(self.id), record.header(), clock)
        self._outlets = ResultOutlets(time)
        self.status = Status(self.checkpoint, self.recorder, self._outlets, time, context)
        self.vitals = Vitals(self.status, time, clock)
        self._publisher = Publisher(self.status, self.vitals, self._outlets, context)
        self.backlog = Backlog(clock)
        self.worker = Worker(self.backlog, pipeline, self._publisher, self.checkpoint, time, clock)
        self.acquisition = Acquisition(
            selector, self.backlog, self.recorder, self.vitals, self.status, time, context
        )

        news = partial(self.status.log, Topic.CONNECTION)
        self._sides = [
            SideStream(self._marker_stream, self._on_markers, news, clock),
            SideStream(self._vitals_stream, self._on_vitals, news, clock, context.claims),
        ]
        read_sides = partial(read_side_streams, self._sides, context.discovery, selector.observe)
        self._tasks = [
            Task(f"acquisition of {self.id}", self.acquisition.run, clock),
            Task(f"side streams of {self.id}", read_sides, clock),
            Task(f"worker of {self.id}", self.worker.run, clock, self.worker.rerun),
        ]
        self._data_watch = watchdog.DataWatch(clock())

    @property
    def view(self) -> SessionView:
        return self.status.view

    def start(self) -> None:
        self.status.publish()
        self.worker.restate()
        if self._context.publish_on_lsl:
            self._outlets.open(self.view.stream)
        for task in self._tasks:
            task.start()

    def ask_to_stop(self) -> None:
        for task in self._tasks[:-1]:
            task.ask_to_stop()

    def stop(self) -> None:
        """The worker stops last, so that all that is recorded is also analysed."""
        self.ask_to_stop()
        for task in self._tasks:
            task.stop()
        for selector in self._selectors():
            selector.release()
        self.status.save()

    def release(self, timeout_s: float) -> bool:
        """Whether the whole recording is on the disk."""
        self._outlets.close()
        return self.recorder.queue.close(timeout_s)

    def apply(self, control: PipelineControl) -> None:
        self.status.note(self.worker.apply(control))

    def set_phase(self, phase: Phase, who: str, time_s: float | None = None) -> None:
        if phase is not self.view.phase:
            time_s = self.time.now_s() if time_s is None else time_s
            self.apply(SetPhase(phase))
            self.status.update(phase=phase, phase_started_s=time_s)
            self.status.log(Topic.PHASE, phase, who, time_s)

    def add_marker(self, text: str, who: str, time_s: float | None = None) -> LogEntry:
        entry = self.status.log(Topic.MARKER, text, who, time_s)
        self.status.note(Marker(entry.time_s, text))
        return entry

    def accept_other_sender(self) -> None:
        for selector in self._selectors():
            selector.forget()
        self.status.save()

    def fault(self) -> str | None:
        return watchdog.monitor_fault(self.worker.is_hung(), self._tasks)

    def watch(self) -> None:
        """Raise and end the technical alarms."""
        source, now, fault = self.acquisition, self._context.clock(), self.fault()
        # After a fault of ours, the samples are not to blame.
        judged_at = now if fault else self._publisher.judged_at
        flow = watchdog.Flow(source.received_at, source.fresh_at, judged_at, self.time.speed)
        trouble = self.recorder.queue.trouble() or self._context.journal.queue.trouble()
        wrong_rate = watchdog.TOO_FAST if source.freshness.too_fast else self._publisher.wrong_rate
        causes = {
            Kind.NO_DATA: self._data_watch.no_data(now, flow, self.view.connection),
            Kind.MONITOR_FAULT: fault,
            Kind.WRONG_RATE: wrong_rate,
            Kind.NO_VITALS: self.vitals.unwatched(),
            Kind.RECORDING_FAILED: watchdog.recording_failed(trouble),
        }
        if flow.fresh_at is None and causes[Kind.NO_DATA] is None:
            del causes[Kind.NO_DATA]  # one that stood before a restart ends only with a sample
        for kind, cause in causes.items():
            if cause or self.status.is_present(kind):
                self.status.report(Condition(kind, bool(cause), self.time.now_s(), cause or ""))
        self.status.remind()
        if now - self.checkpoint.saved_at > _SAVE_EVERY_S:
            self.status.save()

    def reading(self) -> Reading:
        eeg = Supply.STALE if self.status.is_present(Kind.NO_DATA) else Supply.LIVE
        has_begun = self.acquisition.received_at is not None
        return self._publisher.reading(self.time.now_s(), eeg if has_begun else Supply.ABSENT)

    def _selectors(self) -> list[Selector]:
        return [self.acquisition.selector, *(side.selector for side in self._sides)]

    def _marker_stream(self) -> str:
        return self.view.marker_stream or self.view.stream + MARKERS_SUFFIX

    def _vitals_stream(self) -> str:
        return self.view.vitals_stream or self.view.stream + VITALS_SUFFIX

    def _on_markers(self, inlet: Inlet, values: NDArray[Any], stamps: NDArray[np.float64]) -> None:
        who = f"LSL stream {inlet.found.name}"
        for text, stamp in marker_texts(inlet.found, values, stamps):
            if phase := phase_of(text):
                self.set_phase(phase, who, self.time.time_of(stamp))
            else:
                self.add_marker(text, who, self.time.time_of(stamp))

    def _on_vitals(self, inlet: Inlet, values: NDArray[Any], stamps: NDArray[np.float64]) -> None:
        if not inlet.found.is_text:
            self.vitals.take(inlet.source.ch_names, values, stamps)
