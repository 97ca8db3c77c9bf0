"""The energy model and the distribution of energy."""

from collections.abc import Sequence

import numpy as np

from hypoxia_monitor.analysis.formats import MISSING, number
from hypoxia_monitor.analysis.statistics import energy
from hypoxia_monitor.analysis.statistics.cloud import Cloud, complete
from hypoxia_monitor.analysis.statistics.states import Observation, by_state
from hypoxia_monitor.reports import charts
from hypoxia_monitor.reports.charts import single, tint
from hypoxia_monitor.reports.page import Figure, Part, Section, Table

_MAX_POINTS = 3000
_MODEL = (
    "Energy is the mean square of the normalised EEG: 1 for noise, and the higher the more the "
    "channels move together. The model is a0 + a1 Pt + a2 Ps + a12 Pt Ps + a11 Pt² + a22 Ps², "
    "with coefficients that sum to 1. The paper found an R² of 0.988."
)


def energy_section(observations: Sequence[Observation], state: str) -> Section:
    clouds = by_state(observations)
    models = {
        name: energy.fit_energy_model(cloud.pt, cloud.ps, cloud.energy)
        for name, cloud in clouds.items()
    }
    parts: list[Part] = [_MODEL]
    if any(models.values()):
        rows = [[name, *_cells(model)] for name, model in models.items()]
        parts.append(Table(["State", "Epochs", *energy.TERMS, "R²"], rows))
    if unfitted := [f"“{name}”" for name, model in models.items() if model is None]:
        parts.append(
            f"The model is not fitted to {', '.join(unfitted)}: it needs "
            f"{energy.MIN_MODEL_EPOCHS} different epochs that have Ps."
        )
    if model := models[state]:
        parts.append(_model_figure(clouds[state], model, state))
    return Section("Energy", [*parts, _distribution(clouds[state], state)])


def _cells(model: energy.EnergyModel | None) -> list[str]:
    if model is None:
        return [MISSING] * (len(energy.TERMS) + 2)
    return [str(model.n), *(number(a, 2) for a in model.coefficients), number(model.r_squared)]


def _model_figure(cloud: Cloud, model: energy.EnergyModel, state: str) -> Figure:
    pt, ps, measured = complete(cloud.pt, cloud.ps, cloud.energy)
    chart, panel = single("Measured energy", "Predicted energy", 320)
    chart.layout["margin"]["t"] = 12
    every = -(-pt.size // _MAX_POINTS)
    colour = tint(charts.BLUE, 0.5)
    panel.points(measured[::every], model.predict(pt, ps)[::every], colour=colour, size=5)
    ends = [measured.min(), measured.max()]
    panel.line(ends, ends, colour=charts.INK, width=1, dash="dash")
    thinned = f" One epoch in {every} is drawn." if every > 1 else ""
    return Figure(chart, f"The model for “{state}”. On the dashed line it is exact.{thinned}")


def _distribution(cloud: Cloud, state: str) -> Part:
    fit = energy.fit_beta_prime(cloud.energy)
    if fit is None:
        return (
            f"No distribution is fitted to the energy of “{state}”: that needs "
            f"{energy.MIN_DISTRIBUTION_EPOCHS} different epochs that have Ps."
        )
    (values,) = complete(cloud.energy)
    density, edges = np.histogram(values, min(60, round(1.5 * values.size**0.5)), density=True)
    chart, panel = single("Energy", "Density", 300)
    panel.bars((edges[1:] + edges[:-1]) / 2, density, "Epochs", charts.SKY)
    grid = np.linspace(edges[0], edges[-1], 200)
    panel.line(grid, fit.density(grid), "Beta distribution of the second kind", charts.INK, 2)
    chart.layout["bargap"] = 0.05
    caption = (
        f"The energy of “{state}”, fitted by maximum likelihood: shapes u = {fit.u:.1f} and "
        f"v = {fit.v:.1f}. The two cumulative distributions differ by {fit.misfit:.2f} at most."
    )
    return Figure(chart, caption)
