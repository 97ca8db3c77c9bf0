"""Does the pre-syncope alarm hold on people, groups and slow waves that it was not designed on?

python -m benchmarks.validation [--shared FOLDER] [--seed N]

It needs the public recordings and the scoring tools, which are not part of the project.
"""

import argparse
import importlib
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy import stats

from benchmarks.slowing import KINDS
from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.judging import judge
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import SFREQ, SITES, PipelineSettings, Rule
from hypoxia_monitor.core.signal.blocks import Block, Source

_BASELINE_S, _ONSET_S, _LENGTH_S = 60, 90, 114
_COLLAPSES = ("delta", "synchronous", "theta-first", "clenched", "blinking", "alpha-kept")
_SENSITIVITIES = (0.8, 0.9, 1.0, 1.1, 1.25)
_COLUMNS = "Collapses | Within 12 s | Within 20 s | Median"


class Recording(NamedTuple):
    """rows: which of the sites the EEG holds."""

    group: str
    person: str
    eeg: np.ndarray
    rows: list[int]


class Score(NamedTuple):
    n_false: int
    hours: float
    delays: list[float]


def read_recordings(data, scorer):
    paths = sorted([*data.glob("rest-*/*.edf"), *data.glob("awake-*/*.edf")])
    return [
        Recording(path.parent.name, re.sub(r"(E[CO]|-run\d+)$", "", path.stem), *scorer.read(path))
        for path in paths
    ]


def set_aside(recordings):
    """Every third person of each source, by name."""
    by_source = defaultdict(set)
    for recording in recordings:
        by_source[recording.person.split("-")[0]].add(recording.person)
    people = {person for source in by_source.values() for person in sorted(source)[1::3]}
    return [recording for recording in recordings if recording.person in people]


def onsets(eeg, rows, rule=Rule.GUARDED):
    source = Source(SFREQ, tuple(SITES[row] for row in rows), ("uV",) * len(rows))
    results = Pipeline(PipelineSettings(rule=rule)).push(Block(source, eeg))
    present = [r for r in results if isinstance(r, Condition) and r.present]
    return np.array([r.time_s for r in present if r.kind is Kind.PRESYNCOPE])


def false_alarms(recordings, rule=Rule.GUARDED):
    """After the baseline: their number, and the hours."""
    count = sum((onsets(r.eeg, r.rows, rule) > _BASELINE_S).sum() for r in recordings)
    seconds = sum(max(r.eeg.shape[1] / SFREQ - _BASELINE_S, 0) for r in recordings)
    return int(count), seconds / 3600


def delays(scorer, recordings, make_waves, kinds, seed):
    """By kind of collapse. An alarm that already stood does not count."""
    rng, found = np.random.default_rng(seed), defaultdict(list)
    long_enough = [r for r in recordings if r.eeg.shape[1] >= _LENGTH_S * SFREQ]
    for index, (_, _, eeg, rows) in enumerate(long_enough):
        cases = scorer.cases(eeg[:, : _LENGTH_S * SFREQ], rows, make_waves(index, rng), rng)
        for kind in kinds:
            times = onsets(cases[kind], rows)
            found[kind].append(times[times > _ONSET_S].min(initial=np.inf) - _ONSET_S)
    return found


def describe_rate(count, hours):
    low, high = stats.gamma.ppf([0.025, 0.975], [max(count, 1e-9), count + 1]) / hours
    return f"{count / hours:.1f} ({count} in {hours:.2f} h; {low:.1f} to {high:.1f})"


def describe_share(hits):
    low, high = stats.binomtest(int(sum(hits)), len(hits)).proportion_ci()
    return f"{np.mean(hits) * 100:.0f} % ({low * 100:.0f} to {high * 100:.0f})"


def describe_delays(found):
    shares = [describe_share(np.less_equal(found, limit_s)) for limit_s in (12, 20)]
    return f"{len(found)} | {' | '.join(shares)} | {np.median(found):.0f} s"


def print_head(columns):
    print(f"\n| {columns} |\n{'|---' * (columns.count('|') + 1)}|", flush=True)


def print_false_alarms(parts):
    print_head("Awake people | Recordings | False alarms an hour | By the paper's rule")
    for name, recordings in parts.items():
        rates = [describe_rate(*false_alarms(recordings, r)) for r in (Rule.GUARDED, Rule.PAPER)]
        print(f"| {name} | {len(recordings)} | {' | '.join(rates)} |")


def scores_by_sensitivity(groups, find_delays):
    """The slowing index is scaled, which moves the trade of misses against false alarms."""
    real, scores = judge.slowing_index, {}
    for factor in _SENSITIVITIES:
        with mock.patch.object(judge, "slowing_index", lambda *a, f=factor: f * real(*a)):
            scores[factor] = {
                name: Score(*false_alarms(group), find_delays(group))
                for name, group in groups.items()
            }
    return scores


def pooled(scores):
    counts, hours, found = zip(*scores, strict=True)
    return Score(sum(counts), sum(hours), [delay for each in found for delay in each])


def cost(score):
    """One false alarm an hour weighs as much as 5 % of collapses missed, as in the targets."""
    return score.n_false / score.hours + np.mean(np.greater(score.delays, 20)) / 0.05


def print_trade(scores):
    def print_row(name, score):
        print(f"| {name} | {describe_rate(*score[:2])} | {describe_delays(score.delays)} |")

    print_head(f"Slowing index times | False alarms an hour | {_COLUMNS}")
    for factor, by_group in scores.items():
        print_row(factor, pooled(by_group.values()))
    print_head(f"Group left out (factor best for the others) | False alarms an hour | {_COLUMNS}")
    for name in scores[1.0]:
        costs = {
            factor: cost(pooled([score for other, score in by_group.items() if other != name]))
            for factor, by_group in scores.items()
        }
        best = min(costs, key=costs.get)
        print_row(f"{name} ({best})", scores[best][name])


def report(data, scorer, seed):
    everyone = read_recordings(data, scorer)
    unused = set_aside(everyone)
    groups = {r.group: [each for each in everyone if each.group == r.group] for r in everyone}
    clips = [scorer.read(path)[0] for path in sorted(data.glob("slowing/*.edf"))]

    def real_delta(index, _):
        return clips[index % len(clips)]

    def of_real_delta(group):
        found = delays(scorer, group, real_delta, ["delta", "alpha-kept"], seed)
        return found["delta"] + found["alpha-kept"]

    print_false_alarms({"Set aside": unused, "All": everyone, **groups})
    print_head(f"On people set aside | {_COLUMNS}")
    for kind, found in delays(scorer, unused, real_delta, _COLLAPSES, seed).items():
        print(f"| {kind} | {describe_delays(found)} |")
    for name, make in KINDS.items():
        found = delays(scorer, unused, lambda i, rng, m=make: m(clips, i, rng), ["delta"], seed)
        print(f"| {name} | {describe_delays(found['delta'])} |")
    print_trade(scores_by_sensitivity(groups, of_real_delta))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not (options.shared / "tools" / "score_field.py").is_file():
        print(f"Not run: {options.shared} has no tools/score_field.py. Name it with --shared.")
        return
    sys.path.append(str(options.shared / "tools"))
    report(options.shared / "data", importlib.import_module("score_field"), options.seed)


if __name__ == "__main__":
    main()
