"""What is seen live is what `analyze` finds in the same samples."""

import csv

import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import LATCHING
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.simulator.listening import sending
from tests.support.amplifier import Amplifier
from tests.support.commands import run
from tests.support.service import Process, service_process
from tests.support.waiting import wait_for

COLUMNS = ("start_s", "pt", "ps", "rsf_ms", "asf", "energy")


def analyzed(target, out, *options):
    outcome = run("analyze", target, "--out", out, *options)
    assert outcome.code == 0, outcome.err
    [folder] = [path for path in out.iterdir() if path.is_dir()]
    return [
        list(csv.DictReader((folder / name).read_text("utf-8").splitlines()))
        for name in ("epochs.csv", "alarms.csv")
    ]


def assert_same_epochs(live, rows, rtol=1e-7):
    def table(epochs):
        return [[np.nan if e[k] in (None, "") else float(e[k]) for k in COLUMNS] for e in epochs]

    np.testing.assert_allclose(table(live), table(rows), rtol=rtol)
    assert [epoch["valid"] for epoch in live] == [row["valid"] == "true" for row in rows]


@pytest.mark.parametrize("chunk_sizes", [[1, 2, 3], [32], [1000, 7, 333]])
def test_a_real_recording_in_any_chunks(api, shared, stream_name, tmp_path, chunk_sizes):
    path = shared / "data/rest-closed/mumtaz-HS14EC.edf"
    recording = open_recording(path)
    source, samples = recording.source, np.hstack([b.samples for b in recording.blocks()])
    amplifier = Amplifier(stream_name, "amp", source.ch_names, source.sfreq, 50, "double64")
    with api.listen() as events, amplifier:
        api.start(stream_name)
        amplifier.await_listener()
        for part in range(3):
            amplifier.push(samples[:, part * 7777 :][:, :7777].astype(float), chunk_sizes)
            events.wait("epoch", count=7 * (part + 1))
    assert_same_epochs(events.of("epoch")[:21], analyzed(path, tmp_path / "out")[0][:21])


@pytest.mark.slow
def test_the_replay_command_feeds_serve(shared, stream_name, tmp_path):
    path, threshold = shared / "data/slowing/grda-1.edf", ("--threshold", 0.125)
    with (
        service_process(tmp_path / "data", "--stream", stream_name, *threshold) as api,
        api.listen() as events,
        Process("replay", path, "--name", stream_name, "--speed", 10),
    ):
        events.wait("epoch", count=7, timeout_s=90)
        alarm = events.wait("alarm", kind="presyncope", state="active")
        assert events.of("session")[-1]["view"]["origin"] == "replayed"
    epochs, alarms = analyzed(path, tmp_path / "out", *threshold)
    assert_same_epochs(events.of("epoch"), epochs, rtol=1e-5)
    assert (alarm["time_s"], "presyncope") in [(float(a["start_s"]), a["kind"]) for a in alarms]


def test_a_recorded_session_with_faults_and_changes_of_mind(api, stream_name, tmp_path):
    subject = simulate("low", 3, Timeline(80, 100, 40))
    faults = ["jitter@5+10", "lost@70+1", "dead:T3@95", "nan@100+10", "restart@110+2"]
    with api.listen() as events:
        session = api.start(stream_name, subject="S1", limits={"spo2_low": 50})
        with sending(subject, stream_name, speed=25, faults=faults) as sent:
            events.wait("epoch", count=20)
            api.patch(session, threshold=0.13, limits={"spo2_low": 70})
            sent.result()
        view = api.post(f"{session}/end")
        wait_for(lambda: events.of("session")[-1]["view"]["ended_at"])
    epochs, alarms = analyzed(view["id"], tmp_path / "out", "--data-dir", tmp_path / "data")
    assert len(epochs) > 30
    assert_same_epochs(events.of("epoch"), epochs)
    live = {(a["kind"], a["time_s"]) for a in events.of("alarm", state="active")}
    again = {(row["kind"], float(row["start_s"])) for row in alarms}
    physiological = {alarm for alarm in live if alarm[0] in LATCHING}
    assert {kind for kind, _ in physiological} >= {"presyncope", "spo2_low"}
    assert sorted(alarm for alarm in again if alarm[0] in LATCHING) == [
        (kind, pytest.approx(time_s, rel=1e-7)) for kind, time_s in sorted(physiological)
    ]
    assert api.get(f"{session}/history")["epochs"] == events.of("epoch")
