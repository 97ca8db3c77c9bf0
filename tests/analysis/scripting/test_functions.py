import re
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pytest
from pytest import approx
from scipy import signal

import hypoxia_monitor as hm
from hypoxia_monitor.core.settings import SITES
from tests.support.cohort import slowed
from tests.support.commands import run
from tests.support.eeg_files import read_column, resting_eeg, write_edf

MANUAL = (Path(__file__).parents[3] / "docs/research/python.md").read_text("utf-8")


def raw_of(eeg):
    return mne.io.RawArray(eeg * 1e-6, mne.create_info(list(SITES), 250, "eeg"), verbose="error")


def pt_of(analysis):
    return [epoch.pt for epoch in analysis.epochs]


def test_the_manuals_examples_print_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (command,) = re.findall(r"```sh\nhypoxia-monitor (.*)\n```", MANUAL)
    assert run(*command.split()).code == 0
    examples = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    code = "\n".join(each for each in examples if "mne_lsl" not in each)  # That has its own test.
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)
    assert {"session.html", "history.html", "results"} <= {path.name for path in Path().iterdir()}


def test_every_public_name_is_there_and_in_the_manual():
    for name in hm.__all__:
        assert getattr(hm, name).__name__ == name
        assert name in dir(hm)
        assert f"`{name}`" in MANUAL
    assert not hasattr(hm, "analyse")


def test_the_2022_band_changes_the_epochs_and_not_the_alarm():
    eeg = slowed(resting_eeg(130), 95, 120)
    wide, narrow = (hm.analyze(eeg, 250, SITES, band=band) for band in (None, (0.5, 30)))
    assert (narrow.judgements, narrow.alarms) == (wide.judgements, wide.alarms) and wide.alarms
    filtered = signal.sosfilt(signal.butter(4, 30, fs=250, output="sos"), eeg)
    assert pt_of(narrow)[1:] == approx(pt_of(hm.analyze(filtered, 250, SITES))[1:], rel=1e-4)
    assert "the band 0.5-30 Hz" in hm.session_report(narrow)
    for refused in ({"band": (1, 40)}, {"band": (0.5, 30), "as_recorded": True}):
        with pytest.raises(hm.InputError, match="band"):
            hm.analyze(eeg, 250, SITES, **refused)


def test_annotations_keep_their_times_in_a_cropped_raw():
    raw = raw_of(slowed(resting_eeg(130), 95, 120)).set_meas_date(0).crop(10)
    analysis = hm.analyze(raw, phases={"exposure": 70})
    marked = raw.set_annotations(analysis.to_annotations()).annotations
    onsets = dict(zip(marked.description, marked.onset - raw.first_time, strict=True))
    (alarm,) = [one for one in analysis.alarms if one.kind == "presyncope"]
    assert (onsets["exposure"], onsets["alarm/presyncope"]) == approx((70, alarm.start_s))
    assert hm.analyze(raw).phases == analysis.phases


@pytest.mark.parametrize("date", [None, 0])
def test_a_raws_own_annotations_can_be_kept(date):
    raw = raw_of(resting_eeg(44)).set_meas_date(date)
    raw.set_annotations(mne.Annotations([20, 30], [0, 2], ["hypoxia", "BAD_move"])).crop(10)
    for _ in range(2):
        marked = raw.set_annotations(hm.analyze(raw).to_annotations(raw)).annotations
        assert list(marked.description) == ["baseline", "exposure", "BAD_move"]
        assert marked.onset - raw.first_time == approx([0, 10, 20])


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [
        ("study", "thresholds", 0.1),
        ("study", "threshold", "0.1"),
        ("study", "events", [("S1", "fainted", 60)]),
        ("alpha_segments", "band", "8-12"),
        ("slow_wave_coupling", "bands", (0.5, 1)),
        ("slow_wave_coupling", "pairs", ("C3", "C4")),
        ("photic_synchronisation", "flashes", 12),
        ("photic_synchronisation", "orders", ["1:1"]),
    ],
)
def test_an_argument_of_the_wrong_shape_is_named(function, name, value):
    with pytest.raises(hm.InputError, match=f"`{name}`"):
        getattr(hm, function)("a.edf", **{name: value})


def test_reports_take_a_raw_and_results_show_themselves_in_a_notebook(browser):
    raw, page = raw_of(resting_eeg(44)), browser.new_page()
    page.set_default_timeout(120_000)
    assert hm.session_report(raw).table("ellipses")[0]["epochs"] == 11
    for result in (hm.analyze(raw), hm.history_report([raw])):
        page.set_content(result._repr_html_())
        page.frame_locator("iframe").locator("body.drawn .scatterlayer").first.wait_for()
        assert len(repr(result)) < 200
    page.close()


@pytest.mark.slow
def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, hypoxia_monitor; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_an_array_a_raw_a_path_and_the_command_agree(tmp_path):
    eeg = resting_eeg(20)
    path, raw = write_edf(tmp_path / "a.edf", eeg), raw_of(eeg)
    expected = pt_of(hm.analyze(eeg, 250, SITES))
    assert len(expected) == 5
    assert pt_of(hm.analyze(raw)) == approx(expected, rel=1e-6)
    assert pt_of(hm.analyze(str(path))) == approx(expected, rel=1e-3)
    run("analyze", path, "--out", tmp_path)
    assert pt_of(hm.analyze(path)) == approx(read_column(tmp_path / "a/epochs.csv", "pt"))
    assert np.array_equal(eeg, resting_eeg(20))
    assert np.array_equal(raw.get_data(), eeg * 1e-6)


def test_labels_given_with_a_file_replace_its_own(tmp_path):
    eeg = resting_eeg(4)
    path = write_edf(tmp_path / "a.edf", eeg)
    found = hm.analyze(path, ch_names=SITES[::-1], subset=["O1", "O2"], as_recorded=True)
    assert pt_of(found) == approx([hm.parameters(eeg[:2]).pt], rel=1e-3)


@pytest.mark.parametrize("name", ["00", "02", "04", "06"])
@pytest.mark.parametrize("spoilt", [False, True])
def test_a_lone_epoch_at_500_hz_has_the_pt_of_analyze(shared, reference, name, spoilt):
    eeg, sfreq = reference.read(shared / f"data/rest-closed/eegmat-{name}.edf")
    times = np.arange(eeg.shape[1]) / sfreq
    offset_drift_and_hum = 1e4 + 30 * times + 50 * np.sin(2 * np.pi * 50.02 * times)
    eeg += spoilt * np.random.default_rng(0).normal(size=(16, 1)) * offset_drift_and_hum
    pairs = zip(hm.analyze(eeg, sfreq, SITES).epochs, reference.epochs(eeg, sfreq), strict=True)
    ratios = [hm.parameters(alone, sfreq).pt / e.pt for e, alone in pairs if not e.left_out][1:]
    assert sfreq == 500 and len(ratios) > 10
    assert ratios == approx([1] * len(ratios), abs=0.06)
    assert np.median(ratios) == approx(1, abs=0.02)


@pytest.mark.parametrize("sfreq", [125, 250, 256, 1000, 5000])
def test_an_epoch_is_conditioned_at_any_rate_unless_it_is_wanted_as_recorded(reference, sfreq):
    eeg = signal.resample_poly(resting_eeg(12), sfreq, 250, axis=1)
    epoch, expected = eeg[:, 4 * sfreq : 8 * sfreq], hm.analyze(eeg, sfreq, SITES).epochs[1]
    filtered, plain = (hm.parameters(epoch, sfreq, as_recorded=each) for each in (False, True))
    assert (filtered.pt, filtered.ps) == approx((expected.pt, expected.ps), rel=0.05)
    assert hm.parameters(epoch, sfreq) == (plain if sfreq == 250 else filtered)
    if sfreq <= 256:
        assert plain == approx(reference.parameters(epoch, sfreq), rel=1e-4)


def test_conditioning_makes_no_number_out_of_nothing():
    assert not any(hm.parameters(np.full((16, 2000), 7.3), 500))
    epoch = np.random.default_rng(0).normal(size=(16, 2000))
    epoch[0] = 7.3
    assert hm.parameters(epoch, 500).pt and hm.parameters(epoch, 500).ps is None
    epoch[1, 5] = np.inf
    assert not any(hm.parameters(epoch, 500))


@pytest.mark.parametrize("options", [{"subset": ["O1", "O2"]}, {"epoch_s": 2}, {"epoch_s": 4}])
def test_an_analysis_says_when_the_alarm_is_off(options):
    found = hm.analyze(resting_eeg(12), 250, SITES, **options)
    is_off = options != {"epoch_s": 4}
    assert (not found.judgements) == is_off
    assert ("not judged for alarms" in " ".join(found.notes)) == is_off
    assert ("alarm is off" in repr(found)) == is_off


def test_an_analysis_says_why_the_threshold_stayed_uncalibrated():
    (note,) = hm.analyze(resting_eeg(20), 250, SITES).notes
    assert "uncalibrated" in note and "60 s are needed" in note
    assert not hm.analyze(resting_eeg(70), 250, SITES).notes


def test_a_rule_and_a_threshold_reach_the_alarm():
    found = hm.analyze(resting_eeg(12), 250, SITES, threshold=0.45, rule="paper")
    assert [alarm.start_s for alarm in found.alarms if alarm.kind == "presyncope"] == [4]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.ones((1000, 16)),), "Transpose"),
        ((np.ones((16, 10)),), r"not \(16, 10\)\. Give a longer epoch"),
        ((np.ones(1000),), "shape"),
        ((np.ones((0, 9)),), "shape"),
        ((np.ones((2, 9), complex),), "real numbers"),
        (([[1, 2, 3], [1, 2]],), "differ in length"),
        ((np.ones((2, 9)), 0), "sampling rate"),
        ((np.ones((2, 400)), 100), "as_recorded=True"),
        ((np.ones((2, 9)), 500), "as_recorded=True"),
    ],
)
def test_what_is_no_epoch_is_refused(arguments, words):
    with pytest.raises(hm.InputError, match=words):
        hm.parameters(*arguments)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"sfreq": None}, "rate and labels"),
        ({"ch_names": None}, "rate and labels"),
        ({"ch_names": "O1,O2"}, "Give a list"),
        ({"subset": "O1"}, "Give a list"),
        ({"stream": "EEG"}, "XDF"),
        ({"rule": "strict"}, "guarded, paper"),
        ({"phases": {"lunch": 1}}, "not a phase"),
        ({"phases": {"exposure": float("nan")}}, "cannot start"),
        ({"baseline": (60, 0)}, "baseline"),
        ({"baseline": 60}, "baseline"),
        ({"threshold": "0.1"}, "`threshold` is '0.1', a str. Give a number"),
        ({"epoch_s": "2"}, "`epoch_s`.*Give a number"),
        ({"spo2_low": "80"}, "`spo2_low`.*Give a number"),
        ({"spo2_low": 0.8}, "from 30 to 100"),
        ({"data": "absent.edf"}, "absent.edf"),
    ],
)
def test_senseless_arguments_are_refused_with_the_remedy(keywords, words):
    with pytest.raises(hm.InputError, match=words):
        hm.analyze(**{"data": resting_eeg(4), "sfreq": 250, "ch_names": SITES, **keywords})


def test_mne_objects_that_would_be_misread_are_refused():
    raw = raw_of(resting_eeg(8))
    with pytest.raises(hm.InputError, match="its own rate"):
        hm.analyze(raw, 500)
    with pytest.raises(hm.InputError, match="not continuous"):
        hm.analyze(mne.make_fixed_length_epochs(raw, 4, verbose="error"))
