"""What the fit learns from: stretches of 20 s, with the quantities that the monitor measures."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.alarm.artefacts import blinks, restlessness
from benchmarks.alarm.cases import (
    ADAPTATION,
    BASELINE_S,
    GRADUAL,
    ONSET_S,
    draw_adaptation,
    draw_case,
    with_artefact,
)
from benchmarks.alarm.recordings import Eeg, laboratory_of, read, slowing_of
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.conditioning.intake import Intake
from hypoxia_monitor.core.judging.baseline import waking_pt
from hypoxia_monitor.core.judging.calibration import threshold_for
from hypoxia_monitor.core.judging.chain import Chain, Known, Reading
from hypoxia_monitor.core.judging.guarded_pt import guarded_pt
from hypoxia_monitor.core.judging.history import extended
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.judging.quantities import Appearance, Change, appearance, change
from hypoxia_monitor.core.judging.resting import rest_of
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, PipelineSettings

LEAD_S, STRETCH_S = 12, 20  # The lead lets the debounce settle, and is not scored.
# The columns of the quantities: the appearance without a resting EEG, with it, and the change.
WITHOUT_REST = slice(0, len(Appearance._fields))
WITH_REST = slice(WITHOUT_REST.stop, 2 * WITHOUT_REST.stop + len(Change._fields))
# These two look most like a collapse when they meet one of the recording's own artefacts, which
# few cases do. So each whole recording is also seen with them, in several draws.
_THROUGHOUT = [blinks] * 8 + [restlessness] * 4

Stretch = tuple[Doubles, Doubles, float]  # the first three fields of an Example


class Example(NamedTuple):
    """logs: (LEAD_S + STRETCH_S, quantity), 0 where unknown.

    before, during: as in its case. Only the stretch with the collapse has the second, and that
        collapse begins after the lead. A recording as it is has neither.
    """

    logs: Doubles
    is_judged: Doubles
    threshold: float
    laboratory: str
    before: list[str] | None = None
    during: list[str] | None = None
    patient: str = ""


def examples_of(path: Path, patients: list[Path], n_cases: int, seed: list[int]) -> list[Example]:
    """From one waking recording: whole, both forwards and backwards, and made into cases."""
    rng, person, laboratory = np.random.default_rng(seed), read(path), laboratory_of(path)
    # Experts labelled the rhythmic delta, which is also the nearest to that of a faint.
    patients = patients + [each for each in patients if each.parent.name == "slowing"]
    found, both_ways = [], (person, Eeg(person.samples[:, ::-1], person.rows))
    for readings in map(_readings, both_ways):
        found += [Example(*each, laboratory) for each in _after(readings[:BASELINE_S], 8)]
        found += [Example(*each, laboratory) for each in _after(readings, BASELINE_S)]
    for artefact, eeg in zip(_THROUGHOUT, cycle(both_ways)):
        stretches = _after(_readings(with_artefact(rng, eeg, artefact)), BASELINE_S)
        found += [Example(*each, laboratory, [artefact.__name__]) for each in stretches]
    for _ in range(n_cases):
        patient = patients[rng.integers(len(patients))]
        case = draw_case(rng, person, slowing_of(patient))
        starts = [ONSET_S] if GRADUAL in case.during else [ONSET_S, 100, 80, BASELINE_S]
        rest_s = rng.choice([8, 24, BASELINE_S], p=[0.05, 0.05, 0.9])
        collapse, *before = _stretches(_readings(case.eeg), rest_s, starts)
        name = patient.stem * case.has_patient
        found.append(Example(*collapse, laboratory, case.before, case.during, name))
        found += [Example(*stretch, laboratory, case.before) for stretch in before]
    return found + _adaptations(person, laboratory, n_cases // 4, [*seed, 1])


def _adaptations(person: Eeg, laboratory: str, n_draws: int, seed: list[int]) -> list[Example]:
    """Most cases mix adaptation with artefacts, and too few would show it alone."""
    rng = np.random.default_rng(seed)
    return [
        Example(*stretch, laboratory, [ADAPTATION])
        for eeg in filter(None, (draw_adaptation(rng, person) for _ in range(n_draws)))
        for stretch in _after(_readings(eeg), BASELINE_S)
    ]


def _readings(eeg: Eeg) -> list[Reading]:
    block = eeg.as_block()
    chain = Chain(block.source, PipelineSettings(), Known())
    return [chain.read(step, None, False) for step in Intake(block, 0).push(block)]


def _after(readings: list[Reading], rest_s: int) -> Iterator[Stretch]:
    """All the stretches that follow the rest."""
    starts = range(len(readings) - STRETCH_S, max(rest_s, LEAD_S) - 1, -STRETCH_S)
    return _stretches(readings, rest_s, starts)


def _stretches(readings: list[Reading], rest_s: int, starts: Sequence[int]) -> Iterator[Stretch]:
    is_judged = np.array([each.signal in (Signal.CLEAR, Signal.NOISY) for each in readings])
    resting = [each.second for each in readings[:rest_s]]
    rest, threshold = rest_of(resting), DEFAULT_THRESHOLD
    if rest_s == BASELINE_S:
        epochs = [epoch for each in readings[:rest_s] for epoch in each.epochs]
        threshold = threshold_for(waking_pt(epochs, resting))
    quantities, history = np.ones((len(readings), WITH_REST.stop)), None
    for index in np.flatnonzero(is_judged[: max(starts, default=0) + STRETCH_S]):
        reading = readings[index]
        history = extended(history, reading.second, is_clear=reading.signal is Signal.CLEAR)
        looks = appearance(history, guarded_pt(history.measures, None))
        with_rest = looks._replace(pt=guarded_pt(history.measures, rest))
        quantities[index] = looks + with_rest + change(history, rest.powers)
    logs = np.log(np.where(quantities > 0, quantities, 1)).astype(np.float32)
    for start in starts:
        part = slice(start - LEAD_S, start + STRETCH_S)
        yield logs[part], is_judged[part], threshold
