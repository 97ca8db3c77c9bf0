"""A study from start to finish, as the person at the terminal sees it."""

from pathlib import Path

from hypoxia_monitor.analysis.formats import count
from hypoxia_monitor.analysis.study.case import Case, Plan
from hypoxia_monitor.analysis.study.cohort import run_study
from hypoxia_monitor.analysis.study.inputs import find_recordings
from hypoxia_monitor.cli import console
from hypoxia_monitor.cli.options import comma_list
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.logged_vitals import check_one_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.outputs import check_replaceable, make_folder
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.reports.study.study_result import FILES, Study


def numbers(thresholds: str | None) -> list[float] | None:
    items = comma_list(thresholds)
    try:
        return None if items is None else [float(item) for item in items if item]
    except ValueError as error:
        raise InputError(
            f"--thresholds {thresholds!r} is not a list of numbers. Write it like 0.1,0.125,0.15."
        ) from error


def given_recordings(files: list[Path], stored: bool, data_dir: Path | None) -> list[Path]:
    folder = DataFolder.at(data_dir)
    if not files and not stored:
        raise InputError("No recordings are given. Name files or folders, or use --stored.")
    return [*map(folder.locate, files), *(_stored(folder) if stored else [])]


def _stored(folder: DataFolder) -> list[Path]:
    from hypoxia_monitor.monitor.storage.catalog import reading

    records = []
    if folder.database.exists():
        with reading(folder.database) as catalog:
            records = catalog.sessions()
    live = [record.view.id for record in records if record.view.origin is Origin.LIVE]
    if not live:
        raise InputError(
            f"{folder.root} holds no sessions recorded from people. Name the right folder with "
            "--data-dir, or give the ids of demos and replays."
        )
    return list(map(folder.recording, live))


def write_study(
    given: list[Path],
    tables: list[Path],
    plan: Plan,
    participants: Path | None,
    out: Path,
    n_processes: int | None,
) -> bool:
    """Whether every recording could be used. The report names those that could not."""
    outputs = [out / name for name in FILES]
    for path in (*given, *tables):
        if path.resolve() in map(Path.resolve, outputs):
            raise InputError(f"The results would overwrite {path}. Choose another --out.")
    paths, notes = find_recordings(given, [*tables, out, *outputs])
    check_one_recording(plan.choices.reading, len(paths))
    if out.is_file():
        raise InputError(f"{out} is a file. Give --out a folder.")
    make_folder(out)
    check_replaceable(outputs)
    shown: list[str] = []

    def show(name: str, case: Case | str) -> None:
        shown.append(name)
        _show(f"[{len(shown)}/{len(paths)}] {name}", case)

    with console.progress("Analysing", total=len(paths)) as on_progress:
        study = Study(run_study(paths, plan, participants, notes, n_processes, on_progress, show))
        report = study.save(out)[-1]
    console.say("\n".join([*study.summary, f"Report: {report}"]))
    return not study.failures


def _show(label: str, case: Case | str) -> None:
    if isinstance(case, str):
        console.fail(f"{label}: {case}")
        return
    score = case.scores[case.own]
    leads = ["faint missed" if at is None else f"lead {at:.0f} s" for at in score.leads_s]
    tolerance = [f"{case.tolerance} tolerance"] if case.tolerance else []
    is_judged = any(score.hours.values())
    alarms = count(score.false_alarms, "false alarm") if is_judged else "not judged"
    words = [*tolerance, *leads, alarms]
    console.say_above_progress(f"{label}: {', '.join(words)}")
    for note in case.notes:
        console.warn(f"{label}: {note}")
