"""What a lab asks for: protocols, the setup of a chair, and the plan of a session."""

import math
from dataclasses import replace
from typing import Annotated, TypeVar

from pydantic import ConfigDict, StringConstraints

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import Sign, check_limits, limited
from hypoxia_monitor.core.settings import ChannelSettings, Limits, Rule
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.fields import (
    AlarmThreshold,
    Altitude,
    ChairNumber,
    Channels,
    Model,
    Name,
    PhaseLength,
    SignalNames,
    Strict,
    SubjectCode,
)
from hypoxia_monitor.monitor.oximeters.protocols import OximeterProtocol


class NamedLimits(Model):
    """A limit that is left out stays as it is, and null turns its alarm off."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, from_attributes=True)

    spo2_low: float | None = None
    pulse_low: float | None = None
    pulse_high: float | None = None
    pulse_drop: float | None = None
    longest_exposure_s: float | None = None

    @property
    def named(self) -> dict[str, float | None]:
        return self.model_dump(exclude_unset=True)

    @property
    def signs(self) -> list[Sign]:
        """Whoever sets a limit for a vital sign expects its readings."""
        return limited(self.over(Limits()))

    def over(self, usual: Limits) -> Limits:
        return replace(usual, **self.named)


class WithLimits(Strict):
    limits: NamedLimits = NamedLimits()


_Request = TypeVar("_Request", bound=WithLimits)


class Protocol(Strict):
    """How a lab runs an exposure. A session keeps a copy, which later edits do not reach."""

    name: SubjectCode
    gas: Name | None = None
    altitude_m: Altitude | None = None
    baseline_s: PhaseLength | None = None
    """The planned lengths are counted down. No phase starts by itself."""
    exposure_s: PhaseLength | None = None
    recovery_s: PhaseLength | None = None
    limits: Limits = Limits()
    """A null leaves the session's limit as it is, so that no protocol turns an alarm off."""
    threshold: AlarmThreshold | None = None
    """As if set by hand, such as the one that a study chose. Null leaves it as it is."""

    def check(self) -> None:
        check_limits(self.limits)
        if (self.exposure_s or 0) > (self.limits.longest_exposure_s or math.inf):
            raise InputError(
                Message(
                    "planned_exposure_too_long",
                    "The planned exposure is longer than the longest allowed. Correct one of them.",
                )
            )

    def filling(self, request: _Request) -> _Request:
        """A plan or a change, with this protocol's settings for what it omits."""
        own = self.model_dump(include={"gas", "altitude_m", "threshold"}, exclude_none=True)
        fields = {name: own[name] for name in own.keys() - request.model_fields_set}
        fields["limits"] = NamedLimits(**self.limits.named | request.limits.named)
        return request.model_copy(update=fields)


class VitalSource(Model):
    """Where SpO2 or the pulse is read."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    stream: Name
    """Name or source id of any stream. For the session's EEG stream, as the session has it."""
    channel: Name | None = None
    """Its label, or its number from 1. Null finds it by its label."""

    def __str__(self) -> str:
        if not self.channel:
            return self.stream
        return Message(
            "stream_channel",
            "{stream}, channel {channel}",
            stream=self.stream,
            channel=self.channel,
        )


class SerialOximeter(Strict):
    """An oximeter that the monitor reads itself."""

    port: Annotated[Name, StringConstraints(strip_whitespace=True)]
    protocol: OximeterProtocol
    device: Name | None = None
    """As `GET /api/ports` gives it. Null takes the device that is first found on the port."""

    def __str__(self) -> str:
        return f"{self.port}, {self.protocol}"


class Chair(Model):
    """What a chair remembers of the latest session that named it."""

    number: int
    stream: str | None = None
    """Null once another chair has taken it."""
    channels: ChannelSettings = ChannelSettings()
    marker_stream: str | None = None
    vitals_stream: str | None = None
    spo2_source: VitalSource | None = None
    pulse_source: VitalSource | None = None
    serial_oximeter: SerialOximeter | None = None
    signal_streams: tuple[str, ...] = ()


CHAIR_SETUP = Chair.model_fields.keys() - {"number", "stream"}


class SessionPlan(WithLimits):
    """What a session starts with."""

    stream: Name
    """Name of the EEG stream, or its source id."""
    subject: SubjectCode | None = None
    """A pseudonymous code. A new one adds the subject."""
    threshold: AlarmThreshold | None = None
    """Null calibrates it from the baseline."""
    rule: Rule = Rule.GUARDED
    channels: Channels = ChannelSettings()
    gas: Name | None = None
    """The gas mixture, such as "8 % O2"."""
    altitude_m: Altitude | None = None
    marker_stream: Name | None = None
    """Null takes the stream named "<stream>-markers", if there is one."""
    vitals_stream: Name | None = None
    """Null takes "<stream>-vitals", or the EEG stream's own SpO2 and pulse channels."""
    chair: ChairNumber | None = None
    """It remembers its streams. Null takes the one that has this stream, or a free one."""
    protocol: Protocol | None = None
    """Its gas, altitude, threshold and limits fill what is left out."""
    spo2_source: VitalSource | None = None
    """Null finds it by its label, as `vitals_stream` says. So too for the pulse."""
    pulse_source: VitalSource | None = None
    serial_oximeter: SerialOximeter | None = None
    """It gives SpO2 and pulse in place of any stream, unless a source is chosen for one."""
    signal_streams: SignalNames = ()
    """Further streams to record, such as an ECG, by name or source id."""
