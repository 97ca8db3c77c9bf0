"""The person's states in the Pt-Ps plane: pooled, and recording by recording."""

import math
from collections import Counter
from collections.abc import Sequence

from hypoxia_monitor.analysis.formats import MISSING, count, number, percent
from hypoxia_monitor.analysis.statistics.cloud import Cloud, Values
from hypoxia_monitor.analysis.statistics.descriptive import BIN_WIDTH, describe, plane_histogram
from hypoxia_monitor.analysis.statistics.ellipse import MIN_EPOCHS, Ellipse, fit_ellipse
from hypoxia_monitor.analysis.statistics.energy import fit_energy_model
from hypoxia_monitor.analysis.statistics.states import (
    Eyes,
    Observation,
    Reference,
    by_state,
    eyes_of,
    reference_states,
)
from hypoxia_monitor.reports import charts, plane
from hypoxia_monitor.reports.charts import Chart, Panel, single, tint
from hypoxia_monitor.reports.page import Figure, Folded, Note, Part, Section, Table

_MAX_UNFOLDED = 45
_NO_ELLIPSE = f"There is no ellipse: one needs {MIN_EPOCHS} epochs that have Ps. {plane.NO_PS}"


def states_section(observations: Sequence[Observation]) -> Section:
    clouds = by_state(observations)
    counts = Counter(observation.state for observation in observations)
    columns = ["State", "Recordings", "Epochs", *["Mode", "Mean", "SD", "CV"] * 2]
    rows = [
        [state, str(counts[state]), str(len(cloud)), *_cells(cloud.pt), *_cells(cloud.ps)]
        for state, cloud in clouds.items()
    ]
    table = Table(columns, rows, "All epochs of each state", [("", 3), ("Pt", 4), ("Ps", 4)])
    return Section("States", [table, _states_figure(observations), *_references(observations)])


def _cells(values: Values) -> list[str]:
    found = describe(values)
    if found is None:
        return [MISSING] * 4
    return [number(found.mode, 2), number(found.mean), number(found.sd), percent(found.cv, 1)]


def _ellipse(cloud: Cloud) -> Ellipse | None:
    return fit_ellipse(cloud.pt, cloud.ps)


def _states_figure(observations: Sequence[Observation]) -> Part:
    clouds = by_state(observations)
    pooled = {state: found for state, cloud in clouds.items() if (found := _ellipse(cloud))}
    if not pooled:
        return _NO_ELLIPSE
    chart, panel = single("Pt", "Ps", 440)
    for state, (colour, symbol) in plane.styles(list(pooled)).items():
        own = [(one.recording, _ellipse(one.cloud)) for one in observations if one.state == state]
        if centres := [(found.pt, found.ps, name) for name, found in own if found]:
            pt, ps, names = zip(*centres, strict=True)
            panel.points(pt, ps, state, colour, 8, symbol, text=names)
        panel.line(*pooled[state].outline(), state, colour, hoverinfo="skip")
    ends = [reference.ellipse for reference in reference_states(observations).values()]
    if ends:
        pt, ps = zip(*((end.pt, end.ps) for end in ends), strict=True)
        panel.points(pt, ps, "Reference state", charts.INK, 16, "star")
    return Figure(chart, "The mean of each recording, and the ellipse of all epochs of each state.")


def _references(observations: Sequence[Observation]) -> list[Part]:
    overall = reference_states(observations)
    rule = (
        "Two states serve as references, by their distance from Pt = Ps = 0: the least with eyes "
        "closed, and the greatest with eyes open. They span the person's range. A baseline "
        "counts as eyes closed."
    )
    if not overall:
        return [f"{rule} Neither was found: name the states “eyes closed” and “eyes open”."]
    if lacking := [eyes for eyes in Eyes if eyes not in overall]:
        rule += f" There is no state with eyes {lacking[0]}."
    columns = ["Day", "Eyes closed", "Pt", "Ps", "Eyes open", "Pt", "Ps", "Distance"]
    parts: list[Part] = [rule, Table(columns, [["All", *_reference_cells(overall)]])]
    days = dict.fromkeys(one.day for one in observations if one.day)
    with_eyes = {
        day: [o for o in observations if o.day == day and eyes_of(o.state)] for day in days
    }
    rows = [
        [str(day), *_reference_cells(reference_states(own))]
        for day, own in with_eyes.items()
        if len(by_state(own)) > 1
    ]
    return (
        [*parts, Folded("Reference states of each day", [Table(columns, rows)])] if rows else parts
    )


def _reference_cells(references: dict[Eyes, Reference]) -> list[str]:
    cells, centres = [], []
    for eyes in Eyes:
        if found := references.get(eyes):
            cells += [found.state, number(found.ellipse.pt), number(found.ellipse.ps)]
            centres.append((found.ellipse.pt, found.ellipse.ps))
        else:
            cells += [MISSING] * 3
    return [*cells, number(math.dist(*centres) if len(centres) == 2 else None)]


def recordings_section(observations: Sequence[Observation], rest: Sequence[Observation]) -> Section:
    rows = [_row(observation) for observation in observations]
    columns = ["Date", "Recording", "State", "Epochs", *plane.ELLIPSE_COLUMNS, "R²"]
    table = Table(columns, rows)
    listing = Folded("Each recording and state", [table]) if len(rows) > _MAX_UNFOLDED else table
    note = Note(f"{plane.ELLIPSE_NOTE} R² is that of the energy model, fitted to the one row.")
    return Section("Recordings", [*_resting_plane(rest), listing, note])


def _row(observation: Observation) -> list[str]:
    cloud = observation.cloud
    model = fit_energy_model(cloud.pt, cloud.ps, cloud.energy)
    return [
        str(observation.day or MISSING),
        observation.recording,
        observation.state,
        str(len(cloud)),
        *plane.ellipse_cells(_ellipse(cloud)),
        number(model.r_squared if model else None),
    ]


def _resting_plane(rest: Sequence[Observation]) -> list[Part]:
    ellipses = [(one, found) for one in rest if (found := _ellipse(one.cloud))]
    cloud = Cloud.pooled(one.cloud for one in rest)
    histogram = plane_histogram(cloud.pt, cloud.ps)
    if not ellipses or histogram is None:
        return [_NO_ELLIPSE]
    chart = Chart(400, columns=2)
    left, right = (panel.axes("Pt", "Ps") for panel in chart.panels)
    _draw_ellipses(left, ellipses)
    right.heatmap(histogram.pt, histogram.ps, 100 * histogram.shares, "% of epochs")
    right.x_axis["matches"], right.y_axis["matches"] = left.x, left.y
    types = Counter(found.variability for _, found in ellipses).most_common()
    listed = ", ".join(f"{kind} in {n}" for kind, n in types)
    caption = (
        f"The state “{rest[0].state}”. Left: the ellipse of each recording. Right: all epochs in "
        f"bins of {BIN_WIDTH}; the fullest is at Pt {histogram.mode[0]:.2f}, "
        f"Ps {histogram.mode[1]:.2f}."
    )
    words = f"Of {count(len(ellipses), 'recording')} of this state, variability is {listed}."
    return [Figure(chart, caption), words]


def _draw_ellipses(panel: Panel, ellipses: list[tuple[Observation, Ellipse]]) -> None:
    faint = tint(charts.BLUE, max(0.3, 1 / len(ellipses) ** 0.4))
    for observation, ellipse in ellipses:
        is_latest = observation is ellipses[-1][0] and observation.day is not None
        style = ("Latest", charts.VERMILION, 2.5) if is_latest else ("One recording", faint, 1.2)
        pt, ps = ellipse.outline()
        panel.line(pt, ps, *style, text=observation.recording, hoverinfo="text")
