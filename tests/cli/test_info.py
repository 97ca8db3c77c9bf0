import edfio
import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES
from tests.files import writing
from tests.support.commands import run

EEG = writing.eeg()


def said(*arguments):
    outcome = run("info", *arguments)
    assert (outcome.code, outcome.err) == (0, "")
    return " ".join(outcome.out.split())


def test_it_shows_what_was_understood(tmp_path):
    notes = [edfio.EdfAnnotation(5, None, "exposure"), edfio.EdfAnnotation(6, 1, "BAD_ACQ_SKIP")]
    spo2 = edfio.EdfSignal(np.linspace(98, 82, 9), 1, label="SpO2", physical_dimension="%")
    text = said(writing.write_edf(tmp_path / "a.edf", EEG[:14], [spo2], notes))
    for fact in (
        "Format EDF+C Start not given Duration 9 s Rate 250 Hz Channels 15 1 Fp1, 2 Fp2,",
        "Sites 14 of 16",
        "Missing O1 O2 Units uV (14), % (1)",
        "Gaps 1, 1 s in all 6 to 7 s",
        "Markers 1 5 s: exposure (starts a phase)",
        "SpO2 82 to 98 %, median 91 (8 readings) Pulse none",
        "Notes Brought to 250 Hz from another rate: SpO2 (1 Hz).",
        "Analysis possible",
    ):
        assert fact in text


def test_options_supply_what_the_file_lacks(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", EEG.T)
    assert "--rate" in run("info", path).err
    assert "not possible The source's 16 channels have no labels" in said(path, "--rate", 250)
    text = said(path, "--rate", 250, "--channels", ",".join(SITES), "--scale", 0.5)
    assert "Sites 16 of 16, by the order given" in text
    assert "Scale 0.5 uV for each value" in text


def test_every_reason_against_an_analysis_is_given(tmp_path):
    text = said(writing.write_edf(tmp_path / "a.edf", EEG[:3, :500]))
    assert "Only 3 of the 16 sites" in text
    assert "too short" in text


@pytest.mark.parametrize(("flags", "n_listed"), [([], 8), (["--all"], 20)])
def test_a_files_text_is_not_markup_and_long_lists_are_cut(tmp_path, flags, n_listed):
    notes = [edfio.EdfAnnotation(n / 4, None, "[red]\x1b[2J") for n in range(20)]
    text = said(writing.write_edf(tmp_path / "a.edf", EEG, annotations=notes), *flags)
    assert text.count(r"[red]\x1b[2J") == n_listed


def test_it_goes_on_past_a_bad_file_and_then_fails(tmp_path):
    outcome = run("info", tmp_path / "none.edf", writing.write_edf(tmp_path / "a.edf", EEG))
    assert outcome.code == 1
    assert "no such file" in outcome.err
    assert "possible" in outcome.out
