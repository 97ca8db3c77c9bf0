"""Score the alarm on each laboratory with weights that were fitted without it.

uv run --group fit python -m benchmarks.alarm.validation [--data FOLDER]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

from benchmarks.alarm.cases import BASELINE_S, GRADUAL, ONSET_S, SUDDEN, draw_case, long_decline
from benchmarks.alarm.fit import SEED, all_examples, fit
from benchmarks.alarm.recordings import (
    Eeg,
    laboratory_of,
    patient_paths,
    read,
    slowing_of,
    waking_paths,
)
from benchmarks.outside import DATA
from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.judging import debounce, evidence
from hypoxia_monitor.core.judging.assessment import Measurements
from hypoxia_monitor.core.judging.evidence import Weights
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.rejudging import rejudge
from hypoxia_monitor.core.settings import SFREQ, PipelineSettings, Rule

_N_CASES = 10  # of each recording
_LIMITS = (0.45, debounce.LIMIT, 0.65)
_PASSAGES_S = (10, 70)
_DECLINES_TO_PT = (0.11, 0.09)


class Run(NamedTuple):
    """When the pre-syncope alarm began: by each limit of the debounce, and by the paper's rule."""

    starts: dict[float | Rule, np.ndarray]
    length_s: float
    is_calibrated: bool

    def false_alarms(self, rule: float | Rule = debounce.LIMIT) -> int:
        return int((self.starts[rule] > BASELINE_S).sum())

    def is_fooled(self, rule: float | Rule = debounce.LIMIT) -> bool:
        return any(BASELINE_S < start_s <= ONSET_S for start_s in self.starts[rule])

    def delay_s(self, onset_s: float = ONSET_S, rule: float | Rule = debounce.LIMIT) -> float:
        """An alarm that stood already has told nobody, and does not count."""
        starts = self.starts[rule]
        return float(starts[starts > onset_s].min(initial=np.inf) - onset_s)


class Person(NamedTuple):
    """cases: what each held before its collapse, the collapse's traits, and its run."""

    laboratory: str
    awake: Run
    cases: list[tuple[list[str], list[str], Run]]
    passages: dict[int, Run]
    declines: dict[float, Run]


def run(eeg: Eeg, weights: Weights) -> Run:
    def starts(results: Iterable) -> np.ndarray:
        raised = [each for each in results if isinstance(each, Condition) and each.present]
        return np.array([each.time_s for each in raised if each.kind is Kind.PRESYNCOPE])

    measurements: Measurements = []
    with mock.patch.object(evidence, "FITTED", weights):
        pipeline = Pipeline(PipelineSettings())
        pipeline.kept = measurements
        pipeline.push(eeg.as_block())
        found = {Rule.PAPER: starts(rejudge(measurements, PipelineSettings(rule=Rule.PAPER)))}
        for limit in _LIMITS:
            with mock.patch.object(debounce, "LIMIT", limit):
                found[limit] = starts(rejudge(measurements, PipelineSettings()))
    return Run(found, pipeline.time_s, pipeline.calibration.baseline is not None)


def score(path: Path, patient: Path, weights: Weights, seed: list[int]) -> Person:
    rng, waking, clip = np.random.default_rng(seed), read(path), slowing_of(patient)
    cases = (draw_case(rng, waking, clip) for _ in range(_N_CASES))
    passages = {}
    for onset_s in _PASSAGES_S:
        before = waking.samples[:, : onset_s * SFREQ]
        joined = np.hstack([before - before[:, -1:], clip - clip[:, :1]])
        passages[onset_s] = run(Eeg(joined, waking.rows), weights)
    scored = [(case.before, case.during, run(case.eeg, weights)) for case in cases]
    declines = {
        pt: run(eeg, weights) for pt in _DECLINES_TO_PT if (eeg := long_decline(rng, waking, pt))
    }
    return Person(laboratory_of(path), run(waking, weights), scored, passages, declines)


def score_left_out(data: Path) -> list[Person]:
    """Each fit also lacks one patient, from whom alone its laboratory's collapses are made."""
    examples, paths, patients = all_examples(data), waking_paths(data), patient_paths(data)
    laboratories = dict.fromkeys(map(laboratory_of, reversed(paths)))
    patient_of = dict(zip(laboratories, cycle(patients)))
    fits = Parallel(-1)(
        delayed(fit)([e for e in examples if e.laboratory != name and e.patient != patient.stem])
        for name, patient in patient_of.items()
    )
    weights_of = dict(zip(laboratories, fits, strict=True))
    return Parallel(-1)(
        delayed(score)(path, patient_of[name], weights_of[name], [SEED + 1, index])
        for index, (path, name) in enumerate(zip(paths, map(laboratory_of, paths), strict=True))
    )


def rate(runs: Sequence[Run], rule: float | Rule = debounce.LIMIT) -> str:
    count, hours = sum(each.false_alarms(rule) for each in runs), hours_of(runs)
    low, high = stats.gamma.ppf([0.025, 0.975], [max(count, 1e-9), count + 1]) / hours
    return f"{count / hours:.1f} ({low:.1f} to {high:.1f})"


def hours_of(runs: Sequence[Run]) -> float:
    return sum(max(each.length_s - BASELINE_S, 0) for each in runs) / 3600


def share(hits: Sequence[bool]) -> str:
    low, high = stats.binomtest(int(sum(hits)), len(hits)).proportion_ci()
    return f"{np.mean(hits) * 100:.0f} % ({low * 100:.0f} to {high * 100:.0f})"


def delays(found: Sequence[float]) -> list[object]:
    shares = [share(np.less_equal(found, limit_s)) for limit_s in (12, 20)]
    return [len(found), *shares, f"{np.median(found):.0f} s"]


def print_table(columns: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n| {columns} |\n{'|---' * (columns.count('|') + 1)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")


def report_false_alarms(people: list[Person]) -> None:
    awake = {"All": [person.awake for person in people]}
    for person in people:
        awake.setdefault(person.laboratory, []).append(person.awake)
    print_table(
        "Laboratory left out | Recordings | Hours | False alarms | An hour | By the paper's rule",
        (
            [
                name,
                len(runs),
                f"{hours_of(runs):.2f}",
                sum(map(Run.false_alarms, runs)),
                rate(runs),
                rate(runs, Rule.PAPER),
            ]
            for name, runs in awake.items()
        ),
    )
    early = [any(each.starts[debounce.LIMIT] <= BASELINE_S) for each in awake["All"]]
    calibrated = [each.is_calibrated for each in awake["All"] if each.length_s >= 2 * BASELINE_S]
    print(f"\nAlarmed in the first minute: {share(early)}. Calibrated: {share(calibrated)}.")


def report_cases(people: list[Person]) -> None:
    abrupt = [case for person in people for case in person.cases if GRADUAL not in case[1]]
    fooled, found = defaultdict(list), defaultdict(list)
    for before, during, each in abrupt:
        if len(before) < 2:
            fooled[before[0] if before else "nothing"].append(each)
        names = [SUDDEN] if SUDDEN in during else ["All", *during]  # They would flatter the rest.
        for name in names if not each.is_fooled() else ():
            found[name].append(each.delay_s())
    for onset_s in _PASSAGES_S:
        name = f"a whole clip after {onset_s} s of waking EEG"
        found[name] = [person.passages[onset_s].delay_s(onset_s) for person in people]
    print_table(
        "A minute of | Cases | Alarmed | By the paper's rule",
        (
            [
                name,
                len(runs),
                *(
                    share([r.is_fooled(rule) for r in runs])
                    for rule in (debounce.LIMIT, Rule.PAPER)
                ),
            ]
            for name, runs in sorted(fooled.items())
        ),
    )
    columns = "Collapses | Within 12 s | Within 20 s | Median"
    print_table(f"Collapse | {columns}", ([name, *delays(found[name])] for name in sorted(found)))
    awake = [person.awake for person in people]
    runs = [each for _, during, each in abrupt if SUDDEN not in during]
    print_table(
        f"Limit | False alarms an hour | Constructed minutes that alarmed | {columns}",
        (
            [
                limit,
                rate(awake, limit),
                share([each.is_fooled(limit) for each in runs]),
                *delays([each.delay_s(rule=limit) for each in runs if not each.is_fooled(limit)]),
            ]
            for limit in _LIMITS
        ),
    )


def report_declines(people: list[Person]) -> None:
    declines = {
        "within a minute": [
            r for each in people for _, during, r in each.cases if GRADUAL in during
        ]
    }
    for pt in _DECLINES_TO_PT:
        runs = [person.declines[pt] for person in people if pt in person.declines]
        declines[f"to a Pt of {pt} over 4 minutes"] = runs
    print_table(
        "Decline | Cases | Alarmed by 20 s after its end",
        (
            [name, len(runs), share([each.delay_s(BASELINE_S) < np.inf for each in runs])]
            for name, runs in declines.items()
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=DATA)
    people = score_left_out(parser.parse_args().data)
    report_false_alarms(people)
    report_cases(people)
    report_declines(people)


if __name__ == "__main__":
    main()
