"""Refusing the slips that would leave a person unwatched, whichever client makes them."""

from collections.abc import Sequence

from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.judging.vital_signs import check_limits
from hypoxia_monitor.core.settings import Limits
from hypoxia_monitor.core.signal.montage import check_commas
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.live.inputs.aux_streams import vitals_streams
from hypoxia_monitor.monitor.live.inputs.vitals_feed import mismatch
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.selection import matching
from hypoxia_monitor.monitor.models.changes import Seen, SessionChange
from hypoxia_monitor.monitor.models.plans import SerialOximeter, SessionPlan
from hypoxia_monitor.monitor.models.views import SessionView, replayed_session
from hypoxia_monitor.monitor.oximeters.ports import is_same

SAVED_MEANWHILE = Message(
    "saved_meanwhile",
    "Someone else has changed this meanwhile, so nothing was saved. Look at it again.",
)
_OXYGEN_MEANWHILE = Message(
    "oxygen_meanwhile", "This subject has been given oxygen meanwhile, so nothing was changed."
)


def check_unchanged(view: SessionView, was: Seen) -> None:
    if outdated := was.outdated(view):
        is_oxygen = "oxygen_given_s" in outdated and view.oxygen_given_s is not None
        raise ConflictError(_OXYGEN_MEANWHILE if is_oxygen else SAVED_MEANWHILE)


def check_not_seated(subject: str | None, views: Sequence[SessionView]) -> None:
    for view in views:
        is_theirs = subject and subject.casefold() == (view.subject or "").casefold()
        if is_theirs and view.origin is not Origin.REPLAYED and not replayed_session(view):
            raise ConflictError(
                Message(
                    "subject_seated",
                    "{subject} is in chair {chair} already. Check the code, or end that session.",
                    subject=view.subject,
                    chair=view.chair,
                )
            )


def check_request(request: SessionPlan | SessionChange, usual: Limits) -> None:
    """usual: the limits that hold where the request names none."""
    if request.protocol:
        request.protocol.check()
    if request.limits.named:
        check_limits(request.limits.over(usual))
    check_commas(request.channels.order)
    for name, source in {"spo2": request.spo2_source, "pulse": request.pulse_source}.items():
        if source and (words := mismatch(name, source.channel or "")):
            raise InputError(words)


def check_own_oximeter(
    wanted: SessionChange, others: Sequence[SessionView], streams: Sequence[Found]
) -> None:
    check_own_port(wanted.serial_oximeter, others)
    sources = [source.stream for source in (wanted.spo2_source, wanted.pulse_source) if source]
    for name in filter(None, (wanted.vitals_stream, *sources, *wanted.signal_streams)):
        if chair := chair_reading(name, others, streams):
            raise ConflictError(
                Message(
                    "oximeter_taken",
                    "'{stream}' belongs to chair {chair}. Choose this subject's own stream.",
                    stream=name,
                    chair=chair,
                )
            )


def check_own_port(oximeter: SerialOximeter | None, others: Sequence[SessionView]) -> None:
    if oximeter and (chair := chair_on_port(oximeter.port, oximeter.device, others)):
        raise ConflictError(
            Message(
                "port_taken",
                "The oximeter on {port} belongs to chair {chair}. Choose this subject's own.",
                port=oximeter.port,
                chair=chair,
            )
        )


def chair_on_port(port: str, device: str | None, views: Sequence[SessionView]) -> int | None:
    """Where both devices are known they decide, since the ports' names may have changed."""
    for view in views:
        own = view.serial_oximeter
        if own and (own.device == device if own.device and device else is_same(own.port, port)):
            return view.chair
    return None


def chair_reading(name: str, views: Sequence[SessionView], streams: Sequence[Found]) -> int | None:
    """The chair that takes its EEG or vital signs from the stream of this name or source id."""

    def senders(wanted: str) -> set[str]:
        return {found.uid for found in matching(wanted, streams)} or {wanted}

    for view in views:
        own = filter(None, (view.stream, *vitals_streams(view).values()))
        if any(senders(name) & senders(each) for each in own):
            return view.chair
    return None
