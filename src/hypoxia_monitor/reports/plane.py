"""Clouds and their ellipses in the Pt-Ps plane, as both structure-function papers draw them."""

from collections.abc import Mapping

from hypoxia_monitor.analysis.formats import MISSING, number
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.ellipse import TYPE_RATIO, Ellipse, fit_ellipse
from hypoxia_monitor.reports.charts import COLOURS, SYMBOLS, Panel, tint

ELLIPSE_COLUMNS = ("Centre Pt", "Centre Ps", "Half axes", "Angle", "SD ratio", "Variability")
ELLIPSE_FIELDS = "pt ps major minor angle_deg sd_ratio variability"
ELLIPSE_NOTE = (
    "An ellipse would hold 95 % of a normal cloud; its angle is that of the long axis from the Pt "
    f"axis. The SD ratio is SD(Ps) / SD(Pt). Variability is called spatial above {TYPE_RATIO:g}, "
    f"temporal below {1 / TYPE_RATIO:.2f} and mixed between: the types are the papers', the bounds "
    "are this project's."
)
NO_PS = (
    "Ps needs channels that are independent of one another; an average reference or bridged "
    "electrodes leave it undefined."
)

Style = tuple[str, str]


def styles(names: list[str]) -> dict[str, Style]:
    """A colour and a symbol for each name. No pair repeats within the first 64."""
    n = len(COLOURS)
    return {name: (COLOURS[i % n], SYMBOLS[(i + i // n) % n]) for i, name in enumerate(names)}


def draw_clouds(panel: Panel, clouds: Mapping[str, Cloud], style: Mapping[str, Style]) -> None:
    for name, cloud in clouds.items():
        colour, symbol = style[name]
        panel.points(cloud.pt, cloud.ps, name, tint(colour, 0.6), symbol=symbol)
    for name, cloud in clouds.items():
        if ellipse := fit_ellipse(cloud.pt, cloud.ps):
            panel.line(*ellipse.outline(), name, style[name][0], width=2, hoverinfo="skip")


def ellipse_record(ellipse: Ellipse | None) -> dict[str, object]:
    return {name: getattr(ellipse, name, None) for name in ELLIPSE_FIELDS.split()}


def ellipse_cells(ellipse: Ellipse | None) -> list[str]:
    if ellipse is None:
        return [MISSING] * len(ELLIPSE_COLUMNS)
    return [
        number(ellipse.pt),
        number(ellipse.ps),
        f"{ellipse.major:.3f}, {ellipse.minor:.3f}",
        f"{ellipse.angle_deg:.0f}°",
        number(ellipse.sd_ratio, 2),
        ellipse.variability,
    ]
