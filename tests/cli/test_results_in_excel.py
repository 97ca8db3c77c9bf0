"""Results that are opened in Excel: their letters, and what happens while one is open."""

import codecs
import csv
import errno
import os
from pathlib import Path

import pytest

from hypoxia_monitor.cli import batch_run
from tests.support.commands import run
from tests.support.eeg_files import resting_eeg, write_edf

# Each command with its options, and one of the last files that it writes.
COMMANDS = [
    ("analyze a.edf b.edf --out out --jobs 1", "summary.csv"),
    ("analyze a.edf b.edf --out out --jobs 1", "b/alarms.csv"),
    ("study a.edf b.edf --out out --jobs 1", "epochs.csv"),
    ("report a.edf --out out/a.html --csv out", "settings.csv"),
    ("history a.edf --out out/a.html --csv out", "periods.csv"),
    ("segments a.edf --out out", "segments-comparison.csv"),
]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record(duration_s):
    for seed, name in enumerate(("a.edf", "b.edf")):
        write_edf(Path(name), resting_eeg(duration_s, seed), [(1, "blink")])


def results():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def open_in_excel(monkeypatch, path):
    """Windows then lets the file be neither renamed nor replaced."""

    def move(source, target):
        if path in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        os.replace(source, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", move)


@pytest.mark.parametrize(("command", "name"), COMMANDS)
def test_while_one_file_is_open_none_is_replaced(monkeypatch, command, name):
    record(24)
    assert run(*command.split()).code == 0
    older = results()
    record(32)
    with monkeypatch.context() as patch:
        open_in_excel(patch, Path("out", name))
        outcome = run(*command.split())
    assert (outcome.code, results()) == (1, older)
    assert f"{Path('out', name)} cannot be replaced" in outcome.err
    assert "Close it in Excel" in outcome.err
    assert "epochs 8" not in outcome.out, "the refusal comes before the work"
    assert run(*command.split()).code == 0
    assert results().keys() == older.keys()
    assert results() != older


def test_a_file_that_is_opened_during_the_analysis_keeps_all_older_results(monkeypatch):
    record(24)
    run("analyze", "a.edf", "--out", "out")
    older = results()
    record(32)
    monkeypatch.setattr(
        batch_run, "_show", lambda _: open_in_excel(monkeypatch, Path("out/summary.csv"))
    )
    outcome = run("analyze", "a.edf", "b.edf", "--out", "out", "--jobs", 1)
    assert (outcome.code, results()) == (1, older)
    assert "summary.csv cannot be replaced" in outcome.err
    assert not Path("out/b").exists()


@pytest.mark.parametrize("command", ["analyze", "study"])
def test_english_tables_have_no_mark_and_are_read_by_their_first_column(command):
    record(24)
    run(command, "a.edf", "--out", "out")
    assert all(text.isascii() for path, text in results().items() if path.suffix == ".csv")
    if command == "study":
        (row,) = csv.DictReader(Path("out/recordings.csv").read_text("utf-8").splitlines())
        assert (row["file"], '"blink"' in row["notes"]) == ("a.edf", True)


@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        ("analyze Иванов.edf --out out", "summary.csv", "Иванов"),
        ("study Иванов.edf --out out", "recordings.csv", "Иванов"),
        ("history Иванов.edf --out out/a.html --csv out", "recordings.csv", "Иванов"),
        ("report Иванов.edf --out out/a.html --csv out", "markers.csv", "моргание"),
        ("segments Иванов.edf --out out", "segments.csv", "Иванов"),
        ("export Иванов.edf --out out/a.csv", "a.csv", "моргание"),
        ("bids Иванов.edf --out out/shared --identified", "shared-key.csv", "Иванов"),
    ],
)
def test_a_table_with_russian_has_the_mark_that_excel_needs(command, name, text):
    write_edf(Path("Иванов.edf"), resting_eeg(24), [(20, "моргание")])
    assert run(*command.split()).code == 0
    assert text in Path("out", name).read_text("utf-8-sig")
    for path, content in results().items():
        if path.suffix == ".csv":
            assert content.count(codecs.BOM_UTF8) == (not content.isascii())
            assert content.isascii() or content.startswith(codecs.BOM_UTF8)
