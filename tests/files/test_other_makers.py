"""Formats that only MNE knows, constructed as its readers expect them."""

import struct

import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES, ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.memory import recording_from_array
from hypoxia_monitor.files.opening import open_recording
from tests.files import writing
from tests.files.writing import epochs_of, markers_of, samples_of

# Long enough to be read in several pieces.
EEG = writing.eeg(140)
COUNTS = np.round(EEG * 100).astype("<i2")
CODES = 7 * (np.arange(EEG.shape[1]) == 500)


def write_nicolet(path):
    path.write_bytes(COUNTS.T.tobytes())
    path.with_suffix(".head").write_text(
        f"start_ts=2024-03-21 10:00:00.000\nnum_samples={EEG.shape[1]}\nsample_freq=250\n"
        f"conversion_factor=0.01\nnum_channels=16\nelec_names=[{','.join(SITES)}]\n"
    )


def write_persyst(path):
    path.with_suffix(".dat").write_bytes(COUNTS.T.tobytes())
    lines = [
        *("[FileInfo]", f"File={path.stem}.dat", "FileType=Interleaved", "SamplingRate=250"),
        *("HeaderLength=0", "Calibration=0.01", "WaveformCount=16", "DataType=0", "[ChannelMap]"),
        *(f"{site}-Ref={number}" for number, site in enumerate(SITES, 1)),
        *("[Patient]", "Sex=m", "Hand=r", "BirthDate=01/02/90", "TestDate=03/21/2024"),
        *("TestTime=10:00:00", "[Comments]", "2.0,0,0,0,7"),
    ]
    path.write_text("\n".join(lines))


def write_nedf(path):
    montage = "".join(f"<Channel{n}>{site}</Channel{n}>" for n, site in enumerate(SITES, 1))
    header = (
        "<nedf><NEDFversion>1.4</NEDFversion><NumberOfChannelsOfAccelerometer>3"
        "</NumberOfChannelsOfAccelerometer><EEGSettings><TotalNumberOfChannels>16"
        "</TotalNumberOfChannels><EEGSamplingRate>250</EEGSamplingRate>"
        f"<NumberOfRecordsOfEEG>{EEG.shape[1]}</NumberOfRecordsOfEEG>"
        f"<EEGMontage>{montage}</EEGMontage></EEGSettings></nedf>"
    )
    counts = np.round(EEG.T * 1e-6 * 6 * 8388607 / 2.4).astype(">i4", order="C")
    three_bytes = counts[..., None].view(np.uint8)[..., 1:].reshape(len(counts), -1)
    rows = np.hstack([three_bytes, CODES.astype(">i4")[:, None].view(np.uint8)])
    # A record has one reading of the accelerometer, then five samples.
    records = np.pad(rows.reshape(len(rows) // 5, -1), [(0, 0), (6, 0)])
    path.write_bytes(header.encode().ljust(10240, b"\0") + records.tobytes())


def write_egi(path, version=4, bits=0, span=0, values=EEG, dtype=">f4"):
    start = (2024, 3, 21, 10, 0, 0, 0)
    header = struct.pack(">i6hi5hih", version, *start, 250, 16, 1, bits, span, EEG.shape[1], 0)
    path.write_bytes(header + values.T.astype(dtype).tobytes())


def write_egi_counts(path):
    write_egi(path, 2, 16, 655, COUNTS, ">i2")


def write_bci2000(path):
    lines = [
        "BCI2000V= 1.1 HeaderLen= 256 SourceCh= 16 StatevectorLen= 2 DataFormat= int16",
        *("[ State Vector Definition ]", "StimulusCode 16 0 0 0", "[ Parameter Definition ]"),
        "Source int SamplingRate= 250Hz",
    ]
    header = "\r\n".join(lines).encode().ljust(254) + b"\r\n"
    path.write_bytes(header + np.vstack([COUNTS, CODES]).T.astype("<i2").tobytes())


@pytest.fixture(scope="module")
def expected_pt():
    return [epoch.pt for epoch in epochs_of(recording_from_array(EEG, 250, SITES, "uV"))]


@pytest.mark.parametrize(
    ("name", "write", "has_labels", "has_unit", "markers"),
    [
        ("a.data", write_nicolet, True, True, []),
        ("a.lay", write_persyst, True, True, [(2, "7")]),
        ("a.nedf", write_nedf, True, True, [(2, "7")]),
        ("a.raw", write_egi, False, True, []),
        ("a.raw", write_egi_counts, False, False, []),
        ("a.dat", write_bci2000, False, False, [(2, "7")]),
    ],
)
def test_each_gives_the_same_pt(tmp_path, expected_pt, name, write, has_labels, has_unit, markers):
    write(tmp_path / name)
    recording = open_recording(tmp_path / name)
    source = recording.source
    assert (source.sfreq, markers_of(recording), recording.notes) == (250, markers, [])
    assert (tuple(map(site_of, source.ch_names[:16])) == SITES) == has_labels
    assert bool(source.units[0]) == has_unit
    if has_unit:
        microvolts = samples_of(recording)[:16] * microvolts_per(source.units[0])
        np.testing.assert_allclose(microvolts, EEG, atol=0.03)
    settings = PipelineSettings(ChannelSettings(None if has_labels else SITES))
    found = [epoch.pt for epoch in epochs_of(recording, settings)]
    assert found == pytest.approx(expected_pt, rel=1e-3)


def test_eximias_microvolts_are_not_taken_for_volts(tmp_path):
    counts = np.zeros((64, 1450), "<i2")
    counts[4] = 1000
    (tmp_path / "a.nxe").write_bytes(counts.T.tobytes())
    recording = open_recording(tmp_path / "a.nxe")
    source = recording.source
    assert (source.sfreq, source.ch_names[4], source.units[4]) == (1450, "Fp1", "")
    assert samples_of(recording)[4] == pytest.approx(76.295, abs=1e-3)
