"""Slow-wave coupling: known delays, false positives, and real recordings."""

from functools import partial

import numpy as np
from scipy import signal, stats
from threadpoolctl import threadpool_limits

from benchmarks.companions.real import available, print_grid
from benchmarks.outside import DATA
from benchmarks.table import Row, print_table
from hypoxia_monitor.companions.coupling.maths import spectra
from hypoxia_monitor.companions.coupling.maths.directed import BANDS, PhasePair
from hypoxia_monitor.companions.coupling.slow_wave_coupling import slow_wave_coupling
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.unbroken import load_segments
from tests.support.planted import oscillators, passed_on, sharing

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


def known_delay(name, band, duration_s, delay_s, draw):
    both = []
    for seed in range(20):
        rng = np.random.default_rng([seed, round(10 * delay_s)])
        pair = PhasePair([draw(rng, duration_s, delay_s=delay_s)], SFREQ, band)
        both.append([pair.influence(driver, N_SURROGATES, rng) for driver in (0, 1)])
    delays = [forward.delay for forward, _ in both if forward.delay]
    estimates = [[each.seconds for each in delays], [forward.peak_delay_s for forward, _ in both]]
    covered = sum(each.low_s <= delay_s <= (each.high_s or np.inf) for each in delays)
    return [
        *(name, band, duration_s, delay_s),
        *(f"{sum(is_told(pair[driver]) for pair in both)} of 20" for driver in (0, 1)),
        f"{covered} of {len(delays)}",
        *(f"{np.mean(values):.2f} ± {np.std(values):.2f}" for values in estimates),
    ]


def is_told(influence):
    return influence.significant and influence.separable


def false_positives(name, draw, band=DELTA):
    """The target is a ceiling: on steady oscillators the test is conservative, as accepted."""
    hits = separable = 0
    for seed in range(N_PAIRS):
        rng = np.random.default_rng(seed)
        influence = PhasePair([draw(rng)], SFREQ, band).influence(seed % 2, N_SURROGATES, rng)
        hits += is_told(influence)
        separable += influence.separable
    measured = f"{hits / N_PAIRS:.1%} of {N_PAIRS}; {separable} separable"
    most = stats.binom.ppf(0.995, N_PAIRS, 0.05)
    target = f"at most 5 % (up to {most / N_PAIRS:.1%} by chance)"
    return Row(f"Given a direction: {name}", measured, target, hits <= most)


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


@threadpool_limits.wrap(1, "blas")
def main():
    fast = {"coupling": 0.6, "hz": (7.15, 6.85), "jitter": (0.8, 0.4)}
    slow = partial(oscillators, coupling=0.3)
    delays = [
        *(known_delay("oscillators", DELTA, 900, delay_s, slow) for delay_s in (0.5, 2, 3.5)),
        known_delay("oscillators", DELTA, 300, 2, slow),
        known_delay("oscillators", THETA, 900, 2, partial(oscillators, **fast)),
        *(known_delay("passed on", DELTA, 900, delay_s, passed_on) for delay_s in (1.6, 3)),
    ]
    columns = ("Signals", "Band", "Length (s)", "True delay (s)", "True direction", "Reverse")
    print_grid((*columns, "Interval holds it", "delay_s", "peak_delay_s"), delays)
    uncoupled = {**fast, "coupling": 0}
    rows = [
        against_scipy(),
        false_positives("uncoupled oscillators", lambda rng: oscillators(rng, 300, 0)),
        false_positives(
            "the same near 7 Hz", lambda rng: oscillators(rng, 300, **uncoupled), THETA
        ),
        *(
            false_positives(
                f"noise, {share:.0%} shared", partial(sharing, duration_s=300, share=share)
            )
            for share in (0, 0.15, 0.3, 0.5, 0.8)
        ),
    ]
    files = sorted((DATA / "rest-closed").glob("mumtaz-*.edf")) if available() else []
    if files:
        rows.append(false_positives("real EEG of two different people", strangers(files)))
    print_table(rows)
    if files:
        on_real_rest(files)
