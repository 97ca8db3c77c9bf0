"""A session's settings, changes and readings, restated for the file that a run is written to."""

import json
from collections.abc import Sequence
from dataclasses import replace

from hypoxia_monitor.analysis.offline.overrides import limits_for
from hypoxia_monitor.core.conditioning.scaling import given_scale
from hypoxia_monitor.core.settings import (
    ChannelSettings,
    PipelineSettings,
    SetChannels,
    TimedControl,
)
from hypoxia_monitor.core.signal.channels import ChannelKind, kind_of
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.files.monitor_sidecar import MonitorSidecar
from hypoxia_monitor.files.stretches import Stretch
from hypoxia_monitor.files.writers.columns import Table
from hypoxia_monitor.files.writers.edf_grid import first_samples
from hypoxia_monitor.files.xdf.session_format import encode_entry
from hypoxia_monitor.version import VERSION


def sidecar_of(
    table: Table, settings: PipelineSettings, from_s: float, to_s: float
) -> MonitorSidecar:
    """Changes that were made before the run take effect at its start."""
    part, recording = table.part, table.part.recording
    changes = []
    for timed in (timed for timed in recording.controls if timed.time_s < to_s):
        control = timed.control
        if isinstance(control, SetChannels):
            control = SetChannels(_for_the_file(control.channels, table))
        changes.append(TimedControl(max(timed.time_s - part.start_s, 0.0), control))
    places = first_samples(part.runs)
    return MonitorSidecar(
        monitor_version=recording.session.version if recording.session else VERSION,
        settings=replace(settings, channels=_for_the_file(settings.channels, table)),
        limits=limits_for(recording, None),
        changes=[json.loads(encode_entry(change)) for change in changes],
        stretches=[
            Stretch(run.start_s - part.start_s, first, first + run.n_samples)
            for run, first in zip(part.runs, places.values(), strict=True)
        ],
        vitals=[
            (signs.time_s - part.start_s, signs.spo2, signs.pulse)
            for signs in recording.vitals
            if from_s <= signs.time_s < to_s
        ],
    )


def _for_the_file(channels: ChannelSettings, table: Table) -> ChannelSettings:
    """The file has the operator's last labels and scale, so earlier ones are said against those."""
    labels, units = channels.order or table.part.source.ch_names, table.part.source.units
    order = _sites(labels, units if channels.order is None else ("",) * len(labels))
    written = _sites([column.label for column in table.columns], units)
    factor = next((c.factor for c in table.columns if site_of(c.label)), 1.0)
    scale = given_scale(channels)
    is_as_written = (*order, *"-" * len(written))[: len(written)] == written
    return ChannelSettings(None if is_as_written else order, None, scale and scale / factor)


def _sites(labels: Sequence[str], units: Sequence[str]) -> tuple[str, ...]:
    return tuple(
        (kind_of(label, unit) is ChannelKind.SITE and site_of(label)) or "-"
        for label, unit in zip(labels, units, strict=True)
    )
