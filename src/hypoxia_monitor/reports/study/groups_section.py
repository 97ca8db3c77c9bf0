"""The groups of tolerance side by side, and the way to each faint (the paper's Figs 4 and 6)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.analysis.formats import clock, count
from hypoxia_monitor.analysis.statistics.cloud import Cloud, Values
from hypoxia_monitor.analysis.study.case import Case
from hypoxia_monitor.analysis.study.cohort import Cohort
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, EPOCH_S, Phase
from hypoxia_monitor.reports import plane
from hypoxia_monitor.reports.charts import GREY, INK, Chart, Panel, Spec, single, tint
from hypoxia_monitor.reports.page import Bullets, Figure, Folded, Note, Part, Section
from hypoxia_monitor.reports.session.tolerance_section import disagreement
from hypoxia_monitor.reports.study.comparison_section import comparison_table

_STYLES = plane.styles([phase.value for phase in Phase])
_MOST_POINTS = 600
_MOST_PANELS = 12
_NUMBERED = 10
_ROOM = 0.09
_APPROACH_S = 120.0
_LONGEST_TITLE = 30


class Plane(NamedTuple):
    """path: epochs to join and number in their order."""

    title: str
    clouds: dict[Phase, Cloud]
    path: Cloud | None = None


def groups_section(cohort: Cohort) -> list[Section]:
    disputes = [
        f"{name}: {disagreement(case.pattern, case.outcome)}"
        for name, case in cohort.cases.items()
        if case.disagrees
    ]
    parts: list[Part] = [Bullets(disputes)] if disputes else []
    if not cohort.groups:
        nothing = (
            "No recording has a tolerance. That takes a baseline and an exposure, both marked."
        )
        return [Section("Groups of tolerance", [*parts, nothing])]
    pooled = [
        Plane(
            f"{tolerance.capitalize()}, {count(len(members), 'recording')}",
            _pooled(list(members.values())),
        )
        for tolerance, members in cohort.groups.items()
    ]
    caption = (
        "The Pt-Ps plane of each group, as in Fig. 4 of the paper. A point is an epoch, and the "
        f"dashed line is the paper's {DEFAULT_THRESHOLD:g}. Crowded clouds are thinned evenly."
    )
    figures = _planes(pooled, caption)
    parts += figures or [plane.NO_PS]
    parts.append(comparison_table(cohort, "tolerance"))
    parts.append(
        Note(
            "Groups are by outcome where the recording settles it, and otherwise by the EEG. A "
            "measure that took part in assigning the groups differs between them by construction."
        )
    )
    for tolerance, members in cohort.groups.items():
        each = [Plane(name, case.clouds) for name, case in members.items()]
        if figures := _planes(each, f"Each recording of {tolerance} tolerance."):
            parts.append(Folded(f"Each recording of {tolerance} tolerance", figures))
    return [Section("Groups of tolerance", parts)]


def faints_section(cohort: Cohort) -> list[Section]:
    chart, panel = single("Seconds from the faint", "Pt", 340)
    faints = [(name, case, at) for name, case in cohort.cases.items() for at in case.faints]
    planes = []
    for name, case, faint_s in faints:
        cloud = Cloud.pooled(case.clouds.values())
        ends_s = cloud.start_s + EPOCH_S - faint_s
        near = (ends_s > -_APPROACH_S) & (ends_s < _APPROACH_S / 4)
        order = np.argsort(ends_s[near])
        panel.line(ends_s[near][order], cloud.pt[near][order], colour=tint(INK, 0.55), text=name)
        last = cloud.where((ends_s > -_NUMBERED * EPOCH_S) & (ends_s <= 0))
        planes.append(Plane(f"{name}, {clock(faint_s)}", case.clouds, last))
    panel.vertical(0, "fainted", dash="dot")
    panel.horizontal(DEFAULT_THRESHOLD, "the paper's line", GREY)
    panel.y_axis["rangemode"] = "tozero"
    caption = (
        f"The {_NUMBERED} epochs before each faint, joined in their order, as in "
        "Fig. 6 of the paper. They are numbered where there is room, and under the pointer."
    )
    course = Figure(chart, "Pt around each faint, drawn at the end of each valid epoch.")
    return [Section("Before each faint", [course, *_planes(planes, caption)])] if faints else []


def _pooled(cases: Sequence[Case]) -> dict[Phase, Cloud]:
    return {
        phase: Cloud.pooled(case.clouds[phase] for case in cases if phase in case.clouds)
        for phase in Phase
    }


def _planes(planes: list[Plane], caption: str) -> list[Figure]:
    drawn = [one for one in planes if any(np.isfinite(c.ps).any() for c in one.clouds.values())]
    starts = range(0, len(drawn), _MOST_PANELS)
    return [Figure(_grid(drawn[at : at + _MOST_PANELS]), caption) for at in starts]


def _grid(planes: list[Plane]) -> Chart:
    """All panels have the same axes, so that they can be compared by eye."""
    n_columns = 2 if planes[0].path is not None and len(planes) <= 4 else 3
    n_columns = min(n_columns, len(planes))
    n_rows = math.ceil(len(planes) / n_columns)
    chart = Chart(60 + 300 * n_rows, n_rows, n_columns, gap=84)
    chart.layout["margin"].update(t=56, r=20)
    everything = Cloud.pooled(cloud for one in planes for cloud in one.clouds.values())
    for panel, one in zip(chart.panels, planes, strict=False):
        panel.axes("Pt", "Ps")
        panel.title(
            one.title if len(one.title) <= _LONGEST_TITLE else f"…{one.title[-_LONGEST_TITLE:]}"
        )
        panel.x_axis["range"] = _limits(np.append(everything.pt, DEFAULT_THRESHOLD))
        panel.y_axis["range"] = _limits(everything.ps)
        _draw(panel, one)
    for panel in chart.panels[len(planes) :]:
        panel.x_axis["visible"] = panel.y_axis["visible"] = False
    return chart


def _limits(values: Values) -> list[float]:
    return [float(np.nanmin(values)) - 0.02, float(np.nanmax(values)) + 0.02]


def _draw(panel: Panel, one: Plane) -> None:
    # The exposure is drawn first, since its long cloud would hide the others.
    for phase in sorted(one.clouds, key=lambda phase: phase is not Phase.EXPOSURE):
        cloud, (colour, symbol) = one.clouds[phase], _STYLES[phase]
        step = len(cloud) // _MOST_POINTS + 1
        pt, ps = cloud.pt[::step].round(4), cloud.ps[::step].round(4)
        panel.points(pt, ps, phase.capitalize(), tint(colour, 0.5), 4, symbol)
    panel.vertical(DEFAULT_THRESHOLD, colour=GREY)
    if one.path is not None:
        order = np.argsort(one.path.start_s)
        pt, ps = one.path.pt[order], one.path.ps[order]
        style: Spec = {
            "mode": "lines+markers+text",
            "text": _legible_numbers(
                pt / np.ptp(panel.x_axis["range"]), ps / np.ptp(panel.y_axis["range"])
            ),
            "hovertext": list(range(1, len(pt) + 1)),
            "textposition": "top left",
            "cliponaxis": False,
            "marker": {"size": 8, "symbol": "arrow", "angleref": "previous"},
        }
        panel.line(pt, ps, "Before the faint", INK, 1, **style)


def _legible_numbers(across: Values, up: Values) -> list[str]:
    """The last, and those that have room. Places are in shares of the panel."""
    places = across + 1j * up
    shown: list[int] = []
    for at in (len(places) - 1, *range(len(places))):
        if at >= 0 and not (abs(places[shown] - places[at]) < _ROOM).any():
            shown.append(at)
    return [str(at + 1) if at in shown else "" for at in range(len(places))]
