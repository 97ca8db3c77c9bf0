"""One file's results, drafted in its folder as they come."""

import json
from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict
from pathlib import Path

from hypoxia_monitor.analysis.batch.jobs import Job
from hypoxia_monitor.analysis.batch.pool import OnProgress, run_each
from hypoxia_monitor.analysis.batch.summary_rows import EpochTally, Outcome, alarm_figures
from hypoxia_monitor.analysis.offline.alarm_spans import AlarmLog
from hypoxia_monitor.analysis.offline.epoch_rows import EPOCH_COLUMNS, EpochRows
from hypoxia_monitor.analysis.offline.overrides import limits_for
from hypoxia_monitor.analysis.offline.recording_run import run_recording, threshold_notes
from hypoxia_monitor.analysis.offline.rounding import NO_PS
from hypoxia_monitor.analysis.offline.subjects import subject_of
from hypoxia_monitor.core.alarms.kinds import Condition
from hypoxia_monitor.core.results import (
    Calibration,
    ChannelState,
    Epoch,
    Judgement,
    Quality,
    Result,
    Scale,
)
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.files.outputs import Drafts, remove_partials
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_spans
from hypoxia_monitor.files.writers.csv_table import open_table
from hypoxia_monitor.version import VERSION

_FORMAT_VERSION = 1
_PROVENANCE = "analysis.json"
_TABLES = {
    "epochs": EPOCH_COLUMNS,
    "alarms": ("start_s", "end_s", "kind", "priority"),
    "judgements": ("time_s", "alarm_pt", "threshold"),
    "phases": ("phase", "start_s", "end_s"),
    "left_out": ("start_s", "site"),
}


def files_of(job: Job) -> list[Path]:
    return [*(job.folder / f"{name}.csv" for name in _TABLES), job.folder / _PROVENANCE]


def run_jobs(
    jobs: list[Job], n_processes: int | None, on_progress: OnProgress
) -> Generator[Outcome, None, None]:
    """Each outcome as soon as it is there. `on_progress` gets the number of files done."""
    with closing(run_each(_analyze, jobs, n_processes, on_progress)) as running:
        for index, result in running:
            yield Outcome(jobs[index], result) if isinstance(result, str) else result


def tidy(job: Job) -> None:
    """Remove the drafts that were not published, and the folder if that was all."""
    with suppress(OSError):
        for path in files_of(job):
            remove_partials(path)
        job.folder.rmdir()


def _analyze(job: Job, on_progress: OnProgress | None) -> Outcome:
    recording, settings = job.choices.open(job.path)
    with ExitStack() as stack:
        folder = _Folder(job, recording, settings.epoch_s, stack)
        for result in run_recording(recording, settings, job.choices.limits, on_progress):
            folder.push(result)
        return folder.finish(settings)


class _Folder:
    def __init__(self, job: Job, recording: Recording, epoch_s: float, stack: ExitStack) -> None:
        self._job, self._recording = job, recording
        self._drafts = drafts = stack.enter_context(Drafts())
        self._writers = {
            name: stack.enter_context(open_table(drafts.of(job.folder / f"{name}.csv"), columns))
            for name, columns in _TABLES.items()
        }
        self._epochs = EpochRows(recording, epoch_s, subject_of(recording))
        self._alarms, self._tally = AlarmLog(recording), EpochTally()
        self._is_judged = self._lacks_ps = False
        self._calibration: Calibration | None = None
        self._scale: Scale | None = None
        self._first_quality: Quality | None = None

    def push(self, result: Result) -> None:
        match result:
            case Judgement():
                self._write("judgements", [result])
                self._is_judged = True
            case Epoch():
                self._writers["epochs"](self._epochs.row(result))
                self._tally.push(result, self._epochs.phase(result))
                self._lacks_ps |= result.valid and result.ps is None
                for site in result.left_out:
                    self._writers["left_out"]((result.start_s, site))
            case Condition():
                self._alarms.push(result)
            case Calibration():
                self._calibration = result
            case Scale():
                self._scale = result
            case Quality():
                self._first_quality = self._first_quality or result

    def finish(self, settings: PipelineSettings) -> Outcome:
        alarms = self._alarms.spans()
        self._write("alarms", alarms)
        self._write("phases", phase_spans(self._recording))
        notes = [*self._recording.notes, *self._montage_notes()]
        notes += threshold_notes(settings, self._calibration)
        notes += [NO_PS] if self._lacks_ps else []
        self._write_provenance(settings, notes)
        figures = {"duration_s": self._recording.duration_s, **self._tally.figures()}
        # A count of 0 would say that all was well.
        if self._is_judged and self._calibration:
            figures |= alarm_figures(alarms, self._calibration)
        return Outcome(self._job, None, figures, notes, self._drafts)

    def _write(self, table: str, items: Iterable[object]) -> None:
        for item in items:
            self._writers[table]([getattr(item, column) for column in _TABLES[table]])

    def _montage_notes(self) -> list[str]:
        channels = self._first_quality.channels if self._first_quality else ()
        missing = [each.site for each in channels if each.state is ChannelState.MISSING]
        return [f"Analysed without {', '.join(missing)}."] if missing else []

    def _write_provenance(self, settings: PipelineSettings, notes: list[str]) -> None:
        recording = self._recording
        provenance = {
            "format_version": _FORMAT_VERSION,
            "software_version": VERSION,
            "file": str(self._job.path),
            "origin": recording.origin,
            "sfreq": recording.source.sfreq,
            "settings": asdict(settings),
            "limits": asdict(limits_for(recording, self._job.choices.limits)),
            "scale": self._scale and asdict(self._scale),
            "calibration": self._calibration and asdict(self._calibration),
            "notes": notes,
        }
        text = f"{json.dumps(provenance, indent=2)}\n"
        self._drafts.write_text(self._job.folder / _PROVENANCE, text)
