"""The EEG around alarms, as the monitor saw it."""

from collections.abc import Sequence

import numpy as np

from hypoxia_monitor.analysis.offline.recording_analysis import Analysis
from hypoxia_monitor.analysis.offline.recording_run import run_recording
from hypoxia_monitor.analysis.reports.charts import GREY, INK, Chart, Panel, single
from hypoxia_monitor.core.results import Trace

BEFORE_S = 14.0
AFTER_S = 10.0
_SPACINGS_UV = (20, 50, 100, 150, 200, 300, 500, 1000)
# Every second sample of a signal that ends at 70 Hz: finer than the page can show.
_STRIDE = 2


def traces_around(analysis: Analysis, times_s: Sequence[float]) -> list[list[Trace]]:
    """An analysis keeps no samples, so the recording is put through the pipeline once more."""
    found: list[list[Trace]] = [[] for _ in times_s]
    if not times_s:
        return found
    for result in run_recording(analysis.recording, analysis.settings):
        if not isinstance(result, Trace):
            continue
        if result.start_s >= max(times_s) + AFTER_S:
            break
        for time_s, traces in zip(times_s, found, strict=True):
            if time_s - BEFORE_S - 1 < result.start_s < time_s + AFTER_S:
                traces.append(result)
    return found


def excerpt_chart(traces: list[Trace], time_s: float, event: str) -> tuple[Chart, str]:
    """The chart, and the words that explain it."""
    sites = list(dict.fromkeys(site for trace in traces for site in trace.ch_names))
    peaks = np.concatenate([np.abs(trace.samples).max(axis=1) for trace in traces])
    needed_uv = 1.2 * float(np.quantile(peaks, 0.85))
    spacing = next((uv for uv in _SPACINGS_UV if uv >= needed_uv), _SPACINGS_UV[-1])
    chart, panel = single(f"Seconds from the {event}", "", 110 + 22 * len(sites))
    chart.layout["margin"]["t"] = 12
    chart.layout["hovermode"] = False
    levels = [-spacing * row for row in range(len(sites))]
    panel.x_axis.update(range=[-BEFORE_S, AFTER_S], dtick=2)
    panel.y_axis.update(tickvals=levels, ticktext=sites, showgrid=False, ticks="")
    panel.y_axis["range"] = [levels[-1] - spacing, 1.6 * spacing]
    for stretch in _unbroken(traces):
        _draw(panel, stretch, dict(zip(sites, levels, strict=True)), time_s)
    legend = f"The EEG as the monitor filtered it, with {spacing} µV between lines and positive up."
    if any(trace.left_out for trace in traces):
        legend += " Grey channels were left out for some of this time."
    return chart, legend


def _unbroken(traces: list[Trace]) -> list[list[Trace]]:
    stretches: list[list[Trace]] = []
    end_s, sites = -np.inf, traces[0].ch_names
    for trace in traces:
        if abs(trace.start_s - end_s) > 0.5 / trace.sfreq or trace.ch_names != sites:
            stretches.append([])
        stretches[-1].append(trace)
        end_s, sites = trace.start_s + trace.samples.shape[1] / trace.sfreq, trace.ch_names
    return stretches


def _draw(panel: Panel, stretch: list[Trace], levels: dict[str, int], time_s: float) -> None:
    first = stretch[0]
    samples = np.concatenate([trace.samples for trace in stretch], axis=1)[:, ::_STRIDE]
    left_out = {site for trace in stretch for site in trace.left_out}
    start_s, step_s = first.start_s - time_s, _STRIDE / first.sfreq
    for site, microvolts in zip(first.ch_names, samples, strict=True):
        line = {"color": GREY if site in left_out else INK, "width": 0.6}
        heights = np.rint(microvolts + levels[site]).astype(int)
        panel.add("scatter", x0=start_s, dx=step_s, y=heights, mode="lines", line=line)
