"""The commands, with an oximeter's own log beside the EEG."""

import shutil
from datetime import date, time

import edfio
import pytest

from tests.files import writing
from tests.support.commands import run
from tests.support.eeg_files import read_rows


@pytest.fixture
def ring(shared):
    """From 10:00:00, SpO2 falls from 96 % by 1 % every 4 s."""
    return shared / "data/more-cases/ring_log.csv"


@pytest.fixture
def edf(tmp_path):
    started = {"recording": edfio.Recording(startdate=date(2024, 2, 1)), "starttime": time(10)}
    edfio.Edf(writing.edf_signals(writing.eeg(60)), **started).write(tmp_path / "a.edf")
    return tmp_path / "a.edf"


def test_alone_a_log_has_no_eeg(ring):
    ran = run("info", ring)
    assert ran.code == 1 and "no EEG" in ran.err and "--vitals" in ran.err


@pytest.mark.parametrize(("more", "start_s"), [((), 28), (("--vitals-offset", "-8"), 20)])
def test_analyze_raises_spo2_low_from_the_log(edf, ring, tmp_path, more, start_s):
    ran = run("analyze", edf, "--vitals", ring, "--spo2-low", 90, "--out", tmp_path / "out", *more)
    assert ran.code == 0 and "SpO2 and pulse are from ring_log.csv" in ran.err
    alarms = read_rows(tmp_path / "out/a/alarms.csv")
    assert [(a["kind"], float(a["start_s"])) for a in alarms] == [("spo2_low", start_s)]
    assert all(epoch["spo2"] for epoch in read_rows(tmp_path / "out/a/epochs.csv")[:13])


def test_report_and_info_take_a_log(edf, ring, tmp_path):
    assert run("report", edf, "--vitals", ring, "--out", tmp_path / "a.html").code == 0
    assert "ring_log.csv" in (tmp_path / "a.html").read_text("utf-8")
    assert "ring_log.csv" in run("info", edf, "--vitals", ring).out


def test_a_study_finds_each_recordings_log(edf, ring, tmp_path):
    shutil.copy(ring, tmp_path / "a-vitals.csv")
    writing.write_edf(tmp_path / "b.edf", writing.eeg(60))
    ran = run("study", tmp_path, "--phase", "exposure=5", "--jobs", 1, "--out", tmp_path / "out")
    assert ran.code == 0 and "passed over" not in ran.out + ran.err
    assert [row["lowest_spo2"] for row in read_rows(tmp_path / "out/recordings.csv")] == ["82", ""]


@pytest.mark.parametrize("command", ["analyze", "study", "bids"])
def test_one_log_is_not_given_to_several_recordings(edf, ring, tmp_path, command):
    other = shutil.copy(edf, tmp_path / "b.edf")
    ran = run(command, edf, other, "--vitals", ring, "--out", tmp_path / "out")
    assert ran.code != 0 and "NAME-vitals.csv" in ran.err
