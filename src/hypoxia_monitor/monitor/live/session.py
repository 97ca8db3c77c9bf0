"""One seat: builds its parts, starts and stops their threads, and raises the technical alarms.

Samples do not pass through here. Each part calls the next:

    Acquisition -> Backlog -> Worker (Pipeline) -> Publisher -> Status (alarm board) -> Hub
         `-> Recorder
"""

from collections import deque
from datetime import UTC, datetime

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.settings import (
    Phase,
    PipelineControl,
    SetPhase,
)
from hypoxia_monitor.core.signal.markers import Marker, phase_of
from hypoxia_monitor.monitor.live import exposure, watchdog
from hypoxia_monitor.monitor.live.acquisition import Acquisition
from hypoxia_monitor.monitor.live.backlog import Backlog
from hypoxia_monitor.monitor.live.checkpoint import Checkpoint
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.lsl_out import ResultOutlets
from hypoxia_monitor.monitor.live.publisher import Publisher
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.sides import Sides, vitals_streams
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.task import Failures, Task
from hypoxia_monitor.monitor.live.vitals_watch import Vitals
from hypoxia_monitor.monitor.live.worker import Worker
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.selection import Selector
from hypoxia_monitor.monitor.messages import Reading, Supply
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.views import Link, LogEntry, SessionView, Topic

# Also without samples: a long outage is no crash, and a twin may be seen in it.
_SAVE_EVERY_S = 2.0
_SAME_EVENT_S = 0.02


class Session:
    """Built alike from a new record and from that of a session which was interrupted."""

    def __init__(self, record: SessionRecord, context: Context) -> None:
        view, clock = record.view, context.clock
        self.id, self._context = view.id, context
        self.time = time = SessionTime(clock, record.resume_s(datetime.now(UTC)), record.speed)
        selector = Selector(view.stream, record.amplifier, context.claims, signals_only=True)
        meters = {
            field: Selector(name, getattr(record, field), context.claims)
            for field, name in vitals_streams(view).items()
        }
        self.checkpoint = Checkpoint(record, {"amplifier": selector, **meters}, time, context)
        pipeline = self.checkpoint.restore()  # it may refuse, so before any thread is started

        # From the end of a sample's way to its start.
        self.recorder = Recorder(context.folder.recording(self.id), record.header(), clock)
        self._outlets = ResultOutlets(time)
        self.status = Status(self.checkpoint, self.recorder, self._outlets, time, context)
        self.vitals = Vitals(self.status, time, clock)
        self._publisher = Publisher(self.status, self.vitals, self._outlets, context)
        self.backlog = Backlog(clock)
        self.worker = Worker(self.backlog, pipeline, self._publisher, self.checkpoint, time, clock)
        self._sides = sides = Sides(meters, self.status, self.vitals, self._on_marker, context)
        self._latest_markers: deque[tuple[str, float, str]] = deque(maxlen=32)
        self.acquisition = Acquisition(
            selector, self.backlog, self.recorder, sides.beside_eeg, self.status, time, context
        )
        self._tasks = [
            Task(f"acquisition of {self.id}", self.acquisition.run, clock),
            *(Task(f"side stream of {self.id}", side.run, clock) for side in sides.streams),
            Task(f"worker of {self.id}", self.worker.run, clock, self.worker.rerun),
        ]
        self._data_watch = watchdog.DataWatch(clock())
        self.failures = Failures(f"watchdog of {self.id}", clock)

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
            self.status.update(**exposure.entering(self.view, phase, time_s))
            self.status.log(Topic.PHASE, phase, who, time_s)

    def add_marker(self, text: str, who: str, time_s: float | None = None) -> LogEntry:
        entry = self.status.log(Topic.MARKER, text, who, time_s)
        self.status.note(Marker(entry.time_s, text))
        return entry

    def accept_other_senders(self) -> list[Found]:
        accepted = [found for each in self._selectors() if (found := each.confirm())]
        self.status.save()
        return accepted

    def fault(self) -> str | None:
        failures = [self.failures, *(task.failures for task in self._tasks)]
        return watchdog.monitor_fault(self.worker.is_hung(), failures)

    def watch(self) -> None:
        """Raise and end the technical alarms. A check that fails stops no other."""
        for check in (self._watch_data, self._watch_rate, self._watch_vitals, self._watch_disk):
            with self.failures.contained():
                check()
        self._report(Kind.EXPOSURE_TIME, exposure.overtime(self.view, self.time.now_s()))
        self._report(Kind.MONITOR_FAULT, self.fault())
        self.status.remind()

    def reading(self) -> Reading:
        eeg = Supply.STALE if self.status.is_present(Kind.NO_DATA) else Supply.LIVE
        has_begun = self.acquisition.received_at is not None
        return self._publisher.reading(self.time.now_s(), eeg if has_begun else Supply.ABSENT)

    def _report(self, kind: Kind, cause: str | None) -> None:
        if cause or self.status.is_present(kind):
            self.status.report(Condition(kind, bool(cause), self.time.now_s(), cause or ""))

    def _watch_data(self) -> None:
        source, now, connection = self.acquisition, self._context.clock(), self.view.connection
        # After a fault of ours, the samples are not to blame.
        judged_at = now if self.fault() else self._publisher.judged_at
        pace = self.time.speed, source.patience_s
        flow = watchdog.Flow(source.received_at, source.fresh_at, judged_at, *pace)
        cause = self._data_watch.no_data(now, flow, connection)
        # One that stood before a restart ends only with a sample.
        if cause or flow.fresh_at is not None:
            is_crowded = self._context.discovery.is_crowded
            self._report(Kind.NO_DATA, watchdog.unfound(cause, connection, is_crowded))

    def _watch_rate(self) -> None:
        too_fast = self.acquisition.freshness.too_fast
        self._report(Kind.WRONG_RATE, watchdog.TOO_FAST if too_fast else self._publisher.wrong_rate)

    def _watch_vitals(self) -> None:
        cause, is_crowded = self.vitals.unwatched(), self._context.discovery.is_crowded
        connection = self.view.vitals_connection
        self._report(Kind.NO_VITALS, watchdog.unfound(cause, connection, is_crowded))

    def _watch_disk(self) -> None:
        recorder, journal = self.recorder, self._context.journal
        overdue = watchdog.recording_failed(recorder.queue.trouble() or journal.queue.trouble())
        self._report(Kind.RECORDING_FAILED, overdue or recorder.mishap() or journal.mishap())
        if self._context.clock() - self.checkpoint.saved_at > _SAVE_EVERY_S:
            self.status.save()

    def _selectors(self) -> list[Selector]:
        return [self.acquisition.selector, *(side.selector for side in self._sides.streams)]

    def _on_marker(self, text: str, stamp: float, who: str) -> None:
        # Some programs send a trigger both on a channel and in a marker stream.
        for other_text, other_stamp, other in tuple(self._latest_markers):
            if other_text == text and other != who and abs(other_stamp - stamp) < _SAME_EVENT_S:
                return
        self._latest_markers.append((text, stamp, who))
        phase, time_s = phase_of(text), self.time.time_of(stamp)
        if phase is Phase.BASELINE and self.view.phase is Phase.EXPOSURE:
            # A sender that restarts begins its protocol again, while the gas stays on.
            self.add_marker(f"{text} (not obeyed during an exposure)", who, time_s)
        elif phase and phase is not Phase.EXPOSURE and self.view.connection.state is Link.REPLACED:
            self.add_marker(f"{text} (not obeyed until the sender is confirmed)", who, time_s)
        elif phase:
            self.set_phase(phase, who, time_s)
        else:
            self.add_marker(text, who, time_s)
