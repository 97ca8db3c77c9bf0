"""An EDF file's oddities do not change the analysis, and what is marked bad stays out of it."""

import statistics

import edfio
import pytest
from scipy.signal import resample_poly

from hypoxia_monitor import analyze
from hypoxia_monitor.core.settings import SITES
from tests.files import writing
from tests.files.writing import patch, write_edf
from tests.support.commands import run
from tests.support.eeg_files import read_rows, resting_eeg

EEG = resting_eeg(16)
LABELS, UNITS = 256, 256 + 16 * 96


def with_unit(path, unit):
    return patch(write_edf(path, EEG), UNITS, unit.ljust(8) * 16)


def with_cyrillic_labels(path, encoding):
    letters = str.maketrans("OCTP", "\u041e\u0421\u0422\u0420")
    labels = (site.translate(letters).encode(encoding).ljust(16) for site in SITES)
    return patch(write_edf(path, EEG), LABELS, b"".join(labels))


def with_a_faster_channel(path, factor):
    fast = resample_poly(EEG[15], factor, 1)
    extra = edfio.EdfSignal(fast, 250 * factor, label="O2", physical_dimension="uV")
    return write_edf(path, EEG[:15], [extra])


@pytest.mark.parametrize(
    ("write", "oddity"),
    [
        (with_unit, b""),
        (with_unit, "µV".encode("latin-1")),
        (with_unit, "мкВ".encode("cp1251")),
        (with_cyrillic_labels, "cp1251"),
        (with_cyrillic_labels, "utf-8"),
        (with_a_faster_channel, 2),
    ],
)
def test_an_odd_edf_gives_the_epochs_of_a_clean_one(tmp_path, write, oddity):
    clean = analyze(write_edf(tmp_path / "clean.edf", EEG)).epochs
    odd = analyze(write(tmp_path / "odd.edf", oddity)).epochs
    assert [(epoch.valid, epoch.left_out) for epoch in odd] == [(True, ())] * 4
    for name in ("pt", "asf"):
        found, wanted = ([getattr(epoch, name) for epoch in each] for each in (odd, clean))
        assert found == pytest.approx(wanted, rel=1e-3), name


def test_the_summary_leaves_out_what_is_marked_bad_and_counts_it(tmp_path):
    raw = writing.as_raw(EEG)
    raw.info["bads"] = ["T3"]
    raw.annotations.append(5, 2, "BAD_move")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    assert run("analyze", tmp_path / "a_raw.fif", "--out", tmp_path).code == 0
    epochs = read_rows(tmp_path / "a_raw/epochs.csv")
    (summary,) = read_rows(tmp_path / "summary.csv")
    assert [epoch["valid"] for epoch in epochs] == ["true", "false", "true", "true"]
    kept = [float(epochs[at]["pt"]) for at in (0, 2, 3)]
    assert float(summary["median_pt"]) == pytest.approx(statistics.median(kept))
    assert [row["site"] for row in read_rows(tmp_path / "a_raw/left_out.csv")] == ["T3"] * 4
    assert "Marked as bad: 1 stretch(es) of 2 s in all; 1 channel(s), T3." in summary["notes"]
