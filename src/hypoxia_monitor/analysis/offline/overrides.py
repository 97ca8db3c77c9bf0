"""A stored session is analysed as it ran, except in what the user now chooses otherwise.

Overrides are fields of PipelineSettings. One that is None is not a choice, nor is such a field of
`channels`.
"""

from dataclasses import replace
from typing import Any

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import check_limits
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import (
    DEFAULT_LIMITS,
    ChannelSettings,
    Limits,
    PipelineSettings,
    Recalibrate,
    SetChannels,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.files.recording import Recording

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
    settings = PipelineSettings(**_given(overrides))
    Pipeline(settings)
    if settings.as_recorded and overrides.get("band"):
        raise InputError("--as-recorded filters nothing, so it takes no --band. Give one of them.")
    check_limits(limits)


def limits_for(recording: Recording, chosen: Limits | None) -> Limits:
    """The limits to begin with: a stored session's own, or the defaults, and the chosen ones."""
    return limits_with(recording.session.limits if recording.session else DEFAULT_LIMITS, chosen)


def limits_with(limits: Limits, chosen: Limits | None) -> Limits:
    return chosen.over(limits) if chosen else limits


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
