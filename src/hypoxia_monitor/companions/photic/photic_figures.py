"""The paper's kinds of figure."""

from collections.abc import Sequence

import numpy as np

from hypoxia_monitor.companions.photic.maths.locking import TOLERANCE
from hypoxia_monitor.companions.photic.maths.response import Locking, Response
from hypoxia_monitor.companions.photic.photic_study import Example, Trial
from hypoxia_monitor.companions.shared.pages import Series
from hypoxia_monitor.reports.charts import BLUE, GREEN, GREY, INK, ORANGE, Chart, Panel, single

Shown = Sequence[Series[Trial]]

_MAX_COLUMNS = 150
_MAX_POINTS = 1500
_LEFT, _RIGHT = [0, 0.8], [0.82, 1]


def durations(series: Shown) -> Chart:
    chart, panel = single("Flash rate and order", "Duration (s)", 380)
    everything = sorted((t for each in series for t in each.results), key=lambda t: t.rate_hz)
    locked = list(dict.fromkeys(_kind(trial) for trial in everything if trial.locking.episodes))

    def boxes(label: str, colour: str, values: list[tuple[str, float]]) -> None:
        style = {"boxpoints": "all", "pointpos": 0, "marker": {"color": colour, "size": 4}}
        shown = [(kind, value) for kind, value in values if kind in locked]
        if shown:
            panel.add("box", label, x=[x for x, _ in shown], y=[y for _, y in shown], **style)

    for label, colour, trials in series:
        boxes(label, colour, [(_kind(trial), trial.locking.duration_s) for trial in trials])
    boxes(
        "without flashes", GREY, [(_kind(t), t.control.duration_s) for t in everything if t.control]
    )
    chart.layout["boxmode"] = "group"
    panel.x_axis.update(type="category", categoryorder="array", categoryarray=locked)
    return chart


def example(shown: Example, locking: Locking, min_index: float) -> Chart:
    chart = Chart(680, rows=[1, 2.2, 1, 1, 1], columns=2, gap=16)
    over_time, beside = chart.panels[::2], chart.panels[1::2]
    eeg, transform, index, ratio, difference = over_time
    response = shown.response
    for left, right in zip(over_time, beside, strict=True):
        left.x_axis.update(domain=_LEFT, showticklabels=left is difference)
        left.x_axis.update(range=response.times_s[[0, -1]], ticks="")
        right.x_axis["domain"] = _RIGHT
    for panel in over_time[1:]:
        panel.x_axis["matches"] = eeg.x
    _signal(eeg, response)
    _transform(transform, beside[1], shown)
    curves, order = response.curves[locking.order], locking.order
    every = slice(None, None, max(2, 2 * response.times_s.size // _MAX_POINTS))
    usual = np.angle(np.exp(2j * np.pi * curves.difference).mean()) / (2 * np.pi)
    wrapped = (curves.difference - usual + 0.5) % 1 - 0.5
    index.axes("", "Index").line(response.times_s[every], curves.index[every], colour=INK)
    index.horizontal(min_index, colour=GREY)
    index.y_axis["range"] = [0, 1.05]
    ratio.axes("", "Ratio").line(response.times_s[every], curves.ratio[every], colour=INK)
    for side in (-1, 1):
        ratio.horizontal(order.ratio + side * TOLERANCE, colour=GREY)
    difference.axes("Time (s)", "Cycles").points(
        response.times_s[every], wrapped[every], "", INK, 2
    )
    for panel in (index, ratio, difference):
        for episode in locking.episodes:
            panel.band(episode.start_s, episode.end_s, GREEN, 0.2)
    return chart


def _kind(trial: Trial) -> str:
    return f"{trial.rate_hz:g} Hz\n{trial.locking.order}"


def _signal(panel: Panel, response: Response) -> None:
    every = slice(None, None, max(1, response.times_s.size // (4 * _MAX_POINTS)))
    eeg = response.eeg / np.abs(response.eeg).max()
    panel.axes("", "EEG").line(response.times_s[every], eeg[every], "EEG", INK, 0.8)
    flashes_s = response.train.times_s
    tick = {"color": ORANGE, "size": 6, "symbol": "line-ns-open"}
    panel.points(flashes_s, np.full(flashes_s.size, -1.15), "flashes", marker=tick)
    panel.y_axis.update(showticklabels=False, ticks="")


def _transform(panel: Panel, beside: Panel, shown: Example) -> None:
    response = shown.response
    size = -(-response.times_s.size // _MAX_COLUMNS)
    starts = np.arange(0, response.times_s.size - size + 1, size)
    modulus = np.abs(response.transform.values[:, : starts[-1] + size])
    image = np.add.reduceat(modulus, starts, axis=1)
    frequencies = response.transform.frequencies
    shades = np.round(100 * image / np.percentile(image, 99.7)).clip(0, 100).astype(int)
    times_s = response.times_s[starts + size // 2]
    panel.axes("", "Frequency (Hz)").heatmap(times_s, frequencies, shades, "", showscale=False)
    ticks = [1, 2, 4, 6, 8, 10, 13, 18, 25, 40, 60]
    panel.y_axis.update(type="log", tickvals=ticks, range=np.log10(frequencies[[0, -1]]))
    top = response.energy.max()
    beside.x_axis["range"] = [0, 1.3]  # the control's alpha may be far larger
    if shown.control:
        own = shown.control.transform.frequencies
        beside.line(shown.control.energy / top, own, "energy without flashes", GREY, 1)
    beside.line(response.energy / top, frequencies, "energy during the train", BLUE)
    beside.y_axis.update(
        type="log", tickvals=ticks, matches=panel.y, showticklabels=False, ticks=""
    )
    beside.x_axis.update(showticklabels=False, ticks="")
