import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest

from hypoxia_monitor.files.outputs import all_or_none, explain, replacing
from tests.support.commands import run


def write_text(path, text):
    with all_or_none() as drafts:
        drafts.write_text(path, text)


def test_ctrl_c_leaves_the_older_file_and_nothing_else(tmp_path):
    def interrupted():
        with replacing(path) as partial:
            partial.write_bytes(b"half")
            raise KeyboardInterrupt

    path = tmp_path / "report.html"
    write_text(path, "older")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"older")]


@pytest.mark.slow
def test_ctrl_c_while_the_commands_load_shows_no_traceback():
    script = """
import sys
def interrupt(event, arguments):
    if event == "import" and arguments[0] == "typer":
        raise KeyboardInterrupt
sys.addaudithook(interrupt)
from hypoxia_monitor.cli.main import main
main()
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (ended.returncode, ended.stderr) == (130, b"")


def test_an_error_names_the_file_that_was_asked_for(tmp_path):
    path = tmp_path / "taken"
    path.mkdir()
    with pytest.raises((IsADirectoryError, PermissionError)) as caught:
        write_text(path, "text")
    assert explain(caught.value).startswith(f"{path}: ")


def test_a_file_in_the_place_of_a_folder_is_named_as_such(tmp_path):
    (tmp_path / "results").touch()
    with pytest.raises(NotADirectoryError):
        write_text(tmp_path / "results" / "report.html", "text")


@pytest.mark.parametrize("failure", [PermissionError(13, "Denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing_move", range(9))
def test_whichever_move_fails_all_older_files_stay(tmp_path, monkeypatch, failing_move, failure):
    def move(source, target):
        if next(moves) == failing_move:
            raise failure
        os.replace(source, target)  # noqa: PTH105

    def write_all():
        with all_or_none() as drafts:
            for name in "abcd":
                drafts.write_text(tmp_path / name, "new")

    moves = itertools.count()
    for name in "acd":
        (tmp_path / name).write_text("older")
    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises(type(failure)):
        write_all()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        "acd", "older"
    )
    write_all()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"] * 4


def test_options_that_cannot_apply_to_a_file_get_a_note(tmp_path):
    path = tmp_path / "rest.edf"
    run("simulate", "--out", path, "--baseline", 4, "--exposure", 40, "--recovery", 2)
    outcome = run("analyze", path, "--out", tmp_path, "--stream", "eeg", "--baseline", "0:120")
    assert outcome.code == 0
    assert "--stream has no effect" in outcome.err
    assert "given until 120 s, but the recording ends at 46 s" in outcome.err
