"""One seat: joins its threads to each other, to the recording and to the hub.

amplifier -> Acquisition -> Worker (ring buffer, pipeline) -> Results -> Status -> Hub
                        `-> Recorder
"""

from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.results import Judgement, Result
from hypoxia_monitor.core.settings import (
    EPOCH_S,
    Phase,
    PipelineControl,
    PipelineSettings,
    SetPhase,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker, phase_of
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.live import watchdog
from hypoxia_monitor.monitor.live.acquisition import Acquisition
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.lsl_out import ResultOutlets
from hypoxia_monitor.monitor.live.publisher import Results
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.side_streams import SideStream, marker_texts, read_side_streams
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.task import Task
from hypoxia_monitor.monitor.live.vitals_watch import Vitals
from hypoxia_monitor.monitor.live.worker import Worker
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.lsl.outlet import MARKERS_SUFFIX, VITALS_SUFFIX
from hypoxia_monitor.monitor.lsl.selection import Selector
from hypoxia_monitor.monitor.messages import AlarmEvent, EpochEvent, Reading, Supply
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.recorder import Note, Recorder
from hypoxia_monitor.monitor.views import Connection, Link, LogEntry, SessionView, Topic

_SAVE_EVERY_S = 60.0
_VITAL_KINDS = (Kind.SPO2_LOW, Kind.PULSE_LOW, Kind.PULSE_HIGH)


class Session:
    """Built alike from a new record and from that of a session which was interrupted."""

    def __init__(self, record: SessionRecord, context: Context) -> None:
        self.record, self._context = record, context
        view, clock, hub = record.view, context.clock, context.hub
        self.id = view.id
        self.time = time = SessionTime(clock, record.resume_s(datetime.now(UTC)), record.speed)
        self.status = Status(view, hub, time, clock, self._save, self._on_alarm)
        present = frozenset(filter(self.status.is_present, _VITAL_KINDS))
        self.vitals = Vitals(view.limits, present, self._note, time.time_of, clock, time.now_s())
        self._results = Results(
            self.status, hub, self.vitals, context.background, self._on_condition, self._on_epoch
        )
        self.worker = Worker(record.settings(), record.pipeline, self._on_results, time, clock)
        selector = Selector(view.stream, record.amplifier, context.claims, signals_only=True)
        self.acquisition = Acquisition(selector, context.discovery, self, time, clock)
        news = partial(self.status.log, Topic.CONNECTION)
        self._sides = [
            SideStream(self._marker_stream, self._on_markers, news, clock),
            SideStream(self._vitals_stream, self._on_vitals, news, clock, context.claims),
        ]
        read_sides = partial(read_side_streams, self._sides, context.discovery, selector.observe)
        self._tasks = [
            Task(f"acquisition of {self.id}", self.acquisition.run, clock),
            Task(f"side streams of {self.id}", read_sides, clock),
            Task(f"worker of {self.id}", self.worker.run, clock),
        ]
        self.recorder = Recorder(context.folder.recording(self.id), record.header(), clock)
        self._outlets = ResultOutlets()
        self._data_watch = watchdog.DataWatch(clock())
        self._judged_at = self._saved_at = clock()
        self._wrong_rate: str | None = None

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
        self._save()

    def release(self, timeout_s: float) -> bool:
        """Whether the whole recording is on the disk."""
        self._outlets.close()
        return self.recorder.queue.close(timeout_s)

    def apply(self, control: PipelineControl) -> None:
        self._note(self.worker.apply(control))

    def set_phase(self, phase: Phase, who: str, time_s: float | None = None) -> None:
        if phase is not self.view.phase:
            time_s = self.time.now_s() if time_s is None else time_s
            self.apply(SetPhase(phase))
            self.status.update(phase=phase, phase_started_s=time_s)
            self.status.log(Topic.PHASE, phase, who, time_s)

    def add_marker(self, text: str, who: str, time_s: float | None = None) -> LogEntry:
        entry = self.status.log(Topic.MARKER, text, who, time_s)
        self._note(Marker(entry.time_s, text))
        return entry

    def accept_other_sender(self) -> None:
        for selector in self._selectors():
            selector.forget()
        self._save()

    def fault(self) -> str | None:
        return watchdog.monitor_fault(self.worker.is_hung(), self._tasks)

    def watch(self) -> None:
        """Raise and end the technical alarms."""
        source, now, fault = self.acquisition, self._context.clock(), self.fault()
        judged_at = now if fault else self._judged_at  # then the samples are not to blame
        flow = watchdog.Flow(source.received_at, source.fresh_at, judged_at, self.time.speed)
        trouble = self.recorder.queue.trouble() or self._context.journal.queue.trouble()
        causes = {
            Kind.NO_DATA: self._data_watch.no_data(now, flow, self.view.connection),
            Kind.MONITOR_FAULT: fault,
            Kind.WRONG_RATE: watchdog.TOO_FAST if source.freshness.too_fast else self._wrong_rate,
            Kind.NO_VITALS: self.vitals.unwatched(),
            Kind.RECORDING_FAILED: watchdog.recording_failed(trouble),
        }
        if flow.fresh_at is None and causes[Kind.NO_DATA] is None:
            del causes[Kind.NO_DATA]  # one that stood before a restart ends only with a sample
        for kind, cause in causes.items():
            if cause or self.status.is_present(kind):
                self.status.report(Condition(kind, bool(cause), self.time.now_s(), cause or ""))
        self.status.remind()
        if now - self._saved_at > _SAVE_EVERY_S:  # so that a long outage is not taken for a crash
            self._save()

    def reading(self) -> Reading:
        eeg = Supply.STALE if self.status.is_present(Kind.NO_DATA) else Supply.LIVE
        has_begun = self.acquisition.received_at is not None
        return self._results.reading(self.time.now_s(), eeg if has_begun else Supply.ABSENT)

    # What the acquisition thread calls.

    def check(self, source: Source) -> None:
        plan_montage(source, PipelineSettings(channels=self.view.channels))

    def on_connection(self, connection: Connection, origin: Origin | None = None) -> None:
        if connection.state is not Link.CONNECTED:
            self.worker.disconnect()
        self.recorder.origin = origin = origin or self.view.origin
        if self.status.update(connection=connection, origin=origin):
            shape = f"{len(connection.ch_names)} channels at {connection.sfreq or 0:g} Hz"
            self.status.log(Topic.CONNECTION, connection.detail or f"Connected: {shape}, {origin}")

    def on_block(self, block: Block) -> None:
        self.worker.feed(block)
        self.recorder.add_block(block)
        if block.stamps is not None:
            stamps = block.stamps + self.time.offset
            self.vitals.take(block.source.ch_names, block.samples.T, stamps, beside_eeg=True)

    def on_clock_offset(self, sender_stamp: float, offset: float) -> None:
        self.recorder.add_clock_offset(sender_stamp, offset)

    # What the other parts call.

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

    def _on_results(self, results: list[Result]) -> None:
        self._results.handle(results)
        if any(isinstance(result, Judgement) for result in results):
            self._judged_at = self._context.clock()
        self._save()

    def _on_condition(self, condition: Condition) -> None:
        if condition.kind is Kind.WRONG_RATE:  # the watchdog has a say in this one too
            self._wrong_rate = (condition.detail or "Wrong rate") if condition.present else None
        else:
            self._note(condition)

    def _on_epoch(self, epoch: EpochEvent) -> None:
        self._outlets.push_epoch(epoch, self.time.stamp_of(epoch.start_s + EPOCH_S))

    def _on_alarm(self, alarm: AlarmEvent) -> None:
        self._outlets.push_alarm(alarm, self.time.stamp_of(alarm.time_s))

    def _note(self, note: Note) -> None:
        if not isinstance(note, Condition) or self.status.report(note):
            self.recorder.add_note(note, self.time.stamp_of(note.time_s))

    def _save(self) -> None:
        with self.status.lock:
            self._saved_at = self._context.clock()
            latest = {
                "view": self.view,
                "saved_at": datetime.now(UTC),
                "time_s": self.time.now_s() if self.time.has_begun else None,
                "speed": self.time.speed,
                "amplifier": self.acquisition.selector.amplifier,
                "pipeline": self.worker.memory,
            }
            self._context.journal.save(self.record.model_copy(update=latest))
