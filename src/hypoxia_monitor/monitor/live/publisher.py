"""Turning a pipeline's results into a session's events, and keeping its latest numbers."""

from dataclasses import replace

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.results import (
    Calibration,
    Epoch,
    Gap,
    Judgement,
    Quality,
    Relapse,
    Result,
    Scale,
    Trace,
)
from hypoxia_monitor.core.settings import EPOCH_S
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.hub import SessionTrace
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.lsl_out import ResultOutlets
from hypoxia_monitor.monitor.live.spectra import Spectra
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.trends import Trends
from hypoxia_monitor.monitor.live.vitals import Vitals
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.models.messages import EpochEvent, Reading, Supply

_WRONG_RATE = Message("wrong_rate_unexplained", "Wrong rate")


class Publisher:
    """judged_at: when the EEG was last judged. wrong_rate: the cause of that alarm, in words."""

    def __init__(
        self,
        status: Status,
        vitals: Vitals,
        trends: Trends,
        outlets: ResultOutlets,
        context: Context,
    ) -> None:
        self.judged_at = context.clock()
        self.wrong_rate: str | None = None
        self._status, self._vitals, self._outlets = status, vitals, outlets
        self._trends, self._hub, self._clock = trends, context.hub, context.clock
        self._id = status.view.id
        self._calibration = status.view.calibration
        self._epoch: Epoch | None = None
        self._judgement: Judgement | None = None
        self._findings: list[str] = []
        self.spectra = Spectra(self._id, context.hub, context.spectra)

    def publish(self, results: list[Result]) -> None:
        for result in results:
            match result:
                case Judgement():
                    self._judgement, self.judged_at = result, self._clock()
                case Condition(kind=Kind.WRONG_RATE):  # TechnicalAlarms knows a second cause.
                    self.wrong_rate = (result.detail or _WRONG_RATE) if result.present else None
                case Condition():
                    self._status.note(result)
                case Relapse():
                    self._status.relapse(result.time_s)
                case Epoch():
                    self._publish_epoch(result)
                case Trace():
                    self._hub.announce(SessionTrace(self._id, result))
                    self.spectra.add(result)
                case Calibration():
                    self._take_calibration(result)
                case Quality() | Scale() | Gap():
                    self._note_change(result)
        self._status.save()

    def note_findings(self, findings: list[str]) -> None:
        logged, self._findings = self._findings, findings
        for finding in findings:
            if finding not in logged:
                self._status.log(Topic.CONNECTION, finding)

    def reading(self, time_s: float, eeg: Supply) -> Reading:
        epoch, judgement = self._epoch, self._judgement
        if eeg is not Supply.LIVE:
            epoch = judgement = None
        if epoch and not (epoch.valid and time_s - epoch.start_s < 3 * EPOCH_S):
            epoch = None
        if judgement and time_s - judgement.time_s > EPOCH_S * 2:
            judgement = None
        return Reading(
            session=self._id,
            time_s=time_s,
            eeg=eeg,
            pt=epoch.pt if epoch else None,
            ps=epoch.ps if epoch else None,
            alarm_pt=judgement.alarm_pt if judgement else None,
            threshold=self._calibration.threshold,
            calibration_collected_s=self._calibration.collected_s,
            vitals=self._vitals.supply(),
            spo2=self._vitals.value("spo2"),
            pulse=self._vitals.value("pulse"),
            gas_permitted=self._status.view.gas_permitted,
        )

    def _publish_epoch(self, epoch: Epoch) -> None:
        self._epoch = epoch
        event = EpochEvent(
            session=self._id,
            **vars(epoch),
            alarm_pt=self._judgement.alarm_pt if self._judgement else None,
            threshold=self._calibration.threshold,
            spo2=self._vitals.value("spo2"),
            pulse=self._vitals.value("pulse"),
            signals=self._trends.means() or None,
        )
        self._hub.publish(event)
        self._outlets.push_epoch(event)

    def _note_change(self, change: Quality | Scale | Gap) -> None:
        if isinstance(change, Quality):
            self._status.update(quality=change.channels)
        elif isinstance(change, Scale):
            self._status.update(scale=change)
        else:
            words = Message(
                "gap", "No samples for {seconds:.2f} s", seconds=change.end_s - change.start_s
            )
            self._status.log(Topic.GAP, words, time_s=change.start_s)

    def _take_calibration(self, new: Calibration) -> None:
        old, self._calibration = self._calibration, new
        if replace(old, time_s=new.time_s, collected_s=new.collected_s) == new:
            return  # progress alone goes out with the heartbeat
        self._status.update(calibration=new)
        if (old.threshold, old.origin) != (new.threshold, new.origin):
            self._status.log_threshold(new)
        if new.refusal and new.refusal != old.refusal:
            words = Message("baseline_refused", "Baseline refused. {cause}", cause=new.refusal)
            self._status.log(Topic.THRESHOLD, words, time_s=new.time_s)
