"""Files that real devices and other programs wrote."""

import warnings

import mne
import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import SITES, ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.unbroken import load_segments
from tests.files.writing import epochs_of, gaps_of, markers_of, samples_of
from tests.support.commands import run

OLD = "test_old_layout_latin1_software_filter"
# Format, rate, channels, sites, duration, and why it cannot be analysed.
FILES = {
    "MB0400FU.EDF": ("EDF+D", 200, 25, 16, "29", None),
    "S001R01.edf": ("EDF+C", 160, 64, 16, "61", None),
    "biosemi64_test.bdf": ("BDF", 2048, 73, 16, "1", "too short"),
    "duplicate_channel_labels.edf": ("EDF+C", 250, 3, 0, "10", "Only 0 of the 16 sites"),
    "edfPlusD.edf": ("EDF+D", 200, 11, 0, "20", "Only 0 of the 16 sites"),
    "test_edf_stim_channel.edf": ("EDF", 128, 25, 16, "9.594", None),
    "test_CA_208.vhdr": ("BrainVision", 1000, 88, 16, "4.025", None),
    f"{OLD}.vhdr": ("BrainVision", 250, 29, 12, "1.004", "too short"),
    "test_raw_chanloc.set": ("EEGLAB", 128, 61, 16, "3.008", "too short"),
    "minimal.xdf": ("XDF", 10, 3, 0, "0.9", "too short"),
    "empty_streams.xdf": ("XDF", 1, 1, 0, "10", "Only 0 of the 16 sites"),
    "clock_resets.xdf": ("XDF", 100, 8, 0, "551.696", "no labels"),
    "unicorn9_markers.xdf": ("XDF", 250, 9, 0, "37.012", "no labels"),
    "encephalan.txt": ("Encephalan text", 250, 7, 3, "442.4", "Only 3 of the 16 sites"),
    "openbci-gui-v6.txt": ("OpenBCI GUI text", 250, 8, 0, "20", "no labels"),
}
COMPANIONS = (".eeg", ".vmrk", ".fdt")


@pytest.fixture(scope="module")
def formats(shared):
    return shared / "data" / "formats"


def test_no_file_is_left_out(formats):
    assert {path.name for path in formats.iterdir() if path.suffix not in COMPANIONS} == {*FILES}


@pytest.mark.parametrize("name", FILES)
def test_info_is_right_and_agrees_with_the_analysis(name, formats):
    file_format, sfreq, n_channels, n_sites, duration, cause = FILES[name]
    outcome = run("info", formats / name)
    said = " ".join(outcome.out.split())
    assert outcome.code == 0
    assert f"Format {file_format} Start" in said
    assert f"Duration {duration} s" in said
    assert f"Rate {sfreq} Hz Channels {n_channels}" in said
    assert f"Sites {n_sites} of 16" in said
    if cause is None:
        assert said.endswith("Analysis possible")
        assert any(epoch.pt for epoch in epochs_of(open_recording(formats / name)))
    else:
        assert cause in said.partition("Analysis not possible")[2]
        with pytest.raises(InputError, match=cause):
            epochs_of(open_recording(formats / name))


@pytest.mark.parametrize(
    "name",
    [
        *(f"formats/{name}" for name in FILES if not name.endswith((".xdf", ".txt"))),
        "flicker/exo-01_raw.fif",
        "slowing/grda-1.edf",
    ],
)
def test_values_and_annotations_are_those_that_mne_reads(name, shared):
    recording = open_recording(shared / "data" / name)
    with warnings.catch_warnings(action="ignore"):
        raw = mne.io.read_raw(shared / "data" / name, preload=True, verbose="error")
    factors = [microvolts_per(unit) for unit in recording.source.units]
    voltages = [index for index, factor in enumerate(factors) if factor]
    ours = samples_of(recording)[voltages] * np.array([[factors[i]] for i in voltages])
    assert recording.source.sfreq == raw.info["sfreq"]
    np.testing.assert_allclose(ours, raw.get_data(voltages) * 1e6, rtol=1e-9, atol=1e-6)
    # MNE takes a Nihon Kohden onset for a text, and we turn joins into gaps.
    theirs = {
        text for text in raw.annotations.description if not text.startswith(("+", "New", "bound"))
    }
    assert theirs <= {marker.text for marker in recording.markers}


def test_the_gaps_of_edf_plus_d_are_kept(formats):
    recording = open_recording(formats / "edfPlusD.edf")
    assert gaps_of(recording) == [(1, 2), (3, 4), (10, 12), (13, 15), (16, 19)]
    assert open_recording(formats / "MB0400FU.EDF").gaps == []


def test_encephalans_breaks_fall_between_its_radio_packets(formats):
    recording = open_recording(formats / "encephalan.txt")
    segments = load_segments(recording)
    ends = np.cumsum([segment.samples.shape[1] for segment in segments])
    assert (len(recording.gaps), ends[-1]) == (25, 104_400)
    # A wrong reading of the list would scatter them over the 50 samples of a packet.
    assert np.abs((ends + 25) % 50 - 25).max() <= 1
    assert segments[0].samples[:, 0].tolist() == [c / 8 for c in (-29, -31, -32, -34, 3, -27, -32)]
    assert markers_of(recording)[1] == (0.272, "Открыть глаза")


def test_openbci_is_analysed_once_its_labels_are_given(formats):
    recording = open_recording(formats / "openbci-gui-v6.txt")
    columns = np.loadtxt(
        formats / "openbci-gui-v6.txt", delimiter=",", skiprows=5, usecols=range(9)
    )
    np.testing.assert_array_equal(samples_of(recording), columns.T[1:])
    assert len(epochs_of(recording, PipelineSettings(ChannelSettings(SITES[:8])))) == 5


def test_fif_gets_the_events_of_the_file_beside_it(shared):
    recording = open_recording(shared / "data/flicker/exo-01_raw.fif")
    events = mne.read_events(shared / "data/flicker/exo-01-eve.fif")
    assert markers_of(recording) == [(round(at / 256, 3), str(code)) for at, _, code in events]


def test_eea_is_one_channel_after_another(shared, tmp_path):
    path = shared / "data/alpha/S10W1.eea"
    np.testing.assert_array_equal(samples_of(open_recording(path)).ravel(), np.loadtxt(path))
    (tmp_path / "cut.eea").write_text("1.5\n" * 160)
    with pytest.raises(InputError, match="160 values"):
        open_recording(tmp_path / "cut.eea")
