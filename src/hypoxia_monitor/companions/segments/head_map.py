"""A value at each electrode, drawn over the scalp as seen from above."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.reports.charts import INK, Panel

_MIN_SITES = 6
_GRID = np.linspace(-1.15, 1.15, 47)
_REACH = 0.6  # of the head's radius: further from every electrode, nothing is known


@cache
def positions() -> dict[str, tuple[float, float]]:
    """Each site's place, with the vertex at 0, the nose up, and Fpz, T3 and Oz at radius 1."""
    from mne.channels import make_standard_montage

    places = {}
    for label, (x, y, z) in make_standard_montage("easycap-M1").get_positions()["ch_pos"].items():
        radius, angle = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
        places[site_of(label) or label] = (radius * np.cos(angle), radius * np.sin(angle))
    return places


def can_map(names: list[str]) -> bool:
    places = np.array([positions()[name] for name in names if name in positions()])
    return len(places) >= _MIN_SITES and bool(places.std(axis=0).min() > 0.05)


def draw_head(
    panel: Panel, values: Mapping[str, float], unit: str, span: tuple[float, float], legend: bool
) -> None:
    """span: of the colour scale, which only a head with `legend` shows."""
    names = [name for name, value in values.items() if name in positions() and np.isfinite(value)]
    if can_map(names):
        places, known = np.array([positions()[n] for n in names]), [values[n] for n in names]
        grid = np.stack(np.meshgrid(_GRID, _GRID), axis=-1).reshape(-1, 2)
        field = RBFInterpolator(places, known, kernel="linear")(grid)
        field[(np.hypot(*grid.T) > _GRID[-1]) | (cdist(grid, places).min(axis=1) > _REACH)] = np.nan
        style = {"zmin": span[0], "zmax": span[1], "showscale": legend, "hoverinfo": "skip"}
        panel.heatmap(_GRID, _GRID, field.reshape(_GRID.size, -1), unit, zsmooth="best", **style)
        hover = [f"{name}: {value:.3g}" for name, value in zip(names, known, strict=True)]
        dot = {"color": "white", "size": 5, "line": {"color": INK, "width": 1}}
        panel.points(places[:, 0], places[:, 1], text=hover, hoverinfo="text", marker=dot)
    turn, radius = np.linspace(0, 2 * np.pi, 73), _GRID[-1]
    panel.line(radius * np.cos(turn), radius * np.sin(turn), colour=INK, width=3, hoverinfo="skip")
    panel.line([-0.15, 0, 0.15], [radius, radius + 0.16, radius], colour=INK, hoverinfo="skip")
    panel.x_axis.update(visible=False, range=[-1.25, 1.25])
    panel.y_axis.update(visible=False, range=[-1.25, 1.35], scaleanchor=panel.x)
