"""How often the reports' findings are right, on real recordings and on constructed ones."""

from collections import Counter
from datetime import datetime, timedelta

import numpy as np

from benchmarks.outside import DATA, skipped
from benchmarks.table import Row, print_table
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.energy import fit_energy_model
from hypoxia_monitor.analysis.statistics.periods import Finding, scan_periods
from hypoxia_monitor.core.settings import SITES, Phase, PipelineSettings
from hypoxia_monitor.files.memory import recording_from_array
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording_phases import set_phases
from hypoxia_monitor.reports.history.history_report import history_report
from hypoxia_monitor.simulator.subject import simulate
from tests.support.eeg_files import resting_eeg
from tests.support.reports import Report

SEEDS = range(20)
# The 2022 paper's design: 41 days in a year and a half, scattered by 13 %.
N_DAYS, SPAN_DAYS, SCATTER = 41, 540, 0.13


def analysis_of(recording):
    return analyze_recording(recording, PipelineSettings())


def pattern_of(recording):
    return SessionFacts(analysis_of(recording)).pattern.tolerance or "no pattern"


def simulated_rows():
    for scenario in ("high", "medium", "low"):
        right = sum(pattern_of(simulate(scenario, seed)) == scenario for seed in SEEDS)
        figure = f"Simulated `{scenario}` given its own pattern"
        yield Row(figure, f"{right} of {len(SEEDS)}", "all", right == len(SEEDS))


def real_rows():
    if not DATA.is_dir():
        yield skipped("Real recordings", DATA)
        return
    clouds = [Cloud.of(analysis_of(open_recording(f)).epochs) for f in DATA.glob("*/eegmat-*.edf")]
    fits = [fit_energy_model(cloud.pt, cloud.ps, cloud.energy).r_squared for cloud in clouds]
    spread = f"{min(fits):.3f}-{max(fits):.3f}"
    yield Row(f"R² on {len(fits)} eegmat recordings", spread, "0.93", min(fits) >= 0.93)
    resting = map(open_recording, DATA.glob("rest-closed/mumtaz-*.edf"))
    marked = (set_phases(one, [(one.duration_s - 180, Phase.EXPOSURE)]) for one in resting)
    counts = ", ".join(f"{n} {kind}" for kind, n in Counter(map(pattern_of, marked)).most_common())
    yield Row("Real rest, its last 3 min marked as exposure", counts)


def planted(seed, amplitude):
    random = np.random.default_rng(seed)
    days = random.choice(SPAN_DAYS, N_DAYS, replace=False).astype(float)
    cycle = amplitude * np.sin(2 * np.pi * (days / 21 + random.random()))
    return days, 1 + cycle + random.normal(0, SCATTER, N_DAYS)


def scan_rows(n_series=400):
    for amplitude in (0, SCATTER, 2 * SCATTER):
        series = (planted(seed, amplitude) for seed in range(n_series))
        scans = (scan_periods(days, means, np.full(N_DAYS, 0.03)) for days, means in series)
        periods = [scan.best.period for scan in scans if scan.finding is Finding.CYCLE]
        if amplitude:
            figure = f"A 21-day cycle of ±{amplitude:.0%} found"
            yield Row(figure, f"{periods.count(21)} of {n_series}")
        else:
            yield Row("Any cycle found in noise", f"{len(periods)} of {n_series}")


def from_eeg(amplitude):
    """Through the whole product: a day's level sets the gain of a signal common to all sites."""
    analyses = []
    for seed, (day, level) in enumerate(zip(*planted(0, amplitude), strict=True)):
        eeg = resting_eeg(150)[:, 500 * seed :][:, :15000]
        eeg += (level - 1) * eeg.mean(axis=0)
        started_at = datetime(2024, 1, 1) + timedelta(days=day)
        recording = recording_from_array(eeg, 250, SITES, "uV", started_at=started_at)
        analyses.append(analysis_of(recording))
    return Report(history_report(analyses)).tiles["Cycle"]


def eeg_rows():
    for what, amplitude, wanted in (("with", 2 * SCATTER, "21 days"), ("without", 0, "None found")):
        found = from_eeg(amplitude)
        yield Row(f"{N_DAYS} constructed EEGs {what} a cycle", found, wanted, found == wanted)


def main():
    print_table([*real_rows(), *simulated_rows(), *scan_rows(), *eeg_rows()])
