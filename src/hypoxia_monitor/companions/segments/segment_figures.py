"""The paper's kinds of figure."""

from collections.abc import Callable, Sequence
from statistics import fmean

import numpy as np

from hypoxia_monitor.companions.segments.head_map import draw_head, positions
from hypoxia_monitor.companions.segments.maths.boundaries import RATE
from hypoxia_monitor.companions.segments.maths.channel_summary import (
    TYPICAL_S,
    class_means,
    summarise,
)
from hypoxia_monitor.companions.segments.maths.segment_measures import CLASSES, Segmentation
from hypoxia_monitor.companions.segments.segment_study import Segmented
from hypoxia_monitor.companions.shared.comparison import Contrast
from hypoxia_monitor.companions.shared.pages import SIGNIFICANT, Series, grouped
from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.reports.charts import BLUE, GREY, INK, VERMILION, Chart, Panel, single

Shown = Sequence[Series[Segmented]]

DURATION_EDGES_S = (np.arange(12, 200, 6) + 0.5) / RATE  # whole numbers of samples in each bin
_PERCENT_EDGES = np.arange(0, 401, 20.0)
_MIDLINE = 0.1


def pooled(results: Sequence[Segmented]) -> Segmentation:
    return Segmentation.joined([result.segmentation for result in results])


def example(result: Segmented, unit: str) -> Chart:
    chart, panel = single("Time (s)", f"Amplitude ({unit})", 300)
    times_s = result.example_s + np.arange(result.example.size) / RATE
    panel.line(times_s, result.example.real, "filtered EEG", GREY, 1)
    panel.line(times_s, np.abs(result.example), "envelope", BLUE)
    real = result.segmentation.real
    shown = real.where((real.start_s + real.duration_s > times_s[0]) & (real.start_s < times_s[-1]))
    edges = np.column_stack([shown.start_s, shown.start_s + shown.duration_s]).ravel()
    panel.line(edges, np.repeat(shown.amplitude, 2), "segments' means", VERMILION, 2)
    for start_s in shown.start_s:
        panel.vertical(start_s, colour=GREY, dash="dot")
    panel.x_axis.update(range=[times_s[0], times_s[-1]], showgrid=False)
    return chart


def against_random(series: Shown) -> Chart:
    chart = Chart(330, columns=2)
    measures = {"step_pct": "Amplitude step (%)", "steepness_pct": "Steepness (%)"}
    for panel, (measure, title) in zip(chart.panels, measures.items(), strict=True):
        panel.axes(title, "Real minus random (% of all)").horizontal(0, colour=GREY)
        for label, colour, results in series:
            both = pooled(results)
            real, random = (
                _shares(getattr(s, measure), _PERCENT_EDGES) for s in (both.real, both.random)
            )
            panel.line(_centres(_PERCENT_EDGES), real - random, label, colour)
    return chart


def variation(series: Shown) -> Chart:
    chart = Chart(480, rows=3, share_x=True, gap=30)
    measures = {
        "cv_pct": "Within segments",
        "shuffled_cv_pct": "Within segments of the shuffled envelope",
        "between_cv_pct": "Between segments",
    }
    for panel, (measure, title) in zip(chart.panels, measures.items(), strict=True):
        panel.axes("", "CV (%)").title(title)
        _across_channels(panel, series, _from_summary(measure))
    return chart


def distributions(series: Shown, unit: str) -> Chart:
    everything = [result for each in series for result in each.results]
    regions = [r for r in ("Back", "Front", "Other") if r in set(map(_region, everything))]
    regions = regions[:2] if regions[:2] == ["Back", "Front"] else regions
    top = np.percentile(pooled(everything).real.amplitude, 99)
    measures = [
        ("amplitude", f"Amplitude ({unit})", np.linspace(0, top, 26)),
        ("duration_s", "Duration (s)", DURATION_EDGES_S),
    ]
    chart = Chart(80 + 240 * len(regions), rows=len(regions), columns=2)
    for row, region in enumerate(regions):
        panels = chart.panels[2 * row : 2 * row + 2]
        panels[0].title(f"{region} channels" if regions != ["Other"] else "All channels")
        panels[1].band(*TYPICAL_S)
        for panel, (measure, title, edges) in zip(panels, measures, strict=True):
            panel.axes(title, "Segments (%)")
            for label, colour, results in series:
                values = getattr(pooled([r for r in results if _region(r) == region]).real, measure)
                panel.line(_centres(edges), _shares(values, edges), label, colour)
    return chart


def classes(series: Shown, contrasts: Sequence[Contrast], measure: str, title: str) -> Chart:
    chart = Chart(480, rows=3, share_x=True, gap=30)
    starred = {c.key for c in contrasts if c.p is not None and c.p < SIGNIFICANT}
    for panel, name in zip(chart.panels, CLASSES[::-1], strict=True):
        panel.axes("", title).title(f"{name.capitalize()} class")
        channels = _across_channels(panel, series, _from_class(name, measure))
        for at, channel in enumerate(channels):
            if (channel, name, measure) in starred:
                panel.label(at, 1, "*", INK, yref=f"{panel.y} domain", yanchor="top", yshift=6)
    return chart


def head_maps(series: Shown, unit: str) -> Chart:
    measures = {
        "amplitude": f"Amplitude ({unit})",
        "duration_s": "Duration (s)",
        "cv_pct": "CV within (%)",
        "step_pct": "Step (%)",
    }
    chart = Chart(84 + 180 * len(series), rows=len(series), columns=len(measures), gap=30)
    for column, (measure, title) in enumerate(measures.items()):
        maps = [_by_channel(each.results, _from_summary(measure)) for each in series]
        values = [value for one in maps for value in one.values() if np.isfinite(value)] or [0]
        for row, (each, one) in enumerate(zip(series, maps, strict=True)):
            panel = chart.panels[row * len(measures) + column]
            draw_head(panel, one, title, (min(values), max(values)), legend=True)
            if column == 0:
                panel.title(each.label)
    return chart


def _from_summary(measure: str) -> Callable[[Segmented], float]:
    return lambda result: getattr(summarise(result.segmentation), measure)


def _from_class(name: str, measure: str) -> Callable[[Segmented], float]:
    return lambda result: getattr(class_means(result.segmentation.real)[name], measure)


def _by_channel(results: list[Segmented], value: Callable[[Segmented], float]) -> dict[str, float]:
    by_name = grouped(results, lambda result: result.channel)
    return {name: fmean(map(value, own)) for name, own in by_name.items()}


def _across_channels(panel: Panel, series: Shown, value: Callable[[Segmented], float]) -> list[str]:
    """Draw a line for each series, and return the channels from the back of the head forward."""
    names = dict.fromkeys(result.channel for each in series for result in each.results)
    channels = sorted(names, key=lambda name: round(_forwardness(name) or 0, 1))
    means = [_by_channel(each.results, value) for each in series]
    lines = np.array([[own.get(name, np.nan) for name in channels] for own in means])
    for each, line in zip(series, lines, strict=True):
        panel.line(channels, line, each.label, each.colour, mode="lines+markers")
    panel.y_axis["range"] = [0, 1.25 * np.nanmax(lines)]  # with room for the stars
    panel.x_axis.update(type="category", range=[-0.5, len(channels) - 0.5])
    return channels


def _forwardness(channel: str) -> float | None:
    return positions()[channel][1] if channel in positions() else None


def _region(result: Segmented) -> str:
    forward = _forwardness(result.channel) or 0
    return "Other" if abs(forward) < _MIDLINE else "Front" if forward > 0 else "Back"


def _shares(values: Floats, edges: Floats) -> Floats:
    known = values[np.isfinite(values)]
    return np.asarray(100 * np.histogram(known, edges)[0] / (known.size or np.nan))


def _centres(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2
