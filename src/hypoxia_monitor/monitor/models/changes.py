"""A change to a running session, and what its sender saw when they made it."""

from hypoxia_monitor.core.results import ThresholdOrigin
from hypoxia_monitor.core.settings import ChannelSettings, Phase
from hypoxia_monitor.monitor.models.checks import CheckItem
from hypoxia_monitor.monitor.models.fields import (
    AlarmThreshold,
    Altitude,
    Channels,
    Name,
    SignalNames,
    SubjectCode,
)
from hypoxia_monitor.monitor.models.plans import Protocol, SerialOximeter, VitalSource, WithLimits
from hypoxia_monitor.monitor.models.views import EndReason, SessionView


class _Settings(WithLimits):
    subject: SubjectCode | None = None
    """Files the session under this code. It is all that can change once the session has ended."""
    phase: Phase = Phase.BASELINE
    threshold: AlarmThreshold | None = None
    """By hand. Null stands for the calibrated threshold, or the default until there is one."""
    channels: Channels = ChannelSettings()
    gas: Name | None = None
    altitude_m: Altitude | None = None
    marker_stream: Name | None = None
    vitals_stream: Name | None = None
    protocol: Protocol | None = None
    """Also sets the gas, altitude, threshold and limits that it has, unless they are given."""
    end_reason: EndReason | None = None
    spo2_source: VitalSource | None = None
    pulse_source: VitalSource | None = None
    serial_oximeter: SerialOximeter | None = None
    signal_streams: SignalNames = ()


class Seen(_Settings):
    """Only the fields that are given are compared."""

    oxygen_given_s: float | None = None

    def outdated(self, view: SessionView) -> list[str]:
        """The names of the fields and limits that the session now has otherwise."""
        is_by_hand = view.calibration.origin is ThresholdOrigin.MANUAL
        threshold = view.calibration.threshold if is_by_hand else None
        now = dict(view) | vars(view.limits) | {"threshold": threshold}
        seen = {name: getattr(self, name) for name in self.model_fields_set - {"limits"}}
        return sorted(name for name, x in (seen | self.limits.named).items() if now[name] != x)


class SessionChange(_Settings):
    """Only the fields that are given change."""

    was: Seen = Seen()
    """What the sender last saw. If any of it has changed since, nothing is done."""
    despite: tuple[CheckItem, ...] | None = None
    """With the start of an exposure: what an operator saw to be amiss, and chose to start with.

    If more is amiss, nothing is done. Null is a program's start, which is never refused, and
    which does not permit gas again once that has been withheld.
    """
