"""One person's session: it builds its parts, and the engine loop drives them through it.

EegStream -> Analyser (ring buffer, Pipeline) -> Publisher -> Status (alarm board) -> Hub
     `-> Recorder
"""

from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.settings import Phase, PipelineControl, SetPhase
from hypoxia_monitor.core.signal.markers import Marker, is_faint, phase_of
from hypoxia_monitor.core.signal.triggers import SAME_EVENT_S
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live import check, exposure
from hypoxia_monitor.monitor.live.analyser import Analyser
from hypoxia_monitor.monitor.live.checkpoint import Checkpoint
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.gas import SetBy
from hypoxia_monitor.monitor.live.inputs.aux_stream import Feed
from hypoxia_monitor.monitor.live.inputs.aux_streams import AuxStreams, vitals_streams
from hypoxia_monitor.monitor.live.inputs.eeg_stream import EegStream
from hypoxia_monitor.monitor.live.inputs.serial_feed import SerialFeed
from hypoxia_monitor.monitor.live.inputs.signal_streams import SignalStreams
from hypoxia_monitor.monitor.live.lsl_out import ResultOutlets
from hypoxia_monitor.monitor.live.publisher import Publisher
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.technical_alarms import TechnicalAlarms
from hypoxia_monitor.monitor.live.trends import Trends
from hypoxia_monitor.monitor.live.vitals import Vitals
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.lsl.selection import Selector
from hypoxia_monitor.monitor.models.checks import Check
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.messages import Reading, Supply
from hypoxia_monitor.monitor.models.views import Connection, GasStop, Link, SessionView
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.task import Failures

# It is saved without samples too, so that a long outage is not taken for a stopped monitor.
_SAVE_EVERY_S = 2.0
_SLEPT_AFTER_S = 1.0
_FAINTED = Message("faint_marked", "A faint has been marked")
_SLEPT = Message("computer_slept", "The computer has slept, so the stream is opened again.")
_EXPOSURE_ON_OXYGEN = Message(
    "exposure_marker_on_oxygen", "The marker of an exposure came after oxygen or a faint."
)


class Session:
    """Built alike from a new record and from that of a session which was interrupted.

    Other threads may read `view` and `reading`. They change it only through `Monitor.act`.
    """

    def __init__(self, record: SessionRecord, context: Context) -> None:
        view, clock = record.view, context.clock
        self.id, self.context = view.id, context
        self.failures = Failures(f"Session {self.id}", clock)
        self.time = time = SessionTime(clock, record.resume_s(datetime.now(UTC)), record.speed)
        amplifier = Selector(view.stream, record.amplifier, context.claims, is_for_eeg=True)
        meters = {
            field: Selector(name, getattr(record, field), context.claims)
            for field, name in vitals_streams(view).items()
        }
        self.checkpoint = Checkpoint(record, {"amplifier": amplifier, **meters}, time, context)
        pipeline = self.checkpoint.restore()  # It may refuse, so it comes before the recorder.

        self.recorder = recorder = context.archive.recorder(record.header())
        self._outlets = ResultOutlets(time)
        self.status = status = Status(self.checkpoint, recorder, self._outlets, time, context)
        self.vitals = Vitals(status, time, clock)
        self._serial, trends = SerialFeed(status, self.vitals, clock), Trends(status, clock)
        self._signals = SignalStreams(status, trends, recorder, time, context)
        self._publisher = Publisher(status, self.vitals, trends, self._outlets, context)
        self.analyser = Analyser(pipeline, self._publisher, self.checkpoint, time)
        self._aux = AuxStreams(
            meters,
            status,
            self.vitals,
            self._signals,
            self._on_marker,
            self._on_markers_back,
            context.discovery,
        )
        self.eeg = EegStream(
            amplifier, self.analyser, recorder, self._beside_eeg, status, time, context
        )
        self.connectors = [self.eeg.connector, *(each.connector for each in self._aux.streams)]
        self._technical = TechnicalAlarms(
            status, self.eeg, self._publisher, self.vitals, recorder, self.failures, time, context
        )
        self.unmarked_exposure = self._technical.unmarked_exposure
        self.follow_script: Callable[[], None] | None = None
        self._was_ended_by_marker, self._phase_set_s = True, view.phase_started_s
        self._latest_markers: deque[tuple[str, float, str]] = deque(maxlen=32)

    @property
    def view(self) -> SessionView:
        return self.status.view

    def start(self) -> None:
        self.status.publish()
        self.analyser.restate()
        self.follow_chosen_streams()

    def step(self, now: float) -> None:
        """Pull and analyse what has come. A part that fails starts again, and stops no other."""
        attempt = self.failures.attempt
        is_pulled = attempt(self.eeg.step, now)
        if not is_pulled:
            self.eeg.connector.close()
        if not (is_pulled and attempt(self.analyser.step, now)):
            attempt(self.analyser.restart)
        # After the EEG, so that a marker does not start a phase ahead of the samples before it.
        for stream in self._aux.streams:
            if not attempt(stream.step, now):
                stream.connector.close()
        if self.follow_script:
            attempt(self.follow_script)
        attempt(self._serial.step, now)
        self._signals.step(now)

    def watch(self, now: float) -> None:
        """What is due by the clock, whether samples come or not."""
        self._technical.check(now)
        self.status.remind()
        self._publisher.spectra.submit()
        if now - self.checkpoint.saved_at > _SAVE_EVERY_S:
            self.status.save()

    def wake(self, stood_s: float, uncounted_s: float) -> None:
        """After the loop stood still. Its clock may leave out the time that the computer slept."""
        if uncounted_s > _SLEPT_AFTER_S:
            self.eeg.connector.disconnect(Connection(detail=_SLEPT))
            self.time.skip(uncounted_s)
        self._technical.note_standstill(stood_s)

    def stop(self) -> None:
        """All that has arrived is still recorded and analysed."""
        self.failures.attempt(self.eeg.pull, self.context.clock())
        self.failures.attempt(self.analyser.catch_up)
        self._serial.close()
        self._signals.close()
        self._publisher.spectra.submit()
        self._technical.log_lost_samples()
        for connector in self.connectors:
            connector.close()
            connector.selector.release()
        self.status.save()

    def open_outlets(self) -> None:
        """This can block, so the engine loop does not call it."""
        if self.context.publish_on_lsl:
            self._outlets.open(self.view.stream)

    def release(self, timeout_s: float) -> bool:
        """Waits, outside the engine loop. Returns whether the whole recording is on the disk."""
        self._outlets.close()
        return self.recorder.queue.close(timeout_s)

    def is_at_risk(self) -> bool:
        return exposure.is_at_risk(self.view, self.time.now_s())

    def reading(self) -> Reading:
        eeg = Supply.STALE if self.status.is_present(Kind.NO_DATA) else Supply.LIVE
        has_begun = self.eeg.received_at is not None
        return self._publisher.reading(self.time.now_s(), eeg if has_begun else Supply.ABSENT)

    def follow_chosen_streams(self) -> None:
        self._aux.follow_view()
        self._serial.follow_view()

    def has_eeg(self) -> bool:
        """At the start, `no_data` is silent for some seconds although nothing has come."""
        return self.eeg.fresh_at is not None

    def check(self) -> Check:
        findings = check.findings_of(self.view, self.has_eeg(), self.vitals, self.context.sound)
        return Check(session=self.id, chair=self.view.chair, findings=findings)

    def apply(self, control: PipelineControl) -> None:
        self.status.note(self.analyser.apply(control))

    def set_phase(
        self, phase: Phase, who: str, by: SetBy = SetBy.REQUEST, time_s: float | None = None
    ) -> None:
        if phase is not self.view.phase:
            # A late marker must not come before the phase that it ends.
            time_s = max(self.time.now_s() if time_s is None else time_s, self._phase_set_s)
            self.apply(SetPhase(phase, time_s))
            self.enter_phase(phase, who, by, time_s)

    def enter_phase(self, phase: Phase, who: str, by: SetBy, time_s: float) -> None:
        """All that a change of phase does, but for the pipeline and the recording."""
        if phase is self.view.phase:
            return
        self._phase_set_s = time_s
        fields = exposure.entering(self.view, phase, time_s)
        if phase is Phase.EXPOSURE:
            words = check.start_words(self.check().amiss, by is SetBy.OPERATOR)
            self.status.log(Topic.CHECK, words, who, time_s)
            fields["gas_withheld"] = self._withheld_at_start(by)
        elif self.view.phase is Phase.EXPOSURE:
            self._was_ended_by_marker = by is SetBy.MARKER
        self.unmarked_exposure.answer()
        self.status.log(Topic.PHASE, phase, who, time_s)
        self.status.update(**fields)

    def _withheld_at_start(self, by: SetBy) -> Kind | GasStop | None:
        if self.view.gas_withheld and by is not SetBy.OPERATOR:
            return self.view.gas_withheld
        # The program that sends markers does not know that someone has ended its exposure.
        if by is SetBy.MARKER and not self._was_ended_by_marker:
            return GasStop.OPERATOR
        return None if self.has_eeg() else Kind.NO_DATA

    def add_marker(self, text: str, who: str, time_s: float | None = None) -> LogEntry:
        entry = self.status.log(Topic.MARKER, text, who, time_s)
        self.status.note(Marker(entry.time_s, text))
        if is_faint(text):
            self.status.update(fainted_s=entry.time_s)
            self.status.report(Condition(Kind.FAINTED, True, entry.time_s, _FAINTED))
        return entry

    def _beside_eeg(self, inlet: Inlet) -> Feed:
        """A script already has the markers and vital signs of those channels, as corrected."""
        return (self._signals if self.follow_script else self._aux).beside_eeg(inlet)

    def _on_markers_back(self) -> None:
        self.unmarked_exposure.expect_marker(self.time.now_s())

    def _on_marker(self, text: str, stamp: float, who: str) -> None:
        self.unmarked_exposure.note_marker()
        for other_text, other_stamp, other in self._latest_markers:
            if other_text == text and other != who and abs(other_stamp - stamp) < SAME_EVENT_S:
                return
        self._latest_markers.append((text, stamp, who))
        phase, time_s = phase_of(text), self.time.time_of(stamp)
        if phase is None:
            self.add_marker(text, who, time_s)
        elif objection := _objection(self.view, phase, text):
            self.add_marker(objection, who, time_s)
            if phase is Phase.EXPOSURE:
                self.unmarked_exposure.ask(_EXPOSURE_ON_OXYGEN)
        else:
            self.set_phase(phase, who, SetBy.MARKER, time_s)


def _objection(view: SessionView, phase: Phase, text: str) -> str | None:
    """Why a marker is not obeyed. A sender that restarts begins its protocol again."""
    if phase is Phase.BASELINE and view.phase is Phase.EXPOSURE:
        return Message(
            "marker_ignored_in_exposure", "{text} (not obeyed during an exposure)", text=text
        )
    if phase is not Phase.RECOVERY and exposure.is_being_revived(view):
        return Message(
            "marker_ignored_on_oxygen", "{text} (not obeyed after oxygen or a faint)", text=text
        )
    if phase is not Phase.EXPOSURE and view.connection.state is Link.REPLACED:
        return Message(
            "marker_ignored_unconfirmed",
            "{text} (not obeyed until the sender is confirmed)",
            text=text,
        )
    return None
