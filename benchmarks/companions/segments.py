"""Alpha segments: planted steps, and the paper's figures on real recordings."""

import numpy as np

from benchmarks.companions.real import available, print_grid
from benchmarks.outside import DATA
from benchmarks.table import Row, print_table
from hypoxia_monitor.companions.segments.alpha_segments import alpha_segments
from hypoxia_monitor.companions.segments.maths.boundaries import ALPHA_BAND, RATE, find_boundaries
from hypoxia_monitor.companions.shared.narrowband import analytic_band
from tests.support.planted import SFREQ, amplitude_steps

CASES = {
    "twofold, 0.4-1.2 s apart": {},
    "twofold, all 0.4 s apart": {"apart_s": (0.4, 0.4)},
    "twofold, rhythm at 8.5 Hz": {"alpha_hz": 8.5},
    "twofold, rhythm at 12 Hz": {"alpha_hz": 12},
    "fourfold": {"ratio": 4},
    "twofold, noise as large as the lowest level": {"noise": 1},
}


def planted(name, case):
    found, true = [], []
    for seed in range(20):
        samples, steps_s = amplitude_steps(np.random.default_rng(seed), **case)
        boundaries = find_boundaries(np.abs(analytic_band(samples, SFREQ, ALPHA_BAND, RATE)))
        near = np.abs(boundaries[:, None] / RATE - steps_s) <= 0.1
        found += [*near.any(axis=0)]
        true += [*near.any(axis=1)]
    measured = f"{np.mean(found):.1%} found; {1 - np.mean(true):.1%} of boundaries false"
    return Row(f"{len(found)} steps: {name}", measured, "90 % found", np.mean(found) >= 0.9)


def described(name, data, sfreq=None):
    findings = alpha_segments(data, sfreq, compare="none")
    channels = findings.table("channels")
    durations = np.array([row["duration_s"] for row in findings.table()])
    counts, edges = np.histogram(durations, (np.arange(12, 200, 4) + 0.5) / RATE)

    def typical(column):
        return np.median([row[column] for row in channels])

    return [
        name,
        f"{edges[counts.argmax() :][:2].mean():.2f}",
        f"{np.median(durations):.2f}",
        f"{np.mean((durations >= 0.2) & (durations <= 0.8)):.0%}",
        f"{np.mean(durations < 0.2):.0%}",
        *(f"{typical(column):.0f}%" for column in ("cv_pct", "shuffled_cv_pct", "between_cv_pct")),
        f"{typical('step_pct'):.0f}% / {typical('random_step_pct'):.0f}%",
        f"{typical('steepness_pct'):.0f}% / {typical('random_steepness_pct'):.0f}%",
        f"{typical('amplitude_duration_r'):.2f}",
    ]


def eyes_closed_and_open():
    opened = sorted((DATA / "rest-open").glob("*.edf"))
    twins = {path: DATA / "rest-closed" / path.name.replace("EO", "EC") for path in opened}
    twins = {path: twin for path, twin in twins.items() if twin.exists()}
    groups = {"closed": list(twins.values()), "open": list(twins)}
    rows = alpha_segments(groups, pick=["O1"], paired=True).table("comparison")
    columns = ("class", "measure", "n_first", "mean_first", "mean_second", "p")
    shown = [[r[c] if isinstance(r[c], str) else f"{r[c]:.3g}" for c in columns] for r in rows]
    print_grid(("Class at O1", "Measure", "People", "Eyes closed", "Eyes open", "p"), shown)


def main():
    print_table([planted(*case) for case in CASES.items()])
    if not available():
        return
    rows = [
        described(f"{folder}, {len(files)} files", files)
        for folder in ("alpha", "rest-closed", "rest-open")
        if (files := sorted((DATA / folder).iterdir()))
    ]
    noise = np.random.default_rng(0).standard_normal((16, 120 * SFREQ))
    columns = (
        *("Recordings", "Peak (s)", "Median (s)", "0.2-0.8 s", "Under 0.2 s", "CV within"),
        *("CV shuffled", "CV between", "Step / random", "Steepness / random", "r"),
    )
    print_grid(columns, [*rows, described("white noise", noise, SFREQ)])
    eyes_closed_and_open()
