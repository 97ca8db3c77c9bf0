"""Charts as plotly.js descriptions, in one style. Every string in them is shown as text."""

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# Okabe and Ito's palette, which stays distinct with the common forms of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY, INK, GREY = "#e69f00", "#56b4e9", "#1f2933", "#7b8794"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK, GREY)
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x", "star", "triangle-down")
# Light to dark, so that it saves ink and reads the same in grey.
SHADES = [[0, "#ffffff"], [0.25, "#c7e9b4"], [0.5, "#41b6c4"], [0.75, "#225ea8"], [1, "#081d58"]]

WIDTH = 880
_MARGIN = {"l": 70, "r": 70, "t": 36, "b": 48}
_AXIS = {
    "gridcolor": "#e9edf1",
    "linecolor": GREY,
    "showline": True,
    "zeroline": False,
    "ticks": "outside",
    "ticklen": 4,
    "automargin": True,
}

Spec = dict[str, Any]


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


class Panel:
    """One pair of axes. Further keywords are plotly.js attributes of the trace or the axis."""

    def __init__(self, chart: "Chart", index: int) -> None:
        self._chart, self._legend = chart, "legend"
        suffix = str(index + 1) if index else ""
        self.x, self.y = f"x{suffix}", f"y{suffix}"
        self.x_axis: Spec = chart.layout.setdefault(f"xaxis{suffix}", {**_AXIS, "anchor": self.y})
        self.y_axis: Spec = chart.layout.setdefault(f"yaxis{suffix}", {**_AXIS, "anchor": self.x})

    def axes(self, x_title: str = "", y_title: str = "") -> "Panel":
        for axis, title in ((self.x_axis, x_title), (self.y_axis, y_title)):
            if title:
                axis["title"] = {"text": title, "standoff": 8, "font": {"size": 14}}
        return self

    def own_legend(self, title: str) -> None:
        """To the right of the panel, for the traces that are added from now on."""
        self._legend = f"legend{self.y[1:]}"
        place = {"x": 1.01, "y": self.y_axis["domain"][1], "yanchor": "top", "tracegroupgap": 0}
        self._chart.layout[self._legend] = {"title": {"text": title}, **place}
        self._chart.layout["margin"]["r"] = 190

    def add(self, kind: str, name: str = "", **trace: Any) -> None:
        """Any plotly.js trace. Those of one name share an entry in the legend."""
        is_new = bool(name) and all(other["name"] != name for other in self._chart.traces)
        own = {"type": kind, "name": name, "xaxis": self.x, "yaxis": self.y, "legend": self._legend}
        self._chart.traces.append({**own, "legendgroup": name, "showlegend": is_new, **trace})

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        colour: str = BLUE,
        width: float = 1.5,
        dash: str = "solid",
        **trace: Any,
    ) -> None:
        """NaN breaks the line."""
        line = {"color": colour, "width": width, "dash": dash}
        self.add("scatter", name, **{"x": x, "y": y, "mode": "lines", "line": line, **trace})

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        colour: str = BLUE,
        size: float = 6,
        symbol: str = "circle",
        **trace: Any,
    ) -> None:
        marker = {"color": colour, "size": size, "symbol": symbol}
        self.add("scatter", name, **{"x": x, "y": y, "mode": "markers", "marker": marker, **trace})

    def bars(
        self, x: ArrayLike, y: ArrayLike, name: str = "", colour: str = BLUE, **trace: Any
    ) -> None:
        self.add("bar", name, x=x, y=y, marker={"color": colour}, **trace)

    def heatmap(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, unit: str, **trace: Any) -> None:
        """z: (len(y), len(x)). An axis with one value more gives the cells' edges."""
        bottom, top = self.y_axis["domain"]
        bar = {"title": {"text": unit, "side": "right"}, "thickness": 12, "outlinewidth": 0}
        place = {"x": self.x_axis["domain"][1], "y": bottom, "yanchor": "bottom", "ypad": 0}
        style = {"colorscale": SHADES, "colorbar": {**bar, **place, "len": top - bottom}}
        self.add("heatmap", x=x, y=y, z=z, **{**style, **trace})

    def band(self, start: float, end: float, colour: str = GREY, opacity: float = 0.12) -> None:
        """Shade a stretch of the x axis."""
        fill = {"fillcolor": tint(colour, opacity), "line": {"width": 0}, "layer": "below"}
        self._shape("rect", self.x, f"{self.y} domain", x0=start, x1=end, y0=0, y1=1, **fill)

    def vertical(self, x: float, label: str = "", colour: str = INK, dash: str = "dash") -> None:
        line = {"color": colour, "width": 1.2, "dash": dash}
        self._shape("line", self.x, f"{self.y} domain", x0=x, x1=x, y0=0, y1=1, line=line)
        if label:
            self.label(x, 1, label, colour, yref=f"{self.y} domain", yanchor="top", xanchor="left")

    def horizontal(self, y: float, label: str = "", colour: str = INK, dash: str = "dash") -> None:
        line = {"color": colour, "width": 1.2, "dash": dash}
        self._shape("line", f"{self.x} domain", self.y, x0=0, x1=1, y0=y, y1=y, line=line)
        if label:
            place = {"xref": f"{self.x} domain", "xanchor": "right", "yanchor": "bottom"}
            self.label(1, y, label, colour, **place)

    def label(self, x: float, y: float, text: str, colour: str = INK, **annotation: Any) -> None:
        own = {"x": x, "y": y, "xref": self.x, "yref": self.y, "text": text, "showarrow": False}
        font = {"color": colour, "size": 12}
        self._chart.layout["annotations"].append({**own, "font": font, **annotation})

    def title(self, text: str) -> None:
        place = {"xref": f"{self.x} domain", "yref": f"{self.y} domain"}
        self.label(0, 1, text, xanchor="left", yanchor="bottom", **place)

    def _shape(self, kind: str, xref: str, yref: str, **shape: Any) -> None:
        self._chart.layout["shapes"].append({"type": kind, "xref": xref, "yref": yref, **shape})


class Chart:
    """A grid of panels, listed row by row in `panels`.

    rows: their number, or their relative heights. height, gap: in pixels.
    share_x: the panels zoom together, and only the last row has tick labels.
    """

    def __init__(
        self,
        height: int = 340,
        rows: int | Sequence[float] = 1,
        columns: int = 1,
        share_x: bool = False,
        gap: int | None = None,
    ) -> None:
        self.height = height
        self.traces: list[Spec] = []
        self.layout: Spec = {
            "width": WIDTH,
            "height": height,
            "margin": dict(_MARGIN),
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
            "colorway": COLOURS,
            "shapes": [],
            "annotations": [],
        }
        heights = [1.0] * rows if isinstance(rows, int) else rows
        row_gap = (gap or (18 if share_x else 76)) / (height - _MARGIN["t"] - _MARGIN["b"])
        across = _domains([1.0] * columns, 0.11)
        cells = [(x, y) for y in _domains(heights[::-1], row_gap)[::-1] for x in across]
        self.panels = [Panel(self, index) for index in range(len(cells))]
        for panel, (x, y) in zip(self.panels, cells, strict=True):
            panel.x_axis["domain"], panel.y_axis["domain"] = x, y
        if share_x:
            for panel in self.panels[1:]:
                panel.x_axis["matches"] = "x"
            for panel in self.panels[:-columns]:
                panel.x_axis.update(showticklabels=False, ticks="")

    def spec(self) -> Spec:
        """Plain values for JSON."""
        # Plotly hides a legend of one entry unless it is asked for.
        layout = {"showlegend": any(trace["showlegend"] for trace in self.traces), **self.layout}
        return {"data": _plain(self.traces), "layout": _plain(layout)}


def single(x_title: str, y_title: str, height: int = 340) -> tuple[Chart, Panel]:
    chart = Chart(height)
    return chart, chart.panels[0].axes(x_title, y_title)


def _domains(sizes: Sequence[float], gap: float) -> list[list[float]]:
    scale = (1 - gap * (len(sizes) - 1)) / sum(sizes)
    starts = [sum(sizes[:index]) * scale + index * gap for index in range(len(sizes))]
    return [[at, min(1, at + size * scale)] for at, size in zip(starts, sizes, strict=True)]


def _plain(value: Any) -> Any:
    """Plotly reads tags and links in any label, so every string is escaped."""
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    if isinstance(value, str):
        return html.escape(value, quote=False).replace("\n", "<br>")
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Sequence):
        return [_plain(item) for item in value]
    return value
