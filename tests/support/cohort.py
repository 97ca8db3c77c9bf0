"""Simulated people with planted outcomes, as EDF files."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import signal

import hypoxia_monitor as hm
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.support.eeg_files import write_edf


class Planted(NamedTuple):
    path: Path
    tolerance: str
    faint_s: float | None

    def lead_s(self):
        """From the alarms of `analyze`, which knows nothing of faints."""
        if self.faint_s is None:
            return None
        alarms = [one for one in hm.analyze(self.path).alarms if one.kind == "presyncope"]
        (standing,) = [one for one in alarms if one.start_s <= self.faint_s <= one.end_s]
        return self.faint_s - standing.start_s


def planted_cohort(folder, sizes, *lengths_s):
    """Each faint is marked at another distance from its collapse."""
    planted = []
    for seed, tolerance in enumerate(name for name, n in sizes.items() for _ in range(n)):
        person = simulate(tolerance, seed, Timeline(*lengths_s))
        marked = {marker.text: marker.time_s for marker in person.markers}
        if tolerance == "low":
            marked["fainted"] += 1.25 * (seed % 9) - 5
        eeg = np.hstack([block.samples for block in person.blocks()]).astype(float)
        spo2, pulse = zip(*((signs.spo2, signs.pulse) for signs in person.vitals), strict=True)
        annotations = [(time_s, text) for text, time_s in marked.items()]
        path = write_edf(folder / f"S{seed + 1}.edf", eeg, annotations, SpO2=spo2, Pulse=pulse)
        planted.append(Planted(path, tolerance, marked.get("fainted")))
    return planted


def slowed(eeg, start_s, end_s):
    """The EEG with a simulated person's collapse in its place for up to 25 s."""
    person = simulate("low", 0, Timeline(0, 60, 20))
    collapse = np.hstack([block.samples for block in person.blocks()])[:, 40 * 250 :]
    during, n = slice(start_s * 250, end_s * 250), (end_s - start_s) * 250
    share = signal.windows.tukey(n, 0.1)
    eeg[:, during] = (1 - share) * eeg[:, during] + share * collapse[:, :n]
    return eeg
