"""The real recordings: waking people by laboratory, and patients with generalised slowing."""

from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import signal

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.settings import SFREQ, SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions

# By the first word of a file's name.
LABORATORIES = {
    "mumtaz": "Mumtaz",
    "eegmat": "Zyma",
    "eegmmidb": "Schalk",
    "mne": "Schalk",
    "child": "Nasrabadi",
    "bissau": "van Hees",
    "dasps": "Baghdadi",
    "nebraska": "Nebraska",
    "uofa": "Alberta",
}
_SLOWED_S = 20  # at the end of each patient's recording


class Eeg(NamedTuple):
    """samples: (len(SITES), n_samples) at 250 Hz, in microvolts. rows: the sites that it has."""

    samples: Doubles
    rows: list[int]

    def as_block(self) -> Block:
        source = Source(SFREQ, tuple(SITES[row] for row in self.rows), ("uV",) * len(self.rows))
        return Block(source, self.samples[self.rows])


def waking_paths(data: Path) -> list[Path]:
    return sorted([*data.glob("rest-*/*.edf"), *data.glob("awake-*/*.edf")])


def patient_paths(data: Path) -> list[Path]:
    return [*sorted(data.glob("slowing/*.edf")), *sorted(data.glob("after-seizure/*.edf"))]


def laboratory_of(path: Path) -> str:
    return LABORATORIES[path.stem.split("-")[0]]


def read(path: Path) -> Eeg:
    recording = open_recording(path, ReadOptions())
    montage = plan_montage(recording.source, PipelineSettings())
    recorded = np.hstack([block.samples for block in recording.blocks()])[list(montage.indices)]
    ratio = Fraction(SFREQ / recording.source.sfreq).limit_denominator(1000)
    resampled = signal.resample_poly(recorded, *ratio.as_integer_ratio(), axis=1, padtype="line")
    rows = [SITES.index(site) for site in montage.ch_names]
    samples = np.zeros((len(SITES), resampled.shape[1]))
    samples[rows] = resampled - np.median(resampled, axis=1, keepdims=True)
    return Eeg(samples, rows)


@cache
def slowing_of(patient: Path) -> Doubles:
    clip = read(patient).samples
    return clip if patient.parent.name == "slowing" else clip[:, -_SLOWED_S * SFREQ :]
