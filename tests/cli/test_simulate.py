import signal
import subprocess
import sys

import numpy as np
import pytest

from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.simulator import schedule
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.simulator.listening import listen_to_all
from tests.simulator.signals import samples_of
from tests.support.commands import COMMAND, run

SHORT = ("--baseline", 4, "--exposure", 40, "--recovery", 2)


def test_a_subject_streams_once_somebody_listens_and_stops_cleanly_on_ctrl_c(stream_name):
    command = [*COMMAND, "simulate", "--name", stream_name, "--seed", "7", "--speed", "20"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            markers, vitals, eeg = listen_to_all(stream_name)
            assert np.array_equal(eeg.first(1000), samples_of(simulate("low", 7), until_s=4))
            assert markers.first(1).tolist() == [["baseline"]]
            assert vitals.first(1)[0] > 94
            assert eeg.described("origin") == "simulated"
            if sys.platform != "win32":  # where Ctrl-C cannot be sent to one process
                process.send_signal(signal.SIGINT)
                out, err = process.communicate(timeout=30)
                assert (process.returncode, err) == (0, b"")
                assert b"Waiting for a listener" in out
                assert out.endswith(b"Stopped.\n")
        finally:
            process.kill()


@pytest.mark.parametrize("extension", ["edf", "bdf", "csv", "xdf"])
def test_a_file_holds_the_subject_with_markers_and_vital_signs(tmp_path, extension):
    path = tmp_path / f"low.{extension}"
    outcome = run("simulate", "--seed", 3, "--out", path, *SHORT)
    assert (outcome.code, outcome.err) == (0, "")
    written, subject = open_recording(path), simulate("low", 3, Timeline(4, 40, 2))
    np.testing.assert_allclose(samples_of(written)[:16], samples_of(subject), atol=0.02)
    times = {marker.text: marker.time_s for marker in schedule.markers(written)}
    assert times == pytest.approx({m.text: m.time_s for m in subject.markers}, abs=1.1 / 250)
    assert [round(signs.spo2) for signs in written.vitals] == [s.spo2 for s in subject.vitals]


@pytest.mark.parametrize("extension", ["edf", "bdf", "xdf"])
def test_a_file_stays_marked_as_simulated_and_so_may_be_written_again(tmp_path, extension):
    path = tmp_path / f"low.{extension}"
    run("simulate", "--out", path, *SHORT)
    assert open_recording(path).origin is Origin.SIMULATED
    first = path.read_bytes()
    assert run("simulate", "--seed", 1, "--out", path, *SHORT).code == 0
    assert path.read_bytes() != first


def test_a_persons_recording_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "session.edf"
    run("simulate", "--out", path, *SHORT)
    real = path.read_bytes().replace(b"origin=simulated", b" " * 16)
    path.write_bytes(real)
    outcome = run("simulate", "--out", path, *SHORT)
    assert (outcome.code, path.read_bytes()) == (1, real)
    assert "--overwrite" in outcome.err
    assert run("simulate", "--out", path, "--overwrite", *SHORT).code == 0
    assert path.read_bytes() != real


def test_options_of_the_stream_are_not_dropped_in_silence(tmp_path):
    outcome = run("simulate", "--out", tmp_path / "a.edf", "--name", "x", "--speed", 4, *SHORT)
    assert outcome.code == 0
    assert [line.split()[1] for line in outcome.err.splitlines()] == ["--name", "--speed"]


def test_artefacts_find_their_site_although_a_quirk_removes_the_labels(tmp_path):
    path = tmp_path / "drill.xdf"
    run("simulate", "--out", path, "--inject", "dead:F7@10", "--quirk", "labels=none", *SHORT)
    written = open_recording(path)
    assert not any(written.source.ch_names)
    assert np.flatnonzero(~samples_of(written)[:, 2500:].any(axis=1)).tolist() == [2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--speed", "0"], "1 is real time"),
        (["--name", ""], "cannot be named"),
        (["--inject", "[bold]"], "Cannot read the fault '[bold]'"),
        (["--inject", "pop@50", *SHORT], "ends at 46 s"),
        (["--out", "x.mp3"], "edf, bdf, csv"),
        (["--out", "x.edf", "--inject", "stall@5"], "not to a file"),
        (["--out", "x.edf", "--recovery", "inf"], "needs an end"),
    ],
)
def test_bad_options_get_a_message_and_leave_no_file(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    outcome = run("simulate", *arguments)
    assert outcome.code == 1
    assert words in outcome.err
    assert not list(tmp_path.iterdir())
