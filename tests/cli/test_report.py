"""The `report` and `history` commands."""

import time
from datetime import UTC, datetime

import pytest

from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.storage.archive import Archive
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord
from tests.support.commands import run
from tests.support.eeg_files import read_column, read_rows, resting_eeg, write_edf
from tests.support.reports import Report
from tests.support.xdf import CAP


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A data folder with two sessions of P01 and one of P02, and their ids."""
    folder, ids = DataFolder(tmp_path_factory.mktemp("data")), []
    archive = Archive(folder, time.monotonic)
    for day, subject in enumerate(["P01", "P01", "P02"], 1):
        plan = SessionPlan(stream="amp", subject=subject, threshold=0.11)
        record = SessionRecord.begin(
            plan, 1, Origin.LIVE, (), datetime(2025, 3, day, 12, tzinfo=UTC)
        )
        archive.journal.save(record)
        with SessionFile(folder.recording(record.view.id), record.header()) as file:
            file.write_block(Block(CAP, resting_eeg(12), start_s=0.0), Origin.SIMULATED)
        ids.append(record.view.id)
    assert archive.journal.queue.flush(30) and archive.close()
    return folder.root, ids


def test_report_takes_the_options_of_analyze(tmp_path):
    file = write_edf(tmp_path / "a.edf", resting_eeg(24), SpO2=[97] * 16 + [70] * 8)
    out = tmp_path / "new" / "a.html"
    options = ["--phase", "exposure=12", "--threshold", 0.1, "--spo2-low", 80]
    assert run("report", file, "--out", out, *options).code == 0
    report = Report(out)
    assert "0.100, set by hand" in report.text
    assert list(report.rows("Alarm")[0].values())[:4] == ["0:16", "SpO2 low", "high", "exposure"]


def test_report_and_summary_put_each_epoch_in_the_same_phase(tmp_path):
    file = write_edf(tmp_path / "a.edf", resting_eeg(40), [(13, "exposure"), (27, "recovery")])
    assert run("report", file, "--out", tmp_path / "a.html", "--csv", tmp_path / "csv").code == 0
    assert run("analyze", file, "--out", tmp_path).code == 0
    (summary,), rows = read_rows(tmp_path / "summary.csv"), read_rows(tmp_path / "csv/phases.csv")
    assert [(row["n"], row["median"]) for row in rows[:3]] == [
        (n, summary[f"{phase}_pt"]) for n, phase in zip("343", Phase, strict=True)
    ]


def test_history_writes_its_tables(tmp_path):
    files = [write_edf(tmp_path / f"{seed}.edf", resting_eeg(64, seed)) for seed in (0, 1)]
    assert run("history", *files, "--out", tmp_path / "a.html", "--csv", tmp_path).code == 0
    report = Report(tmp_path / "a.html")
    for name, column, heading in [
        ("recordings", "pt", "Centre Pt"),
        ("energy_model", "r_squared", "R²"),
    ]:
        written = [f"{value:.3f}" for value in read_column(tmp_path / f"{name}.csv", column)]
        assert written == [row[heading] for row in report.rows(heading)]


def test_study_takes_the_stored_sessions(stored, tmp_path):
    assert (
        run("study", "--stored", "--data-dir", stored[0], "--out", tmp_path, "--jobs", 1).code == 0
    )
    rows = read_rows(tmp_path / "recordings.csv")
    assert [(row["subject"], row["threshold"]) for row in rows] == [
        (subject, "0.11") for subject in ("P01", "P01", "P02")
    ]


def test_report_of_a_stored_session_keeps_its_settings(stored, tmp_path):
    root, ids = stored
    assert run("report", ids[0], "--data-dir", root, "--out", tmp_path / "a.html").code == 0
    text = Report(tmp_path / "a.html").text
    assert "Session report: P01" in text and "0.110, set by hand" in text
    assert "Simulated data" in text


@pytest.mark.parametrize("command", ["report", "history"])
def test_bad_input_is_refused_and_nothing_is_overwritten(command, tmp_path):
    file = write_edf(tmp_path / "a.edf", resting_eeg(4))
    before = file.read_bytes()
    slip = run(command, file, "--out", file)
    assert slip.code == 1 and "not an HTML file" in slip.err
    absent = run(command, tmp_path / "absent.edf", "--out", tmp_path / "a.html")
    assert absent.code == 1 and "absent.edf" in absent.err
    assert file.read_bytes() == before and not (tmp_path / "a.html").exists()


def test_history_of_a_stored_subject(stored, tmp_path):
    (root, ids), out = stored, tmp_path / "h.html"
    assert run("history", "--subject", "P01", "--data-dir", root, "--out", out).code == 0
    assert [row["Recording"] for row in Report(out).rows("Recording")] == [
        f"{session_id}.xdf" for session_id in ids[:2]
    ]
    assert "different subjects" in run("history", *ids, "--data-dir", root, "--out", out).err
    assert "No recordings are given" in run("history", "--out", out).err


def test_history_takes_its_files_from_the_table_and_goes_on_past_a_bad_one(tmp_path):
    write_edf(tmp_path / "good.edf", resting_eeg(12))
    (tmp_path / "bad.edf").write_bytes(b"0 nothing")
    table, out = tmp_path / "table.csv", tmp_path / "h.html"
    table.write_text("file,date\nbad.edf,2024-01-02\ngood.edf,2024-01-03\ngood.edf,\n")
    outcome = run("history", "--table", table, "--out", out)
    assert outcome.code == 1 and "bad.edf" in outcome.err
    report = Report(out)
    assert [row["Date"] for row in report.rows("Recording")] == ["2024-01-03"]
    assert "bad.edf is left out" in report.text and str(tmp_path) not in report.text


def test_the_energy_model_explains_each_real_eegmat_recording(shared, tmp_path):
    files = sorted(shared.glob("data/*/eegmat-*.edf"))
    assert run("history", *files, "--out", tmp_path / "h.html").code == 0
    report = Report(tmp_path / "h.html")
    r_squared = [float(row["R²"]) for row in report.rows("Recording", "R²")]
    assert len(r_squared) == 8 and min(r_squared) >= 0.93
