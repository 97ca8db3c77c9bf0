"""Does the pre-syncope alarm hold beyond the scorer's own episodes? Takes about four minutes.

python -m benchmarks.validation [--shared FOLDER] [--seed N]

It needs the public recordings and the scoring tools, which are not part of the project.
"""

import argparse
import importlib
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.slowing import KINDS
from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.indices.structure import parameters
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Judgement
from hypoxia_monitor.core.settings import SFREQ, SITES, Phase, PipelineSettings, SetPhase
from hypoxia_monitor.core.signal.blocks import Block, Source

_SOURCE = Source(SFREQ, SITES, ("uV",) * len(SITES))
_BASELINE_S = 60
_FACTORS = np.linspace(0.8, 1.2, 41)


class Run(NamedTuple):
    """margins: each second's alarm Pt over the threshold. alarms: presyncope's (start, end)."""

    person: str
    group: str
    kind: str
    onset_s: float
    calibrated: bool
    margins: np.ndarray
    alarms: np.ndarray


def run(eeg, calibrated, *label):
    pipeline = Pipeline(PipelineSettings(baseline=(0, _BASELINE_S) if calibrated else None))
    if not calibrated:
        pipeline.apply(SetPhase(Phase.EXPOSURE))
    results = pipeline.push(Block(_SOURCE, eeg))
    margins = [(r.alarm_pt or np.nan) / r.threshold for r in results if isinstance(r, Judgement)]
    edges = [r.time_s for r in results if isinstance(r, Condition) and r.kind is Kind.PRESYNCOPE]
    return Run(*label, calibrated, np.array(margins), spans(edges))


def spans(edges):
    return np.array(edges + [np.inf] * (len(edges) % 2), dtype=float).reshape(-1, 2)


def all_runs(shared, seed):
    sys.path.append(str(shared / "tools"))
    reference, episodes = map(importlib.import_module, ("reference", "episodes"))
    episodes.pt = lambda epoch: parameters(epoch).pt  # the same to 1e-4, and ten times faster

    def recordings(folder):
        for path in sorted(shared.glob(f"data/{folder}/*.edf")):
            person = path.stem.removesuffix("-arithmetic").removesuffix("EC").removesuffix("EO")
            yield person, reference.resample(*reference.read(path))

    closed = dict(recordings("rest-closed"))
    # Arithmetic lasts only a minute, so it follows the same person's baseline.
    task = [(p, np.hstack([closed[p][:, : _BASELINE_S * SFREQ], x])) for p, x in recordings("task")]
    rests = {
        "Eyes closed": closed.items(),
        "Eyes open": recordings("rest-open"),
        "Arithmetic": task,
    }
    for group, found in rests.items():
        for person, eeg in found:
            yield from (
                run(eeg, mode, person, group, "rest", _BASELINE_S) for mode in (True, False)
            )
    clips = [episodes.band(eeg, 0.7, 8) for _, eeg in recordings("slowing")]
    rng = np.random.default_rng(seed)
    for group, make in KINDS.items():
        print(f"{group} ...", file=sys.stderr)
        for index, (person, rest) in enumerate(closed.items()):
            for kind, eeg, onset_s in episodes.episodes(rest, make(clips, index, rng), rng):
                yield run(eeg, True, person, group, kind, onset_s)
                if kind in ("abrupt", "compensated"):
                    yield run(eeg, False, person, group, kind, onset_s)


def delay(run):
    starts = run.alarms[run.alarms[:, 1] > run.onset_s, 0]
    return max(starts.min(initial=np.inf) - run.onset_s, 0)


def with_threshold(run, factor):
    """The run with the threshold moved. An alarm ends after 10 s a tenth above it."""
    edges, n_clear = [], 0
    for time_s, margin in enumerate((run.margins / factor).tolist(), start=1):
        n_clear = n_clear + 1 if margin >= 1.1 else 0
        if n_clear >= 10 if len(edges) % 2 else margin < 1:
            edges.append(time_s)
    return run._replace(alarms=spans(edges))


def split(runs):
    rest = [run for run in runs if run.kind == "rest"]
    mild = [run for run in runs if run.kind == "compensated"]
    return rest, mild, [run for run in runs if run.kind not in ("rest", "compensated")]


def false_alarms(rest):
    count = sum((run.alarms[:, 0] > _BASELINE_S).sum() for run in rest)
    return count, sum(len(run.margins) - _BASELINE_S for run in rest) / 3600


def describe_rest(rest):
    count, hours = false_alarms(rest)
    return f"{count / hours:.1f} ({count} in {hours:.2f} h)"


def describe_episodes(runs):
    _, mild, collapses = split(runs)
    delays = np.array([delay(run) for run in collapses])
    early, late = np.mean(delays <= 12), np.mean(delays <= 20)
    alarmed = np.mean([np.isfinite(delay(run)) for run in mild])
    return f"{len(delays)} | {early:.1%} | {late:.1%} | {np.median(delays):.0f} s | {alarmed:.1%}"


def left_out_in_turn(runs):
    """Each person's runs, at the threshold that would have been best for all the others."""
    people = sorted({run.person for run in runs})
    errors = np.zeros((len(people), len(_FACTORS), 2))
    for run in runs:
        for index, factor in enumerate(_FACTORS):
            rest, _, collapse = split([with_threshold(run, factor)])
            missed = sum(delay(each) > 20 for each in collapse)
            errors[people.index(run.person), index] += false_alarms(rest)[0], missed
    # One false alarm an hour weighs as much as 3 % of collapses missed, as in the targets.
    rest, _, collapses = split(runs)
    costs = errors @ [1 / false_alarms(rest)[1], 1 / (0.03 * len(collapses))]
    best = _FACTORS[(costs.sum(axis=0) - costs).argmin(axis=1)]
    return [with_threshold(run, best[people.index(run.person)]) for run in runs], best


def report(runs):
    columns = "Collapses | Within 12 s | Within 20 s | Median | Compensated alarmed |"
    calibrated = [run for run in runs if run.calibrated]
    default = [run for run in runs if not run.calibrated]
    print("| False alarms an hour | Calibrated | Uncalibrated |\n|---|---|---|")
    for group in dict.fromkeys(run.group for run in split(runs)[0]):
        cells = [describe_rest([r for r in x if r.group == group]) for x in (calibrated, default)]
        print(f"| {group} | {' | '.join(cells)} |")
    rest = [run for run in split(default)[0] if run.group != "Arithmetic"]
    early = sum((run.alarms[:, 0] <= _BASELINE_S).sum() for run in rest)
    print(f"\nIn the first minute, which is not scored: {early} in {len(rest)} recordings")
    print(f"\n| Slowing | {columns}\n{'|---' * 6}|")
    for group in KINDS:
        print(f"| {group} | {describe_episodes([r for r in calibrated if r.group == group])} |")
    print(f"| All, uncalibrated (abrupt only) | {describe_episodes(default)} |")
    print(f"\n| Threshold | False alarms an hour | {columns}\n{'|---' * 7}|")
    rows = {f"{f:.0%}": [with_threshold(r, f) for r in calibrated] for f in (0.9, 1.0, 1.1)}
    held_out, best = left_out_in_turn(calibrated)
    rows[f"Fitted without the person ({best.min():.0%} to {best.max():.0%})"] = held_out
    for name, moved in rows.items():
        print(f"| {name} | {describe_rest(split(moved)[0])} | {describe_episodes(moved)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not (options.shared / "tools" / "episodes.py").is_file():
        parser.error(f"{options.shared} has no tools/episodes.py; name the folder with --shared")
    report(list(all_runs(options.shared, options.seed)))


if __name__ == "__main__":
    main()
