"""The history report's tables as plain values."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from hypoxia_monitor.analysis.sheets import Record, Sheet, sheet_of
from hypoxia_monitor.analysis.statistics import energy
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.descriptive import describe
from hypoxia_monitor.analysis.statistics.ellipse import fit_ellipse
from hypoxia_monitor.analysis.statistics.periods import PERIODS
from hypoxia_monitor.analysis.statistics.states import Observation, by_state, reference_states
from hypoxia_monitor.reports import plane
from hypoxia_monitor.reports.history.cycle_section import CycleSearch


def history_sheets(observations: Sequence[Observation], search: CycleSearch) -> dict[str, Sheet]:
    models = ({"state": state, **_model(cloud)} for state, cloud in by_state(observations).items())
    days = ({"date": one.day, **asdict(one)} for one in search.daily)
    return {
        "recordings": sheet_of(
            f"date recording state epochs {plane.ELLIPSE_FIELDS} r_squared",
            map(_recording, observations),
        ),
        "states": sheet_of("state parameter recordings n mode mean sd cv", _states(observations)),
        "references": sheet_of("date eyes state pt ps distance", _references(observations)),
        "energy_model": sheet_of(f"state n {' '.join(energy.TERMS)} r_squared", models),
        "daily_energy": sheet_of("date mean error", days),
        "periods": sheet_of("period_days explained chance_level", _periods(search)),
    }


def _recording(observation: Observation) -> Record:
    cloud = observation.cloud
    return {
        "date": observation.day,
        "recording": observation.recording,
        "state": observation.state,
        "epochs": len(cloud),
        **plane.ellipse_record(fit_ellipse(cloud.pt, cloud.ps)),
        **_model(cloud),
    }


def _model(cloud: Cloud) -> Record:
    model = energy.fit_energy_model(cloud.pt, cloud.ps, cloud.energy)
    return asdict(model) | dict(zip(energy.TERMS, model.coefficients, strict=True)) if model else {}


def _states(observations: Sequence[Observation]) -> Iterator[Record]:
    for state, cloud in by_state(observations).items():
        n_recordings = sum(one.state == state for one in observations)
        for parameter, values in (("Pt", cloud.pt), ("Ps", cloud.ps)):
            found = describe(values)
            known = {"state": state, "parameter": parameter, "recordings": n_recordings}
            yield known | asdict(found) if found else known


def _references(observations: Sequence[Observation]) -> Iterator[Record]:
    """Over all days, without a date, and then for each. The distance is between the two."""
    for day in dict.fromkeys([None, *(one.day for one in observations)]):
        found = reference_states(one for one in observations if day in (None, one.day))
        centres = [(one.ellipse.pt, one.ellipse.ps) for one in found.values()]
        distance = math.dist(*centres) if len(centres) == 2 else None
        for eyes, reference in found.items():
            known = {"date": day, "eyes": eyes, "state": reference.state, "distance": distance}
            yield known | asdict(reference.ellipse)


def _periods(search: CycleSearch) -> Iterator[Record]:
    if scan := search.scan:
        for period, explained in zip(PERIODS.tolist(), scan.explained.tolist(), strict=True):
            yield {"period_days": period, "explained": explained, "chance_level": scan.chance_level}
