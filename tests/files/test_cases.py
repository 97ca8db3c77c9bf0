"""Made-up signals, saved as real devices and programs save them, in ../shared/data/cases."""

import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES, Phase
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording_phases import phase_starts
from tests.files.writing import markers_of, samples_of

EXPOSURE, CODES = [(5, "exposure")], [(2, "3"), (6, "7")]
# Rate, channels, sites, seconds, markers, and words of a note.
CASES = {
    "cyton_bursts.txt": (250, 8, 0, 12, [], "not read: 10, 11, 12"),
    "brainflow.csv": (125, 16, 16, 12, [], None),
    "cyton_cut.txt": (250, 8, 0, 2999 / 250, [], "line 3002"),
    "gui_v5.txt": (250, 8, 0, 12, [], "Line 4 holds only zeros"),
    "encephalan_empty_group.txt": (250, 16, 16, 12, [], "taken to be cp1251"),
    "status.bdf": (250, 17, 16, 12, [(2, "4"), (5, "2"), (8, "1")], None),
    "pulse_wave.edf": (250, 18, 16, 12, [], "'Pulse' is a waveform"),
    "glued_labels.edf": (250, 16, 16, 12, [], "different references (A1, A2)"),
    "bare_channels.xdf": (250, 16, 16, 12, [], None),
    "actichamp.xdf": (250, 17, 16, 12, CODES, None),
    "liveamp.xdf": (250, 17, 16, 12, CODES, None),
    "bv_ascii_rows.vhdr": (250, 16, 16, 10, EXPOSURE, None),
    "bv_comment.vhdr": (250, 16, 16, 12, EXPOSURE, None),
    "bv_renamed.vhdr": (250, 16, 16, 12, EXPOSURE, "namesake bv_renamed.eeg"),
    "openvibe.csv": (250, 16, 16, 8, [(5, "7")], "not read: Epoch"),
    "openvibe_two_events.csv": (250, 16, 16, 8, [(5, "7"), (5, "8")], "not read: Epoch"),
    "sub-01_task-a_eeg.edf": (250, 16, 16, 12, EXPOSURE, "sub-01_task-a_events.tsv"),
}


@pytest.fixture(scope="module")
def cases(shared):
    return shared / "data" / "cases"


def test_no_case_is_left_out(cases):
    companions = (".md", ".eeg", ".vmrk", ".tsv")
    assert {file.name for file in cases.iterdir() if file.suffix not in companions} == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_each_case_has_its_right_values(cases, name):
    sfreq, n_channels, n_sites, duration_s, markers, words = CASES[name]
    recording = open_recording(cases / name)
    labels = recording.source.ch_names
    assert (recording.source.sfreq, len(labels)) == (sfreq, n_channels)
    assert len(set(map(site_of, labels)) & set(SITES)) == n_sites
    assert (recording.duration_s, recording.gaps) == (pytest.approx(duration_s), [])
    assert markers_of(recording) == markers
    assert words in " ".join(recording.notes) if words else recording.notes == []
    if sfreq == 250:
        np.testing.assert_allclose(samples_of(recording)[:2, 0], [27.49, 20.3], atol=0.1)


def test_the_pulse_is_the_rate_and_not_the_waveform(cases):
    assert [signs.pulse for signs in open_recording(cases / "pulse_wave.edf").vitals] == [70] * 12


def test_a_bids_event_starts_its_phase(cases):
    assert phase_starts(open_recording(cases / "sub-01_task-a_eeg.edf")) == [(5, Phase.EXPOSURE)]
