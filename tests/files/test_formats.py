"""One recording gives the same Pt in every format, and in every form of CSV."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from hypoxia_monitor.analysis.exporting import export
from hypoxia_monitor.core.settings import SITES, ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.memory import recording_from_array
from hypoxia_monitor.files.opening import open_recording
from tests.files import writing
from tests.files.writing import epochs_of, markers_of, samples_of, table_text, write_text

EEG = writing.eeg()
ORIGINAL = recording_from_array(EEG, 250, SITES, "uV", markers=[Marker(2.0, "=exposure, 8 %")])
ROWS = range(EEG.shape[1])
PLAIN = table_text(EEG)
CYRILLIC = tuple(
    site.translate(str.maketrans("OCTP", "\u041e\u0421\u0422\u0420")) for site in SITES
)


def clock(form, start=datetime(2024, 3, 21, 23, 59, 57)):
    return [(start + timedelta(seconds=row / 250)).strftime(form) for row in ROWS]


def with_lines(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


WRITERS = {
    "a.edf": writing.write_edf,
    "a.bdf": writing.write_bdf,
    "a.vhdr": writing.write_brainvision,
    "a.set": writing.write_eeglab,
    "a.fif": writing.write_fif,
    "a_raw.fif.gz": writing.write_fif,
    "edf-by-another-name.rec": writing.write_edf,
    "encephalan.txt": lambda path, eeg: write_text(path, writing.encephalan_text(eeg), "cp1251"),
    "openbci.txt": lambda path, eeg: write_text(path, writing.openbci_text(eeg)),
}
TABLES = {
    "plain": PLAIN,
    "byte-order mark": (PLAIN, "utf-8-sig"),
    "UTF-16": (table_text(EEG, delimiter="\t"), "utf-16"),
    "UTF-16 without a mark": (PLAIN, "utf-16-be"),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "semicolons": table_text(EEG, delimiter=";"),
    "semicolons and decimal commas": table_text(EEG, delimiter=";", decimal=","),
    "tabs and decimal commas": table_text(EEG, delimiter="\t", decimal=","),
    "blanks": table_text(EEG, heading="Time (s)", delimiter="   "),
    "blanks and decimal commas": table_text(EEG, delimiter=" ", decimal=","),
    "quoted decimal commas": with_lines(table_text(EEG, None, "t", '","', ","), '"{}"'.format),
    "title rows": "sep=,\nChamber run 3, subject 12,,,\n21.03.2024\n\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n\n,,,,\n"),
    "a delimiter at each line's end": with_lines(PLAIN, "{},".format),
    "a footer": PLAIN + "\nEnd of export\n",
    "a row of units": PLAIN.replace("\n", "\ns" + ",uV" * 16 + "\n", 1),
    "NumPy's header": "# " + PLAIN,
    "volts": table_text(EEG * 1e-6, labels=[f"{site} [V]" for site in SITES]),
    "Latin-1": (table_text(EEG, labels=[f"{site} (µV)" for site in SITES]), "latin-1"),
    "cp1251": (table_text(EEG, None, "Время", ";", ",", CYRILLIC), "cp1251"),
    "milliseconds": table_text(EEG, [4 * row for row in ROWS], "Time (ms)"),
    "milliseconds without a unit": table_text(EEG, [4 * row for row in ROWS], "Time"),
    "Unix times": table_text(EEG, [f"{1.7e9 + row / 250:.3f}" for row in ROWS], "timestamps"),
    "clock times past midnight": table_text(EEG, clock("%H:%M:%S.%f")),
    "clock times in whole seconds": table_text(EEG, clock("%I:%M:%S %p")),
    "minutes past the hour": table_text(EEG, clock("%M:%S.%f")),
    "ISO dates": table_text(EEG, clock("%Y-%m-%dT%H:%M:%S.%f+02:00"), "recorded"),
    "dates in a doubtful order": table_text(EEG, clock("%d/%m/%Y %H:%M:%S.%f")),
    "the month by name": table_text(EEG, clock("%d %b %Y %H:%M:%S.%f")),
    "the rate in a title": "Sampling rate (Hz): 250\n" + table_text(EEG, heading=None),
    "pandas' index": "".join(
        f"{row - 1 if row else ''},{line}\n" for row, line in enumerate(PLAIN.splitlines())
    ),
}


@pytest.fixture(scope="module")
def expected():
    epochs = epochs_of(ORIGINAL)
    assert [epoch.valid for epoch in epochs] == [True, True]
    return epochs


def assert_same(epochs, expected):
    # EDF's step here is 0.012 µV, and the signal about 15 µV.
    for name in ("start_s", "pt", "ps", "asf"):
        found, wanted = ([getattr(epoch, name) for epoch in each] for each in (epochs, expected))
        assert found == pytest.approx(wanted, rel=1e-4), name


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_pt(name, tmp_path, expected):
    recording = open_recording(WRITERS[name](tmp_path / name, EEG))
    order = SITES if name == "openbci.txt" else None
    assert_same(epochs_of(recording, PipelineSettings(ChannelSettings(order))), expected)
    notes = {
        "openbci.txt": ["Columns that were not read: Accel Channel 0."],
        "encephalan.txt": [
            "Its text was taken to be cp1251. If letters look wrong, save it as UTF-8."
        ],
    }
    assert (recording.gaps, recording.notes) == ([], notes.get(name, []))


@pytest.mark.parametrize("form", TABLES)
def test_every_form_of_csv_gives_the_same_pt(form, tmp_path, expected):
    text = TABLES[form] if isinstance(TABLES[form], tuple) else (TABLES[form],)
    recording = open_recording(write_text(tmp_path / "a.csv", *text))
    assert (recording.source.sfreq, recording.gaps) == (250, [])
    np.testing.assert_array_equal(samples_of(recording), EEG * (1e-6 if form == "volts" else 1))
    assert_same(epochs_of(recording), expected)


@pytest.mark.parametrize("suffix", ["edf", "bdf", "csv", "xdf"])
def test_our_own_exports_read_back(suffix, tmp_path, expected):
    (path,) = export(ORIGINAL, tmp_path / f"a.{suffix}")
    recording = open_recording(path)
    assert_same(epochs_of(recording), expected)
    assert markers_of(recording) == markers_of(ORIGINAL)
