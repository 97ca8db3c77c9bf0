"""Real waking EEG that passes into a patient's real delta, through `replay` and `serve`."""

import numpy as np
import pytest

from tests.support.eeg_files import write_edf
from tests.support.service import Process, service_process


@pytest.mark.parametrize(
    ("person", "clip", "onset_s"),
    [("mumtaz-HS4EC", "grda-1", 10), ("eegmat-02", "grda-2", 10), ("mumtaz-HS4EC", "grda-2", 70)],
)
def test_a_whole_delta_clip_alarms_on_the_websocket_within_12_s(
    person, clip, onset_s, shared, reference, stream_name, tmp_path
):
    waking, delta = (
        reference.resample(*reference.read(shared / "data" / f"{name}.edf"))
        for name in (f"rest-closed/{person}", f"slowing/{clip}")
    )
    path = write_edf(tmp_path / "passage.edf", np.hstack([waking[:, : onset_s * 250], delta]))
    with (
        service_process(tmp_path / "data", "--stream", stream_name) as api,
        api.listen() as events,
        Process("replay", path, "--name", stream_name, "--speed", 8),
    ):
        alarm = events.wait("alarm", kind="presyncope", state="active", timeout_s=90)
    assert onset_s < alarm["time_s"] <= onset_s + 12
