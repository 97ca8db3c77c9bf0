"""Whether daily mean energy rises and falls with a period of up to 60 days."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from hypoxia_monitor.analysis.formats import count, number, p_value, percent
from hypoxia_monitor.analysis.statistics import periods
from hypoxia_monitor.analysis.statistics.periods import Finding, PeriodScan
from hypoxia_monitor.analysis.statistics.states import DailyMean, Observation, daily_energy
from hypoxia_monitor.reports import charts
from hypoxia_monitor.reports.charts import Chart, Panel, tint
from hypoxia_monitor.reports.page import Figure, Note, Section

_METHOD = (
    "A + B sin(2πt/T + θ) gets a weighted least-squares fit at every period T of 1-60 days. The "
    "best of 60 periods always fits something, so it is compared with the best of 60 in each of "
    f"{periods.PERMUTATIONS} shuffles of the days. The test takes days to be independent: runs of "
    "like days, as in an illness, can pass for a cycle."
)


@dataclass(frozen=True)
class CycleSearch:
    daily: list[DailyMean]
    scan: PeriodScan | None


def search_cycle(rest: Sequence[Observation]) -> CycleSearch:
    daily = daily_energy(rest)
    rows = [((one.day - daily[0].day).days, one.mean, one.error) for one in daily]
    return CycleSearch(daily, periods.scan_periods(*np.array(rows, dtype=float).reshape(-1, 3).T))


def verdict(search: CycleSearch) -> str:
    scan = search.scan
    if scan is None:
        return (
            f"No cycle was looked for: that needs different energies on {periods.MIN_DAYS} dated "
            f"days, and the recordings give {count(len(search.daily), 'day')}."
        )
    period, p = scan.best.period, f"p {'= ' * (scan.p >= 0.001)}{p_value(scan.p)}"
    if scan.finding is Finding.CHANCE:
        return (
            f"No cycle was found in the daily energy. The best period, {period} days, fits no "
            f"better than shuffled days do ({p})."
        )
    if scan.finding is Finding.DRIFT:
        return (
            f"The daily energy changes more than chance explains ({p}), but a slow drift would "
            f"look the same as its best period of {period} days. No cycle is claimed."
        )
    return (
        f"The daily energy follows a cycle of {period} days ({p}), which explains "
        f"{percent(scan.explained.max())} of its variance."
    )


def cycle_section(search: CycleSearch) -> Section:
    scan = search.scan
    if scan is None:
        return Section("Cycles", [verdict(search)])
    words = verdict(search)
    if scan.finding is Finding.CYCLE:
        best = scan.best
        words += (
            f" A = {best.level:.2f}, B = {best.amplitude:.2f} and θ = {number(best.phase, 2)} "
            f"rad, with t in days since {search.daily[0].day}."
        )
        if scan.rivals:
            words += f" Other periods that beat chance: {', '.join(map(str, scan.rivals))} days."
    chart = Chart(520, rows=2)
    _draw_days(chart.panels[0].axes("", "Mean energy"), search.daily, scan)
    lower = chart.panels[1].axes("Period (days)", "Variance explained (%)")
    lower.bars(periods.PERIODS, 100 * scan.explained, colour=charts.BLUE)
    lower.horizontal(100 * scan.chance_level, "reached by chance 1 time in 20")
    lower.y_axis["range"] = [0, 115 * max(scan.chance_level, scan.explained.max())]
    caption = "Each day's mean energy with its standard error, and how well each period fits it."
    return Section("Cycles", [words, Figure(chart, caption), Note(_METHOD)])


def _draw_days(panel: Panel, daily: list[DailyMean], scan: PeriodScan) -> None:
    if scan.finding is Finding.CYCLE:
        days = np.arange((daily[-1].day - daily[0].day).days + 1.0)
        dates = [str(daily[0].day + timedelta(days=day)) for day in days]
        name = f"Cycle of {scan.best.period} days"
        panel.line(dates, scan.best.at(days), name, tint(charts.VERMILION, 0.7))
    errors = {"array": [one.error for one in daily], "width": 0, "thickness": 1}
    dates, means = [str(one.day) for one in daily], [one.mean for one in daily]
    panel.points(dates, means, "Daily mean", size=7, error_y=errors)
