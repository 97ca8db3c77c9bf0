"""A stored session is analysed as it ran, except in what the user now chooses otherwise.

Overrides are fields of PipelineSettings. One that is None is not a choice, nor is such a field of
`channels`.
"""

import math
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import (
    ChannelSettings,
    Limits,
    PipelineSettings,
    Recalibrate,
    SetChannels,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.monitor.files.recording import Recording

_CONTROL_OF = {"threshold": SetThreshold, "baseline": Recalibrate}


def settings_for(recording: Recording, **overrides: Any) -> PipelineSettings:
    """The settings to begin with: a stored session's own, or the defaults, and the overrides."""
    settings = recording.session.settings if recording.session else PipelineSettings()
    chosen = _given(overrides)
    if "channels" in chosen:
        chosen["channels"] = _channels_with(settings.channels, chosen["channels"])
    return replace(settings, **chosen)


def overridden(recording: Recording, **overrides: Any) -> Recording:
    """The recording without those changes during its session that would undo an override."""
    chosen = _given(overrides)
    undoing = tuple(control for name, control in _CONTROL_OF.items() if name in chosen)
    kept = [timed for timed in recording.controls if not isinstance(timed.control, undoing)]
    if "channels" in chosen:
        kept = [_keeping_channels(timed, chosen["channels"]) for timed in kept]
    return replace(recording, controls=kept)


def check_overrides(limits: Limits, **overrides: Any) -> None:
    """Refuse what makes no sense for any recording, before the first one is read."""
    Pipeline(PipelineSettings(**_given(overrides)))
    if limits.spo2_low is not None and not 1 < limits.spo2_low <= 100:
        raise InputError(
            f"An SpO2 limit of {limits.spo2_low:g} is no percentage. Give one like 80."
        )
    pulses = [limit for limit in (limits.pulse_low, limits.pulse_high) if limit is not None]
    if not all(low < high for low, high in pairwise([0, *pulses, math.inf])):
        raise InputError(
            "Pulse limits must be positive, and the low one under the high one, like 45 and 140."
        )


def limits_with(limits: Limits, chosen: Limits | None) -> Limits:
    return replace(limits, **_given(asdict(chosen))) if chosen else limits


def _keeping_channels(timed: TimedControl, chosen: ChannelSettings) -> TimedControl:
    if not isinstance(timed.control, SetChannels):
        return timed
    return replace(timed, control=SetChannels(_channels_with(timed.control.channels, chosen)))


def _channels_with(channels: ChannelSettings, chosen: ChannelSettings) -> ChannelSettings:
    # Unit and scale state one factor together, so an override of either replaces both.
    factor = channels if chosen.unit is None and chosen.scale is None else chosen
    return ChannelSettings(chosen.order or channels.order, factor.unit, factor.scale)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
