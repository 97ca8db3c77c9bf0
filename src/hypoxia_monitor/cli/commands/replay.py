from typing import TYPE_CHECKING

from hypoxia_monitor.cli import options, sending
from hypoxia_monitor.cli.console import warn
from hypoxia_monitor.core.settings import ChannelSettings, SetChannels

if TYPE_CHECKING:
    from hypoxia_monitor.files.recording import Recording


def replay(
    file: options.File,
    *,
    name: sending.Name = "replay",
    speed: sending.Speed = 1.0,
    no_wait: sending.NoWait = False,
    lab_network: options.LabNetwork = False,
    inject: sending.Inject = None,
    quirk: sending.Quirk = None,
    source: options.FileOptions,
) -> None:
    """Send a recording as a live LSL stream, with its phases, markers and vital signs."""
    from hypoxia_monitor.simulator.quirks import described

    recording = source.open(source.locate(file))
    for note in recording.notes:
        warn(note)
    recording = described(recording, _over_own_settings(source.channels.settings(), recording))
    recording, faults = sending.drilled(recording, inject, quirk)
    sending.stream(
        recording,
        name,
        recording.origin.when_played,
        speed=speed,
        faults=faults,
        no_wait=no_wait,
        lab_network=lab_network,
    )


def _over_own_settings(given: ChannelSettings, recording: "Recording") -> ChannelSettings:
    """What the options leave open is as the operator of a stored session last set it."""
    own = recording.session.settings.channels if recording.session else ChannelSettings()
    for timed in recording.controls:
        if isinstance(timed.control, SetChannels):
            own = timed.control.channels
    scaling = own if given.unit is None and given.scale is None else given
    return ChannelSettings(given.order or own.order, scaling.unit, scaling.scale)
