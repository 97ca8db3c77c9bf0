import threading
from contextlib import contextmanager
from datetime import UTC, datetime

import numpy as np
import pytest

from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import (
    ChannelSettings,
    Limits,
    Phase,
    PipelineSettings,
    SetPhase,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.monitor.storage.folder import DataFolder
from tests.simulator.listening import Listener, listen_to_all
from tests.simulator.signals import samples_of
from tests.support.commands import run
from tests.support.waiting import wait_for


@contextmanager
def replaying(*arguments):
    """The body has to listen, or else the command waits for ever."""
    outcomes, command = [], ("replay", *arguments, "--speed", 100)
    threading.Thread(target=lambda: outcomes.append(run(*command)), daemon=True).start()
    yield
    [outcome] = wait_for(lambda: outcomes, "the replay to end")
    assert outcome.code == 0
    assert outcome.out.endswith("Reached the end of the recording.\n")


def store_session(folder):
    """Two stretches of 2 s from an amplifier without labels, 3 s apart."""
    settings = PipelineSettings(ChannelSettings(order=("O1", "O2"), scale=0.5))
    header = SessionHeader("s1", "P1", "amp", datetime.now(UTC), "0", settings, Limits())
    source, counts = Source(250.0, ("", ""), ("", "")), np.arange(1000.0).reshape(2, 500)
    with SessionFile(DataFolder(folder).recording("s1"), header) as file:
        for start_s in (0, 5):
            stamps = 100 + start_s + np.arange(500) / 250
            file.write_block(Block(source, counts, stamps, start_s), Origin.LIVE)
        file.write_note(TimedControl(1.0, SetPhase(Phase.EXPOSURE)), 101)
        file.write_note(VitalSigns(1.5, 80, 99), 101.5)
        file.write_note(Marker(6.0, "symptoms"), 106)
    return np.hstack([counts, counts]) / 2


def test_a_stored_session_replays_with_its_channels_gap_phases_markers_and_vital_signs(
    tmp_path, stream_name
):
    microvolts = store_session(tmp_path)
    with replaying("s1", "--data-dir", tmp_path, "--name", stream_name):
        markers, vitals, eeg = listen_to_all(stream_name)
    assert np.array_equal(eeg.first(1000), microvolts)
    assert eeg.info.get_channel_labels() == ["O1", "O2"]
    assert eeg.described("origin") == "replayed"
    assert markers.first(2).tolist() == [["exposure", "symptoms"]]
    assert vitals.first(1).tolist() == [[80], [99]]
    stamps = [eeg.stamps[499], eeg.stamps[500], *markers.stamps, *vitals.stamps]
    assert np.array(stamps) - eeg.stamps[0] == pytest.approx([1.996, 5, 1, 6, 1.5])


def test_a_real_recording_arrives_sample_for_sample(shared, stream_name):
    path = shared / "data" / "slowing" / "grda-1.edf"
    with replaying(path, "--name", stream_name, "--inject", "lost@10+1"):
        eeg = Listener(stream_name)
    kept = np.delete(samples_of(open_recording(path)), slice(2000, 2200), axis=1)
    assert np.array_equal(eeg.first(5800), kept)
    assert eeg.info.nominal_srate() == 200


def test_a_missing_file_gets_a_message(tmp_path):
    outcome = run("replay", tmp_path / "absent.edf")
    assert outcome.code == 1
    assert "absent.edf" in outcome.err
