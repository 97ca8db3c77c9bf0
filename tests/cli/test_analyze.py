import json
import os
import signal
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil
import pytest
from pytest import approx

from hypoxia_monitor.core.indices.structure import parameters
from hypoxia_monitor.core.settings import (
    SITES,
    Limits,
    PipelineSettings,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.monitor.storage.folder import DataFolder
from tests.support.commands import COMMAND, run
from tests.support.eeg_files import read_column, read_rows, resting_eeg, write_edf
from tests.support.waiting import wait_for


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def rest(tmp_path):
    return write_edf(tmp_path / "rest.edf", resting_eeg(22))


def analyze(*arguments, out):
    outcome = run("analyze", *arguments, "--out", out, "--jobs", 1)
    assert outcome.code == 0, outcome.err
    return outcome


def test_the_tables_have_the_fixed_form(rest, out):
    analyze(rest, "--threshold", 0.45, "--rule", "paper", out=out)
    epochs = read_rows(out / "rest/epochs.csv")
    assert ",".join(epochs[0]) == "start_s,pt,ps,rsf_ms,asf,energy,valid,subject,phase,spo2,pulse"
    assert [(row["start_s"], row["valid"]) for row in epochs] == [
        (start_s, "true") for start_s in ("0", "4", "8", "12", "16")
    ]
    assert list(read_rows(out / "rest/alarms.csv")[0]) == ["start_s", "end_s", "kind", "priority"]
    lasting = {"start_s": "4", "end_s": "22", "kind": "presyncope", "priority": "high"}
    assert lasting in read_rows(out / "rest/alarms.csv")


def test_an_epoch_has_the_phase_and_the_fresh_readings_of_its_middle(tmp_path, out):
    spo2, pulse = [*range(99, 92, -1), *[0] * 13], range(60, 80)
    path = tmp_path / "sub-07_task-gas_eeg.edf"
    analyze(write_edf(path, resting_eeg(20), [(9, "exposure")], SpO2=spo2, Pulse=pulse), out=out)
    assert [list(row.values())[7:] for row in read_rows(out / path.stem / "epochs.csv")] == [
        ["sub-07", "baseline", "97", "62"],
        ["sub-07", "baseline", "93", "66"],
        ["sub-07", "exposure", "93", "70"],
        ["sub-07", "exposure", "", "74"],
        ["sub-07", "exposure", "", "78"],
    ]


def test_a_missing_value_is_an_empty_cell(tmp_path, out):
    eeg = resting_eeg(8)
    eeg[1] = eeg[0]
    analyze(write_edf(tmp_path / "bridged.edf", eeg), "--as-recorded", out=out)
    epoch = read_rows(out / "bridged/epochs.csv")[0]
    assert float(epoch["pt"]) == approx(parameters(eeg[:, :1000]).pt, rel=1e-3)
    assert epoch["ps"] == epoch["asf"] == epoch["energy"] == ""


def test_a_session_is_summed_up_by_phase(tmp_path, out):
    spo2 = [97] * 90 + [70] * 10
    path = write_edf(tmp_path / "a.edf", resting_eeg(100), [(80, "exposure")], SpO2=spo2)
    analyze(path, "--baseline", "0:72", "--spo2-low", 80, out=out)
    (summary,) = read_rows(out / "summary.csv")
    pt = read_column(out / "a/epochs.csv", "pt")
    assert float(summary["baseline_pt"]) == approx(np.median(pt[:20]))
    assert float(summary["exposure_pt"]) == approx(np.median(pt[20:]))
    assert (summary["recovery_pt"], summary["epochs"], summary["high_alarms"]) == ("", "25", "1")
    assert summary["threshold_origin"] == "calibrated"
    assert read_column(out / "a/judgements.csv", "threshold")[-1] == float(summary["threshold"])
    assert list(read_column(out / "a/phases.csv", "end_s")) == [80, 100]
    provenance = json.loads((out / "a/analysis.json").read_text())
    assert provenance["settings"]["baseline"] == [0, 72]


def test_what_was_left_out_or_assumed_is_said(tmp_path, out):
    eeg = resting_eeg(20)[:14]
    eeg[2, 1000:] = 0
    path = write_edf(tmp_path / "a.edf", eeg, labels=SITES[:14], SpO2=[97] * 20)
    outcome = analyze(path, "--spo2-low", 80, "--pulse-low", 45, out=out)
    assert "no pulse" in outcome.err
    assert "no SpO2" not in outcome.err
    assert "without O1, O2" in outcome.err
    assert "uncalibrated" in outcome.err
    assert {"start_s": "12", "site": "F7"} in read_rows(out / "a/left_out.csv")


def test_a_subset_and_an_epoch_length_can_be_chosen(rest, out):
    outcome = analyze(rest, "--subset", "O1,O2", "--epoch", 10, "--as-recorded", out=out)
    assert "not judged for alarms" in outcome.err
    assert read_rows(out / "summary.csv")[0]["presyncope_alarms"] == ""
    expected = parameters(resting_eeg(10)[14:])
    assert list(read_column(out / "rest/epochs.csv", "start_s")) == [0, 10]
    assert read_column(out / "rest/epochs.csv", "ps")[0] == approx(expected.ps, rel=1e-3)


def test_options_give_what_a_file_lacks(rest, tmp_path, out):
    np.savetxt(tmp_path / "bare.csv", resting_eeg(22)[::-1].T * 20, "%.0f", delimiter=",")
    lacking = "--rate", 250, "--channels", ",".join(SITES[::-1]), "--scale", 0.05
    analyze(tmp_path / "bare.csv", *lacking, "--phase", "exposure=0:08", out=out)
    analyze(rest, out=out)
    expected = read_column(out / "rest/epochs.csv", "pt")
    assert read_column(out / "bare/epochs.csv", "pt") == approx(expected, rel=1e-3)
    assert list(read_column(out / "bare/phases.csv", "start_s")) == [0, 8]


def test_a_stored_session_is_found_by_its_id_and_an_option_beats_its_controls(tmp_path, out):
    settings = PipelineSettings(threshold=0.1)
    header = SessionHeader("s1", "S01", "amp", datetime.now(UTC), "0.1.0", settings, Limits())
    with SessionFile(DataFolder(tmp_path).recording("s1"), header) as file:
        source = Source(250, SITES, ("uV",) * 16)
        file.write_block(Block(source, resting_eeg(16), start_s=0.0), Origin.LIVE)
        file.write_note(TimedControl(10, SetThreshold(0.11)), 10)
    for options, thresholds in ((), {0.1, 0.11}), (("--threshold", 0.1), {0.1}):
        analyze("s1", "--data-dir", tmp_path, *options, out=out)
        assert set(read_column(out / "s1/judgements.csv", "threshold")) == thresholds


def test_a_mistyped_name_leaves_the_earlier_summary(rest, tmp_path, out):
    run("analyze", rest, "--out", out)
    before = (out / "summary.csv").read_text()
    outcome = run("analyze", tmp_path / "rest.ed", "--out", out)
    assert (outcome.code, (out / "summary.csv").read_text()) == (1, before)
    assert "earlier summary is kept" in outcome.out


def test_bad_files_do_not_stop_the_others_on_several_cores(rest, tmp_path, out):
    (tmp_path / "junk.edf").write_bytes(b"junk" * 200)
    short = write_edf(tmp_path / "short.edf", resting_eeg(3))
    few = write_edf(tmp_path / "few.edf", resting_eeg(8)[:3], labels=SITES[:3])
    files = [tmp_path / "junk.edf", short, rest, few, tmp_path / "absent.edf"]
    command = [*COMMAND, "analyze", *files, "--out", out, "--jobs", "2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.count("Error: ") == 4
    assert "Traceback" not in done.stderr
    assert "1 of 5 analysed" in done.stdout
    rows = read_rows(out / "summary.csv")
    assert [Path(row["file"]) for row in rows] == files
    assert [bool(row["error"]) for row in rows] == [True, True, False, True, True]
    assert "too short" in rows[1]["error"]
    assert "3 of the 16 sites" in rows[3]["error"]
    assert {path.name for path in out.iterdir()} == {"rest", "summary.csv"}


def test_inputs_with_one_stem_get_folders_of_their_own(tmp_path, out):
    names = ["1/a.edf", "2/a.edf", "3/A.edf", "a-2.edf", "...edf", "summary.csv.edf"]
    files = [write_edf(tmp_path / name, resting_eeg(4 * n)) for n, name in enumerate(names, 1)]
    analyze(*files, files[0], out=out)
    folders = [row["folder"] for row in read_rows(out / "summary.csv")]
    assert folders == ["a", "a-3", "A-4", "a-2", "recording", "summary.csv-2"]
    assert [len(read_rows(out / folder / "epochs.csv")) for folder in folders] == [1, 2, 3, 4, 5, 6]


def test_a_files_name_stays_text(tmp_path, out, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = analyze(write_edf(Path("=1+[red]Ян.edf"), resting_eeg(4)), out=out)
    assert read_rows(out / "summary.csv")[0]["file"] == "'=1+[red]Ян.edf"
    assert "=1+[red]Ян.edf" in outcome.out


def test_a_failed_run_leaves_earlier_results_whole(rest, out):
    analyze(rest, out=out)
    before = {path: path.read_bytes() for path in (out / "rest").iterdir()}
    assert run("analyze", rest, "--out", out, "--subset", "O1,Oz").code == 1
    assert {path: path.read_bytes() for path in (out / "rest").iterdir()} == before


def test_the_summary_never_overwrites_an_input(tmp_path):
    (tmp_path / "summary.csv").write_text("precious")
    outcome = run("analyze", tmp_path / "summary.csv", "--out", tmp_path)
    assert "Choose another --out" in outcome.err
    assert (tmp_path / "summary.csv").read_text() == "precious"


def test_a_place_that_cannot_be_written_is_named(rest, out):
    assert "Give --out a folder" in run("analyze", rest, "--out", rest).err
    out.mkdir()
    (out / "rest").touch()
    assert str(out / "rest") in run("analyze", rest, "--out", out).err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--baseline", "60"), "such as 0:120"),
        (("--baseline", "90:30"), "such as 0:120"),
        (("--threshold", "nan"), "threshold"),
        (("--epoch", "0"), "epoch"),
        (("--unit", "furlong"), "furlong"),
        (("--spo2-low", "800"), "from 30 to 100"),
        (("--phase", "lunch=5"), "not a phase"),
        (("--phases", "absent.csv"), "absent.csv"),
    ],
)
def test_a_senseless_option_is_refused_before_anything_is_written(rest, out, options, words):
    outcome = run("analyze", rest, "--out", out, *options)
    assert outcome.code == 1
    assert words in outcome.err
    assert not out.exists()


if sys.platform != "win32":

    @pytest.mark.parametrize("n_jobs", ["1", "2"])
    def test_ctrl_c_keeps_what_is_done_and_leaves_nothing_behind(tmp_path, out, n_jobs):
        # Twenty hours in epochs of a minute take far longer than the test.
        eeg = np.tile(resting_eeg(150)[:2], 480)
        slow = [write_edf(tmp_path / f"{name}.edf", eeg, labels=SITES[:2]) for name in "ab"]
        quick = write_edf(tmp_path / "quick.edf", eeg[:, :15_000], labels=SITES[:2])
        options = ["--out", out, "--jobs", n_jobs, "--subset", "Fp1,Fp2", "--epoch", "60"]
        with psutil.Popen(
            [*COMMAND, "analyze", quick, *slow, *options],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process:
            assert "quick" in process.stdout.readline()
            wait_for(lambda: any(out.glob("a/epochs.csv.*.partial")), "the slow file")
            workers = process.children()
            os.killpg(process.pid, signal.SIGINT)
            _, errors = process.communicate(timeout=60)
        assert process.returncode == 130
        assert [line for line in errors.splitlines() if not line.startswith("Note:")] == []
        assert {path.name for path in out.iterdir()} == {"quick", "summary.csv"}
        assert [bool(row["error"]) for row in read_rows(out / "summary.csv")] == [False, True, True]
        wait_for(lambda: not any(map(is_working, workers)), "the workers to end")


def is_working(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
