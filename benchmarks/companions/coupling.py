"""Slow-wave coupling: known delays, false positives, and real recordings."""

import numpy as np
from scipy import signal, stats

from benchmarks.companions.real import DATA, available, print_grid
from benchmarks.table import Row, print_table
from hypoxia_monitor.analysis.companions.companion_functions import slow_wave_coupling
from hypoxia_monitor.analysis.coupling.maths import spectra
from hypoxia_monitor.analysis.coupling.maths.directed import BANDS, PhasePair
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.unbroken import load_segments
from tests.support.planted import oscillators

SFREQ = 20
DELTA, THETA = BANDS
N_SURROGATES = 19  # with these, p <= 0.05 is as exact as with more
N_PAIRS = 400


def against_scipy():
    rng = np.random.default_rng(0)
    pair = rng.standard_normal((2, 75_000)) + rng.standard_normal(75_000)
    ours = spectra.welch_spectra([pair], 250, 100, 14).coherence
    _, squared = signal.coherence(*pair, 250, "bartlett", 25_000)
    worst = np.abs(ours - np.sqrt(squared[1 : ours.size + 1])).max()
    return Row("Coherence against scipy's", f"differs by {worst:.0e}", "agrees", worst < 1e-9)


def known_delay(band, duration_s, delay_s, **case):
    both = []
    for seed in range(20):
        rng = np.random.default_rng([seed, round(10 * delay_s)])
        pair = PhasePair([oscillators(rng, duration_s, delay_s=delay_s, **case)], SFREQ, band)
        both.append([pair.influence(driver, N_SURROGATES, rng) for driver in (0, 1)])
    true = [forward for forward, _ in both]
    delays = [[each.delay_s for each in true], [each.peak_delay_s for each in true]]
    return [
        *(band, duration_s, delay_s),
        *(f"{sum(pair[driver].significant for pair in both)} of 20" for driver in (0, 1)),
        f"{sum(forward.strength > back.strength for forward, back in both)} of 20",
        *(f"{np.mean(values):.2f} ± {np.std(values):.2f}" for values in delays),
    ]


def false_positives(name, draw, band=DELTA, has_target=True):
    hits, locking = 0, []
    for seed in range(N_PAIRS):
        rng = np.random.default_rng(seed)
        influence = PhasePair([draw(rng)], SFREQ, band).influence(seed % 2, N_SURROGATES, rng)
        hits += influence.significant
        locking.append(influence.phase_locking)
    measured = f"{hits / N_PAIRS:.1%} of {N_PAIRS}; phase locking {np.mean(locking):.2f}"
    if not has_target:
        return Row(f"Significant: {name}", measured)
    low, high = stats.binom.interval(0.99, N_PAIRS, 0.05)
    target = f"5 % ({low / N_PAIRS:.1%} to {high / N_PAIRS:.1%} by chance)"
    return Row(f"Significant: {name}", measured, target, low <= hits <= high)


def sharing(share):
    def draw(rng):
        sources = rng.standard_normal((3, 300 * SFREQ))
        return np.sqrt(1 - share) * sources[:2] + np.sqrt(share) * sources[2]

    return draw


def strangers(files):
    """Draws one channel from each of two people."""
    people = []
    for path in files:
        _, source, samples = load_segments(open_recording(path), range(19), 0, 240)[0]
        centred = samples - samples.mean(axis=1, keepdims=True)
        people.append(signal.resample_poly(centred, SFREQ, round(source.sfreq), axis=1))
    return lambda rng: np.array([rng.choice(people[i]) for i in rng.permutation(len(people))[:2]])


def on_real_rest(files):
    findings = slow_wave_coupling(files, pairs=[("C3", "C4")], compare="none")
    rows = []
    for low, high in dict.fromkeys((r["low_hz"], r["high_hz"]) for r in findings.table("bands")):
        own = [row for row in findings.table("bands") if row["low_hz"] == low]
        coherence, level = np.median([(r["coherence"], r["coherence_level"]) for r in own], axis=0)
        found = sum(row["coherence_p"] <= 0.05 for row in own)
        rows.append(
            [f"{low:g}-{high:g} Hz", f"{coherence:.2f}", f"{level:.2f}", f"{found} of {len(own)}"]
        )
    print_grid(("C3 and C4", "Median coherence", "Level", "Significant"), rows)
    rows = []
    for band in BANDS:
        own = [row for row in findings.table() if row["low_hz"] == band.low]
        there, back = (np.array([row["strength"] for row in own[at::2]]) for at in (0, 1))
        rows.append(
            [
                *(band, f"{np.median([row['phase_locking'] for row in own]):.2f}"),
                *(
                    f"{sum(r[key] for r in own)} of {len(own)}"
                    for key in ("significant", "separable")
                ),
                sum(row["significant"] and row["separable"] for row in own),
                f"{np.std(there - back) / np.mean([there, back]):.2f}",
            ]
        )
    print_grid(
        ("C3 and C4", "Phase locking", "Significant", "Separable", "Both", "Asymmetry"), rows
    )


def main():
    slow, fast = {"coupling": 0.3}, {"coupling": 0.6, "hz": (7.15, 6.85), "jitter": (0.8, 0.4)}
    delays = [
        *(known_delay(DELTA, 900, delay_s, **slow) for delay_s in (0.5, 2, 3.5)),
        known_delay(DELTA, 300, 2, **slow),
        known_delay(THETA, 900, 2, **fast),
    ]
    columns = ("Band", "Length (s)", "True delay (s)", "True direction significant")
    print_grid((*columns, "Reverse", "True is stronger", "delay_s", "peak_delay_s"), delays)
    uncoupled = {**fast, "coupling": 0}
    rows = [
        against_scipy(),
        false_positives("uncoupled oscillators", lambda rng: oscillators(rng, 300, 0)),
        false_positives(
            "the same near 7 Hz", lambda rng: oscillators(rng, 300, **uncoupled), THETA
        ),
        false_positives("independent noise", sharing(0)),
        false_positives("noise with half of its power shared", sharing(0.5), has_target=False),
        false_positives("noise with 80 % shared", sharing(0.8), has_target=False),
    ]
    files = sorted((DATA / "rest-closed").glob("mumtaz-*.edf")) if available() else []
    if files:
        rows.append(false_positives("real EEG of two different people", strangers(files)))
    print_table(rows)
    if files:
        on_real_rest(files)
