"""The first screen: the person at rest over time, and the latest recording against the others."""

from collections.abc import Sequence

import numpy as np

from hypoxia_monitor.analysis.formats import MISSING, count, number, percent
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.descriptive import Description, describe
from hypoxia_monitor.analysis.statistics.ellipse import MIN_EPOCHS
from hypoxia_monitor.analysis.statistics.energy import fit_energy_model
from hypoxia_monitor.analysis.statistics.periods import Finding
from hypoxia_monitor.analysis.statistics.states import Observation
from hypoxia_monitor.reports import charts
from hypoxia_monitor.reports.charts import Chart
from hypoxia_monitor.reports.history import cycle_section
from hypoxia_monitor.reports.page import Bullets, Figure, Part, Section, Tile, Tiles

_MIN_FOR_SPREAD = 3


def summary_section(
    rest: Sequence[Observation], search: cycle_section.CycleSearch, warnings: Sequence[str]
) -> Section:
    """rest: the observations of the resting state, in order of time."""
    usable = [one for one in rest if len(one.cloud) >= MIN_EPOCHS]
    spread = _between_recordings(usable)
    tiles = [_usual(rest, spread), _latest(usable), _model(rest), _cycle(search)]
    sentences = [*warnings, _variation(rest[0].state, spread), cycle_section.verdict(search)]
    parts: list[Part] = [Tiles(tiles), Bullets(sentences)]
    return Section("Summary", [*parts, _figure(usable)] if len(usable) > 1 else parts)


def _between_recordings(observations: Sequence[Observation]) -> Description | None:
    means = np.array([one.cloud.pt.mean() for one in observations])
    return describe(means) if means.size >= _MIN_FOR_SPREAD else None


def _usual(rest: Sequence[Observation], spread: Description | None) -> Tile:
    label = f"Pt, {rest[0].state}"
    if spread is None:
        mean = Cloud.pooled(one.cloud for one in rest).pt.mean()
        return Tile(label, number(mean), f"mean of {count(len(rest), 'recording')}")
    return Tile(label, number(spread.mean), f"SD {spread.sd:.3f} over {spread.n} recordings")


def _latest(observations: Sequence[Observation]) -> Tile:
    if not observations or observations[-1].day is None:
        return Tile("Latest Pt", MISSING, "no dated recording")
    latest, earlier = observations[-1], _between_recordings(observations[:-1])
    label, pt = f"Pt on {latest.day}", float(latest.cloud.pt.mean())
    if earlier is None or not earlier.sd:
        return Tile(label, number(pt), "the latest recording")
    distance = (pt - earlier.mean) / earlier.sd
    side = "above" if distance > 0 else "under"
    return Tile(label, number(pt), f"{abs(distance):.1f} SD {side} the mean of the earlier ones")


def _model(rest: Sequence[Observation]) -> Tile:
    cloud = Cloud.pooled(one.cloud for one in rest)
    model = fit_energy_model(cloud.pt, cloud.ps, cloud.energy)
    if model is None:
        return Tile("Energy model", MISSING, "too little data")
    return Tile("Energy model", f"R² {number(model.r_squared)}", count(model.n, "epoch"))


def _cycle(search: cycle_section.CycleSearch) -> Tile:
    if search.scan is None:
        return Tile("Cycle", MISSING, "too few days")
    found = search.scan.finding is Finding.CYCLE
    value = f"{search.scan.best.period} days" if found else "None found"
    return Tile("Cycle", value, f"from {len(search.daily)} days with a recording")


def _variation(state: str, spread: Description | None) -> str:
    if spread is None:
        return (
            f"To say how Pt varies between recordings takes {_MIN_FOR_SPREAD} of them, each with "
            f"{MIN_EPOCHS} valid epochs of “{state}”."
        )
    return (
        f"In the state “{state}”, mean Pt varies from recording to recording by "
        f"{percent(spread.cv)} (coefficient of variation)."
    )


def _figure(observations: Sequence[Observation]) -> Figure:
    days = [one.day for one in observations]
    by_date = None not in days and len(set(days)) > 1
    places = [str(day) for day in days] if by_date else list(range(1, len(days) + 1))
    chart = Chart(380, rows=2, share_x=True)
    chart.layout["margin"]["t"] = 12
    upper, lower = chart.panels
    upper.axes("", "Pt")
    lower.axes("" if by_date else "Recording", "Ps")
    if not by_date:
        lower.x_axis["dtick"] = upper.x_axis["dtick"] = 1 + len(days) // 20
    names = [one.recording for one in observations]
    for panel, parameter, colour in ((upper, "pt", charts.BLUE), (lower, "ps", charts.GREEN)):
        found = [describe(getattr(one.cloud, parameter)) for one in observations]
        means, sds = np.array([(one.mean, one.sd) if one else (np.nan,) * 2 for one in found]).T
        errors = {"array": sds, "width": 0, "thickness": 1}
        panel.points(places, means, colour=colour, size=7, error_y=errors, text=names)
        if any(found):
            panel.horizontal(float(np.nanmean(means)), colour=charts.GREY, dash="dot")
    caption = f"Mean and SD of each recording in the state “{observations[0].state}”."
    return Figure(chart, caption)
