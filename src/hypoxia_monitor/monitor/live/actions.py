"""What an operator can change in a running session. Each change is logged with their name."""

from collections.abc import Collection
from dataclasses import asdict

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.judging.vital_signs import LIMIT_NAMES, turned_off
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import (
    ChannelSettings,
    Limits,
    Phase,
    PipelineSettings,
    Recalibrate,
    SetChannels,
    SetThreshold,
)
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import OXYGEN_ON
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.core.wording import Message, sentences
from hypoxia_monitor.monitor import slips
from hypoxia_monitor.monitor.live import gas
from hypoxia_monitor.monitor.live.exposure import END_REASONS, alarm_reason, allowed_s, reason_note
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.models.changes import SessionChange
from hypoxia_monitor.monitor.models.checks import CheckItem
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.log_words import protocol_words, turned_off_words
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.models.views import EndReason, GasStop, SessionView

_NONE, _AS_SENT = Message("none", "none"), Message("as_sent", "as sent")
_NAMES = LIMIT_NAMES | {
    "order": Message("channel_order", "order"),
    "unit": Message("channel_unit", "unit"),
    "scale": Message("channel_scale", "scale"),
}
_PLAIN_FIELDS = {
    "gas": Message("field_gas", "Gas mixture"),
    "altitude_m": Message("field_altitude", "Altitude (m)"),
    "marker_stream": Message("field_marker_stream", "Marker stream"),
    "vitals_stream": Message("field_vitals_stream", "Vitals stream"),
    "spo2_source": Message("field_spo2_source", "Source of SpO2"),
    "pulse_source": Message("field_pulse_source", "Source of the pulse"),
    "serial_oximeter": Message("field_serial_oximeter", "Oximeter"),
    "signal_streams": Message("field_signal_streams", "Other signals"),
}


def change(session: Session, wanted: SessionChange, who: str) -> None:
    """All is checked first, so a refused change leaves nothing half made."""
    wanted = wanted.protocol.filling(wanted) if wanted.protocol else wanted
    status, given = session.status, wanted.model_fields_set
    _check(session, wanted)
    if "channels" in given:
        session.apply(SetChannels(wanted.channels))
        status.update(channels=wanted.channels)
        channels = _listed(wanted.channels) or [_AS_SENT]
        status.log(
            Topic.SETTING,
            Message("channels_set", "Channels: {channels:; }", channels=channels),
            who,
        )
    if "threshold" in given:
        session.apply(SetThreshold(wanted.threshold))
        status.log(Topic.SETTING, _threshold_words(wanted.threshold), who)
    _change_limits(session, wanted, who)
    for name, title in _PLAIN_FIELDS.items():
        if name in given and status.update(**{name: (value := getattr(wanted, name))}):
            shown = (
                _NONE if value in (None, ()) else [*value] if isinstance(value, tuple) else value
            )
            words = Message("field_set", "{field}: {value}", field=title, value=shown)
            status.log(Topic.SETTING, words, who)
    session.follow_chosen_streams()
    if "phase" in given:
        by = gas.SetBy.REQUEST if wanted.despite is None else gas.SetBy.OPERATOR
        session.set_phase(wanted.phase, who, by)
    if "end_reason" in given:
        set_end_reason(session, _true_reason(session.view, wanted), who)


def follow_command_line(session: Session, plan: SessionPlan, who: str) -> None:
    """For a resumed session. An option that has not changed must not undo an operator's change."""
    record, asked = session.checkpoint.record, plan.model_copy(update={"subject": None})
    session.checkpoint.record = record.model_copy(update={"asked": asked})
    changed = {
        name: value
        for name in ("threshold", "channels")
        if (value := getattr(plan, name)) not in (None, ChannelSettings())
        if value != getattr(record.asked or record.plan, name)
    }
    change(session, SessionChange(**changed), who)


def acknowledge(session: Session, kind: Kind | None, who: str) -> None:
    session.status.acknowledge(kind, who)
    if kind in (None, Kind.UNMARKED_EXPOSURE) and session.status.is_present(Kind.UNMARKED_EXPOSURE):
        session.unmarked_exposure.answer()
    if kind in (None, Kind.TEST):
        session.status.report(Condition(Kind.TEST, False, session.time.now_s()))


def raise_test_alarm(session: Session, who: str) -> None:
    """It lasts until it is acknowledged. It is kept out of the recording and of all outcomes."""
    words = Message("test_alarm", "This is a test.")
    if session.status.report(Condition(Kind.TEST, True, session.time.now_s(), words)):
        session.status.log(Topic.CHECK, Message("test_raised", "Test alarm raised"), who)


def confirm_test_heard(session: Session, who: str) -> None:
    if not session.status.is_present(Kind.TEST):
        raise ConflictError(Message("no_test_alarm", "No test alarm sounds. Raise one first."))
    acknowledge(session, Kind.TEST, who)
    session.context.sound.note_test_heard()
    session.status.log(Topic.CHECK, Message("test_heard", "Test alarm heard"), who)


def permit_gas(session: Session, who: str) -> None:
    """Outside an exposure, it lets the next one begin with gas."""
    if kind := gas.obstacle(session.view) or (None if session.has_eeg() else Kind.NO_DATA):
        raise ConflictError(
            Message(
                "gas_refused",
                "Gas cannot be permitted while this alarm stands: {kind}. End its cause, and "
                "acknowledge it.",
                kind=kind.value,
            )
        )
    if session.view.gas_withheld:
        session.status.log(Topic.GAS, Message("gas_released", "Gas is no longer withheld"), who)
        session.status.update(gas_withheld=None)


def stop_gas(session: Session, who: str) -> None:
    if not session.view.gas_withheld:
        session.status.log(Topic.GAS, Message("gas_withheld", "Gas withheld"), who)
        session.status.withhold_gas(GasStop.OPERATOR)


def mark(session: Session, text: str, who: str) -> LogEntry:
    entry = session.add_marker(text, who)
    if text == OXYGEN_ON:
        session.status.update(oxygen_given_s=entry.time_s)
        session.status.withhold_gas(GasStop.OXYGEN)
    return entry


def oxygen_given(session: Session, who: str) -> None:
    """Acknowledge the alarms that oxygen answers, mark the moment, and start recovery."""
    view = session.view
    for alarm in view.alarms:
        if alarm.kind in END_REASONS:
            session.status.acknowledge(alarm.kind, who)
    mark(session, OXYGEN_ON, who)
    session.set_phase(Phase.RECOVERY, who)
    if (reason := alarm_reason(view)) and view.phase is Phase.EXPOSURE:
        set_end_reason(session, reason, who)


def set_end_reason(session: Session, reason: EndReason | None, who: str) -> None:
    if session.status.update(end_reason=reason):
        session.status.note(note := reason_note(reason, session.time.now_s()))
        session.status.log(Topic.SETTING, note.text, who)


def set_limits(session: Session, limits: Limits, who: str) -> None:
    session.vitals.set_limits(limits)
    session.status.update(limits=limits)
    words = Message("limits_set", "Limits: {limits:; }", limits=_listed(limits) or [_NONE])
    session.status.log(Topic.SETTING, words, who)


def recalibrate(session: Session, who: str) -> None:
    if session.view.phase is not Phase.BASELINE:
        raise InputError(
            Message(
                "calibrate_in_baseline",
                "A threshold is calibrated only in the baseline phase, so that it cannot follow a "
                "falling Pt. Go back to baseline first, or set the threshold by hand.",
            )
        )
    session.apply(Recalibrate())
    session.status.log(
        Topic.SETTING, Message("calibration_restarted", "Calibration started again"), who
    )


def confirm_sender(session: Session, who: str) -> None:
    for found in filter(None, (each.selector.confirm() for each in session.connectors)):
        session.status.log(
            Topic.CONNECTION,
            Message(
                "sender_confirmed", "Confirmed to be this subject's: {sender}", sender=found.sender
            ),
            who,
        )
    session.status.save()


def _change_limits(session: Session, wanted: SessionChange, who: str) -> None:
    """A protocol is a limit too, by its planned exposure."""
    status, off_before = session.status, _alarms_off(session.view)
    if "protocol" in wanted.model_fields_set and status.update(protocol=wanted.protocol):
        status.log(Topic.SETTING, protocol_words(wanted.protocol), who)
    if wanted.limits.named:
        session.vitals.expect(wanted.limits.signs)
        set_limits(session, wanted.limits.over(session.view.limits), who)
    if off := _alarms_off(session.view) - off_before:
        status.log(Topic.SETTING, turned_off_words(off), who)


def _true_reason(view: SessionView, wanted: SessionChange) -> EndReason | None:
    """A whole group's exposure can end as planned, but not that of a person who is in alarm."""
    is_planned = wanted.end_reason is EndReason.PLANNED and "phase" in wanted.model_fields_set
    reason = alarm_reason(view)
    return (
        reason if is_planned and reason not in (None, EndReason.TIME_LIMIT) else wanted.end_reason
    )


def _alarms_off(view: SessionView) -> set[Kind]:
    return turned_off(view.limits) | (set() if allowed_s(view) else {Kind.EXPOSURE_TIME})


def _check(session: Session, wanted: SessionChange) -> None:
    context = session.context
    others = [view for view in context.hub.overview().sessions if view.id != session.id]
    slips.check_unchanged(session.view, wanted.was)
    slips.check_request(wanted, session.view.limits)
    slips.check_own_oximeter(wanted, others, context.discovery.latest)
    is_start = wanted.phase is Phase.EXPOSURE and session.view.phase is not Phase.EXPOSURE
    if wanted.despite is not None and is_start:
        _check_seen(session, wanted.despite)
    if "channels" in wanted.model_fields_set:
        _check_channels(session, wanted.channels)


def _check_seen(session: Session, seen: Collection[CheckItem]) -> None:
    if unseen := [each.text for each in session.check().amiss if each.item not in seen]:
        words = Message("more_amiss", "The exposure was not started, since more is amiss.")
        raise ConflictError(sentences(words, *unseen))


def _check_channels(session: Session, channels: ChannelSettings) -> None:
    settings, connection = PipelineSettings(channels=channels), session.view.connection
    Pipeline(settings)
    if connection.sfreq:
        units = ("",) * len(connection.ch_names)
        plan_montage(Source(connection.sfreq, connection.ch_names, units), settings)


def _threshold_words(threshold: float | None) -> str:
    if threshold:
        return Message("threshold_by_hand", "Threshold set by hand to {pt:g}", pt=threshold)
    return Message("threshold_released", "Threshold no longer by hand")


def _listed(settings: Limits | ChannelSettings) -> list[str]:
    values = {name: value for name, value in asdict(settings).items() if value is not None}
    return [
        Message(
            "setting",
            "{name} {value}",
            name=_NAMES[name],
            value=",".join(value) if isinstance(value, tuple) else value,
        )
        for name, value in values.items()
    ]
