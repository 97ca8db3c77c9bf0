"""A session's values against time, as the report's figures and tables take them."""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics.cloud import Values, in_spans
from hypoxia_monitor.analysis.statistics.descriptive import median
from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S
from hypoxia_monitor.files.signals import SignalType

_OF_BREATHING = (SignalType.GAS, SignalType.BREATHING, SignalType.SPO2)
_FEW = 30


class Series(NamedTuple):
    """step_s: values that are further apart than this have a gap between them."""

    label: str
    times_s: Values
    values: Values
    step_s: float

    @property
    def name(self) -> str:
        return self.label.rsplit(" (", 1)[0]

    def broken_at_gaps(self) -> tuple[Values, Values]:
        gaps = np.flatnonzero(np.diff(self.times_s) > 1.5 * self.step_s) + 1
        return np.insert(self.times_s / 60, gaps, np.nan), np.insert(self.values, gaps, np.nan)


def eeg_series(facts: SessionFacts) -> list[Series]:
    cloud, epoch_s = facts.cloud, facts.analysis.settings.epoch_s
    columns = {"Pt": cloud.pt, "Ps": cloud.ps, "Rsf (ms)": cloud.rsf_ms, "Asf": cloud.asf}
    return present(columns, cloud.start_s + epoch_s / 2, epoch_s)


def vital_series(facts: SessionFacts) -> list[Series]:
    readings = [(one.time_s, one.spo2, one.pulse) for one in facts.vitals]
    times_s, spo2, pulse = np.array(readings, dtype=float).reshape(-1, 3).T
    columns = {"SpO2 (%)": spo2, "Pulse (/min)": pulse}
    return present(columns, times_s, max(usual_step_s(times_s), STALE_AFTER_S))


def signal_series(facts: SessionFacts, *, of_breathing: bool | None = None) -> list[Series]:
    """The other slow signals. A few readings, as of a cuff, are joined however far apart."""
    return [
        Series(
            f"{trend.name} ({trend.unit})" if trend.unit else trend.name,
            trend.times_s,
            trend.values,
            max(usual_step_s(trend.times_s), STALE_AFTER_S) if len(trend.values) > _FEW else np.inf,
        )
        for trend in facts.trends
        if of_breathing in (None, trend.type in _OF_BREATHING)
    ]


def all_series(facts: SessionFacts) -> list[Series]:
    return eeg_series(facts) + vital_series(facts) + signal_series(facts)


def usual_step_s(times_s: Values) -> float:
    return median(np.diff(times_s)) or 0.0


def present(columns: dict[str, Values], times_s: Values, step_s: float) -> list[Series]:
    return [
        Series(label, times_s, values, step_s)
        for label, values in columns.items()
        if np.isfinite(values).any()
    ]


def baseline_level(facts: SessionFacts, series: Series) -> float | None:
    return median(series.values[in_spans(series.times_s, facts.baseline_spans)])
