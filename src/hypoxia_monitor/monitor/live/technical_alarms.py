"""The alarms that samples cannot raise, since they are about time, a fault, or missing data."""

import math

from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S, Condition, Kind
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.monitor.live import exposure, fault_causes
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.inputs.eeg_stream import EegStream
from hypoxia_monitor.monitor.live.publisher import Publisher
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.unmarked_exposure import UnmarkedExposure
from hypoxia_monitor.monitor.live.vitals import Vitals
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.task import Failures

_STANDSTILL_TOLD_FOR_S = 10.0
_LOSS_LOGGED_EVERY_S = 60.0


class TechnicalAlarms:
    def __init__(
        self,
        status: Status,
        eeg: EegStream,
        publisher: Publisher,
        vitals: Vitals,
        recorder: Recorder,
        failures: Failures,
        time: SessionTime,
        context: Context,
    ) -> None:
        self._status, self._eeg, self._publisher, self._vitals = status, eeg, publisher, vitals
        self._recorder, self._failures, self._time = recorder, failures, time
        self._context = context
        self._data_watch = fault_causes.DataWatch(context.clock())
        self._checked_at, self._uncounted_s = context.clock(), 0.0
        self._woke_at, self._standstill = -math.inf, ""
        self.unmarked_exposure = UnmarkedExposure()

    def check(self, now: float) -> None:
        """A check that fails stops no other."""
        # After a standstill the samples are late through our own fault.
        if now - self._woke_at >= NO_DATA_AFTER_S:
            self._failures.attempt(self._check_data, now)
        for check in (self._check_rate, self._check_vitals, self._check_phase, self._check_disk):
            self._failures.attempt(check)
        self._check_exposure(now)
        standstill = self._standstill if now - self._woke_at < _STANDSTILL_TOLD_FOR_S else None
        failure = fault_causes.monitor_fault(self._failures.recent())
        self._report(Kind.MONITOR_FAULT, failure or standstill)

    def note_standstill(self, seconds: float) -> None:
        self._woke_at, self._standstill = self._context.clock(), fault_causes.standstill(seconds)
        began_s = max(self._time.now_s() - seconds * self._time.speed, 0.0)
        self._status.log(Topic.SESSION, self._standstill, time_s=began_s)

    def log_lost_samples(self) -> None:
        if lost_s := self._recorder.take_lost_s():
            self._status.log(Topic.GAP, fault_causes.not_recorded(lost_s))
        if self._recorder.has_lost_signals:
            self._recorder.has_lost_signals = False
            self._status.log(Topic.GAP, fault_causes.SIGNALS_NOT_RECORDED)

    def _report(self, kind: Kind, cause: str | None) -> None:
        if cause or self._status.is_present(kind):
            self._status.report(Condition(kind, bool(cause), self._time.now_s(), cause or ""))

    def _check_data(self, now: float) -> None:
        eeg, connection = self._eeg, self._status.view.connection
        # After a failure of ours, the samples are not to blame.
        judged_at = now if self._failures.recent() else self._publisher.judged_at
        flow = fault_causes.Flow(
            eeg.received_at, eeg.fresh_at, judged_at, self._time.speed, eeg.patience_s
        )
        cause = self._data_watch.no_data(now, flow, connection)
        # An alarm that stood before a restart ends only with a sample.
        if cause or flow.fresh_at is not None:
            is_crowded = self._context.discovery.is_crowded
            self._report(Kind.NO_DATA, fault_causes.why_missing(cause, connection, is_crowded))

    def _check_exposure(self, now: float) -> None:
        """The session's time starts with its first sample, but the gas may be on before that."""
        view, elapsed_s, self._checked_at = self._status.view, now - self._checked_at, now
        if view.phase is Phase.EXPOSURE and not self._time.has_begun:
            self._uncounted_s += elapsed_s
        earlier_s = self._uncounted_s if view.phase_started_s == 0 else 0.0
        self._report(Kind.EXPOSURE_TIME, exposure.overtime(view, self._time.now_s() + earlier_s))

    def _check_phase(self) -> None:
        view, spo2 = self._status.view, self._vitals.value("spo2")
        cause = self.unmarked_exposure.cause(view, spo2, self._time.now_s())
        self._report(Kind.UNMARKED_EXPOSURE, cause)
        # No change of phase alone ends the alarm of a faint: someone must have answered it too.
        answered = {alarm.kind for alarm in view.alarms if alarm.state is State.ACKNOWLEDGED}
        if view.phase is Phase.RECOVERY and Kind.FAINTED in answered:
            self._report(Kind.FAINTED, None)

    def _check_rate(self) -> None:
        is_too_fast = self._eeg.freshness.too_fast
        cause = fault_causes.TOO_FAST if is_too_fast else self._publisher.wrong_rate
        self._report(Kind.WRONG_RATE, cause)

    def _check_vitals(self) -> None:
        cause, is_crowded = self._vitals.unwatched(), self._context.discovery.is_crowded
        connection = self._status.view.vitals_connection
        self._report(Kind.NO_VITALS, fault_causes.why_missing(cause, connection, is_crowded))

    def _check_disk(self) -> None:
        recorder, journal = self._recorder, self._context.archive.journal
        overdue = fault_causes.recording_failed(recorder.queue.trouble() or journal.queue.trouble())
        repair = recorder.repair.words() or journal.repair.words()
        self._report(Kind.RECORDING_FAILED, overdue or repair)
        if not overdue or recorder.lost_s >= _LOSS_LOGGED_EVERY_S:
            self.log_lost_samples()
