"""Simulated EEG as arrays and as EDF files, and the tables that `analyze` makes of them."""

import csv
from functools import cache

import edfio
import numpy as np

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate


@cache
def _rest(seed):
    recording = simulate("rest", seed, Timeline(110, 40, 0))
    return np.hstack([block.samples for block in recording.blocks()]).astype(float)


def resting_eeg(duration_s, seed=0):
    """Up to 150 s of the 16 sites at 250 Hz, in microvolts."""
    return _rest(seed)[:, : round(duration_s * 250)].copy()


def write_edf(path, eeg, annotations=(), sfreq=250, labels=SITES, **vitals):
    """vitals: one value a second for each further channel, such as SpO2=[97, 96]."""
    signals = [
        edfio.EdfSignal(row, sfreq, label=label, physical_dimension="uV")
        for label, row in zip(labels, eeg, strict=True)
    ]
    signals += [edfio.EdfSignal(np.array(row, float), 1, label=n) for n, row in vitals.items()]
    notes = [edfio.EdfAnnotation(time_s, None, text) for time_s, text in annotations]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, annotations=notes or None).write(path)
    return path


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_column(path, column):
    return np.array([float(row[column] or "nan") for row in read_rows(path)])
