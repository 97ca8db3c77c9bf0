"""One row of figures for each file."""

import statistics
from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from hypoxia_monitor.analysis.batch.jobs import Job
from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.results import Calibration, Epoch
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.files.outputs import Drafts
from hypoxia_monitor.files.writers.csv_table import plain_signs, write_table

_MEASURES = ("pt", "ps", "rsf_ms")
_COLUMNS = (
    *("file", "folder", "error", "duration_s", "epochs", "valid_epochs"),
    *("threshold", "threshold_origin"),
    *("presyncope_alarms", "first_presyncope_s", "high_alarms", "medium_alarms"),
    *(f"{scope}_{measure}" for scope in ("median", *Phase) for measure in _MEASURES),
    "notes",
)


@dataclass(frozen=True)
class Outcome:
    """figures: by column of the summary; empty after an error. drafts: the files to publish."""

    job: Job
    error: str | None = None
    figures: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    drafts: Drafts = field(default_factory=Drafts)


class EpochTally:
    """Counts, and medians of the valid epochs, overall and by phase."""

    def __init__(self) -> None:
        self._n_epochs = self._n_valid = 0
        self._values: dict[str, array[float]] = defaultdict(lambda: array("d"))

    def push(self, epoch: Epoch, phase: Phase | None) -> None:
        self._n_epochs += 1
        self._n_valid += epoch.valid
        for measure in _MEASURES if epoch.valid else ():
            if (value := getattr(epoch, measure)) is not None:
                self._values[f"median_{measure}"].append(value)
                if phase:
                    self._values[f"{phase}_{measure}"].append(value)

    def figures(self) -> dict[str, object]:
        medians = {column: statistics.median(values) for column, values in self._values.items()}
        return {"epochs": self._n_epochs, "valid_epochs": self._n_valid, **medians}


def alarm_figures(alarms: list[AlarmSpan], calibration: Calibration) -> dict[str, object]:
    presyncope = [alarm.start_s for alarm in alarms if alarm.kind is Kind.PRESYNCOPE]
    return {
        "threshold": calibration.threshold,
        "threshold_origin": calibration.origin,
        "presyncope_alarms": len(presyncope),
        "first_presyncope_s": min(presyncope, default=None),
        "high_alarms": sum(alarm.priority is Priority.HIGH for alarm in alarms),
        "medium_alarms": sum(alarm.priority is Priority.MEDIUM for alarm in alarms),
    }


def write_summary(path: Path, outcomes: Iterable[Outcome]) -> None:
    write_table(path, _COLUMNS, map(_row, outcomes))


def _row(outcome: Outcome) -> list[object]:
    cells = {
        "file": str(outcome.job.path),
        "folder": None if outcome.error else outcome.job.folder.name,
        "error": outcome.error and plain_signs(outcome.error),
        "notes": plain_signs(*outcome.notes),
        **outcome.figures,
    }
    return [cells.get(column) for column in _COLUMNS]
