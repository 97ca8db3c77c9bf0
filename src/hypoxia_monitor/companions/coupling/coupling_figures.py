"""The paper's kinds of figure, for one pair of channels."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from hypoxia_monitor.companions.coupling.coupling_study import Coupled, Pair
from hypoxia_monitor.companions.shared.pages import Series
from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.reports.charts import Chart, Panel, tint

Shown = Sequence[Series[Coupled]]

_SLOW_HZ = 2.0
_MAX_POINTS = 280


def spectra(series: Shown, pair: Pair, unit: str) -> Chart:
    chart = Chart(600, rows=3, columns=2, gap=44)
    titles = [*(f"{name} (dB {unit}²/Hz)" for name in pair), "Coherence"]
    for each in series:
        frequencies = each.results[0].spectra.frequencies
        curves = np.array([_curves(result, frequencies) for result in each.results])
        slow = frequencies <= _SLOW_HZ
        for row, title in enumerate(titles):
            whole, enlarged = chart.panels[2 * row : 2 * row + 2]
            x_title = "Frequency (Hz)" if row == len(titles) - 1 else ""
            _mean_curve(whole.axes(x_title, title), each, frequencies, curves[:, row])
            _mean_curve(enlarged.axes(x_title), each, frequencies[slow], curves[:, row, slow])
        for panel in chart.panels[-2:]:
            panel.y_axis["range"] = [0, 1.02]
            for at, dash in enumerate(("dash", "dot")):
                level = fmean(result.levels[at] for result in each.results)
                panel.horizontal(level, colour=each.colour, dash=dash)
    return chart


def delay_scans(series: Shown) -> Chart:
    """A row for each band, and a column for each direction."""
    links = series[0].results[0].links
    chart = Chart(70 + 105 * len(links), rows=len(links) // 2, columns=2, gap=60)
    for at, (panel, link) in enumerate(zip(chart.panels, links, strict=True)):
        panel.axes("Trial delay (s)" if at >= len(links) - 2 else "", "Strength (rad²)")
        panel.title(f"{link.driver} → {link.driven}, {link.band}")
        panel.y_axis["rangemode"] = "tozero"
        for each in series:
            influences = [result.links[at].influence for result in each.results]
            delays_s = link.influence.delays_s
            _mean_curve(panel, each, delays_s, np.array([one.strengths for one in influences]))
            level = fmean(one.level for one in influences)
            panel.line(delays_s[[0, -1]], [level, level], each.label, each.colour, 1, "dash")
    return chart


def _curves(result: Coupled, frequencies: Floats) -> list[Floats]:
    """Both powers in decibels, and the coherence. Files differ a little in their frequencies."""
    own = result.spectra
    decibels = 10 * np.log10(own.power.clip(np.finfo(float).tiny))
    return [np.interp(frequencies, own.frequencies, y) for y in (*decibels, own.coherence)]


def _mean_curve(panel: Panel, series: Series[Coupled], x: Floats, curves: Floats) -> None:
    """curves: (n_files, len(x)). Neighbouring points are averaged where pixels are too few."""
    size = max(1, round(x.size / _MAX_POINTS))
    kept = x.size - x.size % size
    x = x[:kept].reshape(-1, size).mean(axis=1)
    curves = curves[:, :kept].reshape(len(curves), -1, size).mean(axis=2)
    mean = curves.mean(axis=0)
    panel.line(x, mean, series.label, series.colour, 1.2)
    if len(curves) > 1:
        spread = curves.std(axis=0, ddof=1)
        outline = (
            np.concatenate([x, x[::-1]]),
            np.concatenate([mean + spread, (mean - spread)[::-1]]),
        )
        fill = {"fill": "toself", "fillcolor": tint(series.colour, 0.15), "hoverinfo": "skip"}
        panel.line(*outline, series.label, series.colour, 0, "solid", **fill)
