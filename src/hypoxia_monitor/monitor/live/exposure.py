"""How long an exposure has lasted and may last, what ended it, and who is at risk."""

from hypoxia_monitor.core.alarms.kinds import OF_THE_EEG, OF_VITAL_SIGNS, Kind
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.amendments import Amendment
from hypoxia_monitor.files.course import Course
from hypoxia_monitor.monitor.models.log_words import end_reason_words
from hypoxia_monitor.monitor.models.views import EndReason, GasStop, SessionView, Span

# After a recovery that was started by mistake the gas was on all along, so the clock must run on.
_SAME_EXPOSURE_WITHIN_S = 120.0
_RECOVERED_WITHIN_S = 120.0

# The alarms that oxygen answers.
END_REASONS = {
    Kind.FAINTED: EndReason.FAINTED,
    **dict.fromkeys(OF_THE_EEG, EndReason.EEG_ALARM),
    **dict.fromkeys(OF_VITAL_SIGNS, EndReason.VITAL_SIGNS),
    Kind.EXPOSURE_TIME: EndReason.TIME_LIMIT,
}


def entering(view: SessionView, phase: Phase, time_s: float) -> dict[str, object]:
    """The fields of the view that change when this phase starts."""
    fields: dict[str, object] = {"phase": phase, "phase_started_s": time_s}
    if view.phase is Phase.EXPOSURE:
        fields["last_exposure"] = Span(start_s=view.phase_started_s, end_s=time_s)
    if phase is not Phase.RECOVERY:
        fields["oxygen_given_s"] = None
    if phase is Phase.EXPOSURE:
        fields["end_reason"], last = None, view.last_exposure
        if last and time_s - last.end_s < _SAME_EXPOSURE_WITHIN_S:
            fields["phase_started_s"] = last.start_s
    return fields


def following(view: SessionView, course: Course) -> dict[str, object]:
    """The fields of the view that change when its phases become those of the course."""
    fields: dict[str, object] = {"phase": Phase.BASELINE, "phase_started_s": 0.0}
    fields["last_exposure"] = None
    for span in course.phases(0.0)[1:]:
        fields |= entering(view.model_copy(update=fields), span.phase, span.start_s)
    if fields["phase"] is view.phase:
        fields["oxygen_given_s"] = view.oxygen_given_s
    elif fields["phase"] is Phase.EXPOSURE:
        fields["gas_withheld"] = view.gas_withheld or GasStop.CORRECTION
    return fields


def alarm_reason(view: SessionView) -> EndReason | None:
    """The reason for ending that the gravest of the standing alarms gives."""
    kinds = [alarm.kind for alarm in view.alarms if alarm.kind in END_REASONS]
    return END_REASONS[min(kinds, key=list(Kind).index)] if kinds else None


def reason_note(reason: str | None, now_s: float) -> Amendment:
    return Amendment(now_s, end_reason_words(reason), False, None, None)


def breathes_air(view: SessionView, now_s: float) -> bool:
    """Whether by its phase the person has had normal air for long enough to have a normal SpO2."""
    if view.phase is Phase.EXPOSURE:
        return False
    return not view.last_exposure or now_s - view.last_exposure.end_s >= _RECOVERED_WITHIN_S


def is_at_risk(view: SessionView, now_s: float) -> bool:
    """Whether this person must not be left unwatched even for a moment."""
    kinds = {alarm.kind for alarm in view.alarms}
    return not breathes_air(view, now_s) or bool(kinds & {*END_REASONS, Kind.UNMARKED_EXPOSURE})


def is_being_revived(view: SessionView) -> bool:
    return view.phase is Phase.RECOVERY and (view.oxygen_given_s, view.fainted_s) != (None, None)


def allowed_s(view: SessionView) -> float | None:
    """A protocol's planned exposure is a limit too, unless the protocol allows a longer one."""
    protocol, longest_s = view.protocol, view.limits.longest_exposure_s
    if protocol is None or (longest_s and protocol.limits.longest_exposure_s):
        return longest_s
    return min(filter(None, (protocol.exposure_s, longest_s)), default=None)


def overtime(view: SessionView, now_s: float) -> str | None:
    longest_s = allowed_s(view)
    if view.phase is not Phase.EXPOSURE or not longest_s:
        return None
    if now_s - view.phase_started_s < longest_s:
        return None
    return Message(
        "exposure_time",
        "The exposure has reached its limit of {minutes:.3g} min",
        minutes=longest_s / 60,
    )
