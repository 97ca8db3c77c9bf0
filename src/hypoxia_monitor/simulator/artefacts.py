"""Artefacts laid over a recording, real or synthetic."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator.artefact_waves import WAVES, Patch
from hypoxia_monitor.simulator.faults import Fault, FaultKind, as_fault
from hypoxia_monitor.simulator.head import POSITIONS
from hypoxia_monitor.simulator.sample_times import Times, timed_blocks

_USUAL_SITES = {
    **dict.fromkeys((FaultKind.BLINKS, FaultKind.GAZE), tuple(POSITIONS)),
    FaultKind.EAR: tuple(site for site, (x, _) in POSITIONS.items() if x < 0),
    FaultKind.MUSCLE: ("F7", "F8", "T3", "T4"),
    **dict.fromkeys((FaultKind.POP, FaultKind.NOISY, FaultKind.DEAD, FaultKind.RAILED), ("T3",)),
}


def with_artefacts(recording: Recording, faults: Iterable[Fault | str]) -> Recording:
    """A recording with those of the faults that change samples. Stream faults are passed over."""
    artefacts = [fault for fault in map(as_fault, faults) if fault.is_artefact]
    for fault in artefacts:
        _check_sites(fault, recording.source)

    def blocks() -> Iterator[Block]:
        for block, times in timed_blocks(recording):
            for fault in artefacts:
                block = _laid_over(block, times, fault)
            yield block

    return replace(recording, blocks=blocks) if artefacts else recording


def _channels(fault: Fault, source: Source) -> dict[int, str]:
    """The channels that the fault affects, with their sites. Without sites, that is all EEG."""
    wanted = {site_of(name) or name for name in fault.sites or _USUAL_SITES.get(fault.kind, ())}
    if not wanted:
        return {i: site for i, label in enumerate(source.ch_names) if (site := site_of(label))}
    names = [site_of(label) or label for label in source.ch_names]
    return {i: name for i, name in enumerate(names) if name in wanted}


def _check_sites(fault: Fault, source: Source) -> None:
    found = set(_channels(fault, source).values())
    absent = [name for name in fault.sites if (site_of(name) or name) not in found]
    if absent or not found:
        labels = ", ".join(filter(None, source.ch_names)) or "not labelled"
        raise InputError(
            f"'{fault.kind}' finds no channel {', '.join(absent) or 'to act on'}. The channels "
            f"are {labels}. Name others, as in {fault.kind}:O1,O2, or label them with --channels."
        )


def _laid_over(block: Block, times: Times, fault: Fault) -> Block:
    first, stop = np.searchsorted(times, (fault.start_s, fault.end_s))
    if first == stop or not (channels := _channels(fault, block.source)):
        return block
    rows = list(channels)
    to_uv = np.array([[microvolts_per(block.source.units[row]) or 1.0] for row in rows])
    eeg = block.samples[rows, first:stop] * to_uv
    since_s = times[first:stop] - fault.start_s
    patch = Patch(fault, list(channels.values()), block.source.sfreq, since_s, eeg)
    samples = block.samples.copy()
    samples[rows, first:stop] = WAVES[fault.kind](patch, fault.amount) / to_uv
    return replace(block, samples=samples)
