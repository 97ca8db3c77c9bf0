"""Whether the flashes raised the EEG's response above that of the controls, locked or not."""

from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from scipy.stats import false_discovery_control

from hypoxia_monitor.analysis.statistics.wilcoxon import rank_sum
from hypoxia_monitor.companions.photic.maths.orders import Order
from hypoxia_monitor.companions.photic.photic_study import Trial
from hypoxia_monitor.companions.shared.pages import SIGNIFICANT, grouped
from hypoxia_monitor.companions.shared.study import Part

_MEASURES = ("prominence", "mean_index")
# With fewer on each side, the rank-sum test cannot reach p < 0.05.
LEAST_TRAINS = 4


class ControlTest(NamedTuple):
    """flashes, control: medians. q: p adjusted over all tests of the same file and phase."""

    part: Part
    rate_hz: float
    order: Order
    measure: str
    n_trains: int
    n_controls: int
    flashes: float
    control: float
    p: float
    q: float = 1.0

    @property
    def shows_response(self) -> bool:
        return self.q < SIGNIFICANT and self.flashes > self.control


def against_controls(trials: Sequence[Trial]) -> list[ControlTest]:
    found = []
    for own in grouped(trials, lambda trial: trial.part).values():
        if tests := list(_tests(own)):
            adjusted = false_discovery_control([test.p for test in tests]).tolist()
            found += [test._replace(q=q) for test, q in zip(tests, adjusted, strict=True)]
    return found


def _tests(trials: Sequence[Trial]) -> Iterator[ControlTest]:
    """A train counts once, as the mean of its channels. So does a control that served twice."""
    cells = grouped(trials, lambda trial: (trial.part, trial.rate_hz, trial.locking.order))
    for key, cell in cells.items():
        trains = grouped(cell, lambda trial: round(trial.train.start_s)).values()
        controls = grouped(
            (t for t in cell if t.control), lambda t: round(t.control_s or 0)
        ).values()
        for measure in _MEASURES if min(len(trains), len(controls)) >= LEAST_TRAINS else ():
            lit = [fmean(getattr(trial.locking, measure) for trial in own) for own in trains]
            unlit = [fmean(getattr(trial.control, measure) for trial in own) for own in controls]
            if result := rank_sum(lit, unlit):
                medians = median(lit), median(unlit)
                yield ControlTest(*key, measure, len(lit), len(unlit), *medians, result.p)
