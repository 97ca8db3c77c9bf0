"""Photic synchronisation: planted responses, noise, and real flicker."""

import time

import numpy as np

from benchmarks.companions.real import available, print_grid
from benchmarks.outside import DATA
from benchmarks.table import Row, print_table
from hypoxia_monitor.companions.photic.maths.response import respond
from hypoxia_monitor.companions.photic.maths.stimulus import Train
from hypoxia_monitor.companions.photic.photic_synchronisation import photic_synchronisation
from hypoxia_monitor.companions.shared.pages import grouped
from tests.support.planted import PAPER_ORDERS, SFREQ, flash_response, pink_noise

N_SEEDS = 20
RATES_HZ = (4, 6, 10, 12, 16, 18)
NOISE_LEVELS = (0.3, 0.5, 1.0)


def recovered(n, m, rate_hz, noise):
    """How often the order is found at all, and how often alone with its duration within 0.5 s."""
    found = exact = 0
    for seed in range(N_SEEDS):
        rng = np.random.default_rng([seed, n, m])
        duration_s = rng.uniform(3.5, 8)
        start_s = 2 + rng.uniform(0, 8 - duration_s)
        samples = flash_response(rng, rate_hz * m / n, start_s, duration_s, noise=noise)
        lockings = respond(samples, SFREQ, 0, Train.regular(rate_hz, 2, 8)).lockings
        durations = {each.order: each.duration_s for each in lockings if each.episodes}
        found += (n, m) in durations
        exact += list(durations) == [(n, m)] and abs(durations[n, m] - duration_s) <= 0.5
    return f"{found} / {exact}"


def noise_alone(n_trains=600):
    locked = 0
    for seed in range(n_trains):
        rng = np.random.default_rng(seed)
        noise = pink_noise(rng, 12 * SFREQ) if seed < n_trains / 2 else rng.normal(size=12 * SFREQ)
        response = respond(noise, SFREQ, 0, Train.regular(RATES_HZ[seed % 6], 2, 8))
        locked += any(each.episodes for each in response.lockings)
    return Row("Trains of noise that lock at any order", f"{locked} of {n_trains}", "0", not locked)


def ridge_cost():
    from ssqueezepy import extract_ridges

    noise = pink_noise(np.random.default_rng(0), 12 * SFREQ)
    transform = respond(noise, SFREQ, 0, Train.regular(4, 2, 8)).transform
    seconds = []
    for find in (
        lambda: extract_ridges(
            transform.values, 1 / transform.frequencies, 20, 9, 4, parallel=False
        ),
        lambda: [transform.ridge_near(hz) for hz in range(2, 11)],
    ):
        find()  # compiles
        start = time.process_time()
        for _ in range(5):
            find()
        seconds.append(time.process_time() - start)
    return Row(
        "Nine ridges: ssqueezepy's extract_ridges over ours", f"{seconds[0] / seconds[1]:.0f} times"
    )


def described(name, rows):
    """Order 1:1, and every other that locked."""
    for (rate_hz, n, m), own in sorted(
        grouped(rows, lambda r: (r["flash_hz"], r["n"], r["m"])).items()
    ):
        if (n, m) == (1, 1) or any(r["duration_s"] or r["control_duration_s"] for r in own):
            sides = [measures(own, prefix) for prefix in ("", "control_")]
            yield [name, f"{rate_hz:g}", f"{n}:{m}", *map(" / ".join, zip(*sides, strict=True))]


def measures(rows, prefix):
    locked = [row[f"{prefix}duration_s"] for row in rows if row[f"{prefix}duration_s"]]
    return [
        f"{len(locked)} of {len(rows)}",
        f"{np.mean(locked):.1f}" if locked else "-",
        f"{np.mean([row[f'{prefix}mean_index'] for row in rows]):.2f}",
        f"{np.mean([row[f'{prefix}prominence'] for row in rows]):.1f}",
    ]


def on_real_flicker():
    folder, rows = DATA / "flicker", []
    # The second rates of 8 and 12 are where the EEG's spectrum has its line.
    for nominal, rate_hz in [(8, 8), (8, 8.07), (10, 10), (12, 12), (12, 12.19)]:
        findings = photic_synchronisation(
            folder / f"dsi24-{nominal}hz.edf",
            flashes=[(rate_hz, 0, 29.5)],
            control=folder / "dsi24-no-flicker.edf",
            reference=["A1", "A2"],
        )
        rows += described(f"dsi24-{nominal}hz", findings.table())
    events = {2: 13, 4: 17, 3: 21}
    findings = photic_synchronisation(folder / "exo-01_raw.fif", events=events, train_s=5)
    rows += described("exo-01", findings.table())
    columns = ("Recording", "Flashes (Hz)", "Order", "Trials locked", "Duration (s)")
    print_grid((*columns, "Mean index", "Prominence"), rows)


def by_chance_at_rest():
    """Flashes that never were, on resting EEG with closed eyes."""
    files = sorted((DATA / "rest-closed").iterdir())
    flashes = [(rate_hz, 10 + 25 * i, 18 + 25 * i) for i, rate_hz in enumerate(RATES_HZ)]
    trials = photic_synchronisation(files, flashes=flashes, pick=["O1"], compare="none").table()
    rows = []
    for (rate_hz, n, m), own in grouped(trials, lambda r: (r["flash_hz"], r["n"], r["m"])).items():
        durations = [row[column] for row in own for column in ("duration_s", "control_duration_s")]
        if locked := [duration_s for duration_s in durations if duration_s]:
            share = f"{len(locked)} of {len(durations)}"
            rows.append(
                [rate_hz, f"{n}:{m}", f"{rate_hz * m / n:g}", share, f"{np.mean(locked):.1f}"]
            )
    print_grid(("Imagined flashes (Hz)", "Order", "Response (Hz)", "Locked", "Duration (s)"), rows)


def main():
    rows = [
        [f"{n}:{m}", rate_hz, *(recovered(n, m, rate_hz, noise) for noise in NOISE_LEVELS)]
        for n, m, rate_hz in PAPER_ORDERS
    ]
    print(f"Of {N_SEEDS} responses: found / found alone, with the duration within 0.5 s.\n")
    print_grid(("Order", "Flashes (Hz)", *(f"Noise {noise}" for noise in NOISE_LEVELS)), rows)
    print_table([noise_alone(), ridge_cost()])
    if available():
        on_real_flicker()
        by_chance_at_rest()
