import csv
import io
import zipfile
from contextlib import ExitStack

import mne
import numpy as np
import pytest
import pyxdf

from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.monitor.live.inputs.signal_feed import SignalFeed
from hypoxia_monitor.monitor.lsl.network import load_lsl
from tests.support.amplifier import (
    Amplifier,
    described_outlet,
    rest_samples,
    side_outlet,
    streaming,
    ticking,
)
from tests.support.oximeters import Device
from tests.support.reports import Report
from tests.support.service import service_here
from tests.support.waiting import wait_for

SECONDS, GAS_AT_S, BEAT_AT_S = 16, 8, 10


def ecg_mv(times_s):
    return (np.exp(-(((times_s - BEAT_AT_S) / 0.01) ** 2)) + 0.1 * np.sin(7 * times_s)).astype("f")


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    """A session with EEG, an oximeter, an ECG and a gas analyser, and all its files."""
    folder, name = tmp_path_factory.mktemp("rig"), "rig"
    eeg, ecg = rest_samples(SECONDS), ecg_mv(np.arange(SECONDS * 500) / 500)
    eeg[0, BEAT_AT_S * 250] = 900
    gases = [{"label": "O2", "unit": "%"}, {"label": "etCO2", "unit": "mmHg"}]
    heart = described_outlet("heart", [{"label": "II", "unit": "mV"}], 500, "ECG")
    analyser = described_outlet("<b>gas", gases, 10, "Gas")
    with ExitStack() as stack:
        api = stack.enter_context(service_here(folder / "data"))
        device, events = stack.enter_context(Device("contec")), stack.enter_context(api.listen())
        amplifier = stack.enter_context(Amplifier(name))
        oximeter = {"port": device.port, "protocol": "contec"}
        session = api.start(name, serial_oximeter=oximeter, signal_streams=["heart", "<b>gas"])
        amplifier.await_listener()
        attached = api.monitor.sessions[0]._signals._attached.values()
        wait_for(lambda: all((i := s.connector.inlet) and i.offset is not None for s in attached))
        zero, n_sent = load_lsl().local_clock(), [0]

        def send(n, _):
            if n < SECONDS * 10:
                end = zero + (n + 1) / 10
                amplifier.outlet.push_chunk(eeg[:, n * 25 :][:, :25].T.copy(), end - 1 / 250)
                heart.push_chunk(ecg[n * 50 :][:50, None], end - 1 / 500)
                analyser.push_sample([20.9 if n < GAS_AT_S * 10 else 8, 40], end - 1 / 10)
                n_sent[0] += 1

        with ticking(0.1, send):
            events.wait("epoch")
            api.post(f"{session}/blood-pressure", systolic=120, diastolic=80)
            events.wait("epoch", 2)
            api.patch(session, phase="exposure")
            device.show(80, 100)
            wait_for(lambda: n_sent[0] == SECONDS * 10)
        events.wait("heartbeat", len(events.of("heartbeat")) + 2)
        api.post(f"{session}/corrections", topic="marker", text="blood pressure: 90/60", time_s=15)
        view = api.post(f"{session}/end")
        for kind in ("xdf", "edf", "csv", "report"):
            answer = api.http.get(f"{session}/files/{kind}").raise_for_status()
            (folder / f"session.{kind}").write_bytes(answer.content)
        return folder, view, api.get(f"{session}/history")["epochs"], eeg, ecg


# One test, since each process that took a part of it would have to record the session again.
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*clock-segments")
def test_the_whole_rig_comes_back_from_its_files_and_is_in_its_report(rig):
    folder, view, epochs, eeg, ecg = rig
    assert [(each["channel"], each["unit"]) for each in view["trends"]] == [
        *(("O2", "%"), ("etCO2", "mmHg"))
    ]
    assert epochs[0]["signals"] == {"<b>gas": {"O2": 20.9, "etCO2": 40}}

    loaded, _ = pyxdf.load_xdf(folder / "session.xdf", dejitter_timestamps=False)
    streams = {stream["info"]["name"][0]: stream for stream in loaded}
    assert np.array_equal(streams["rig"]["time_series"].T, eeg)
    assert np.array_equal(streams["heart"]["time_series"][:, 0], ecg)
    assert streams["heart"]["info"]["type"] == ["ECG"]
    assert streams["<b>gas"]["time_series"].shape == (SECONDS * 10, 2)
    assert set(streams["rig-vitals"]["time_series"][:, 0]) >= {97, 80}
    spike, beat = (
        streams[name]["time_stamps"][streams[name]["time_series"][:, 0].argmax()]
        for name in ("rig", "heart")
    )
    assert beat == pytest.approx(spike, abs=0.002)

    raw = mne.io.read_raw_edf(folder / "session.edf", infer_types=True, preload=True, verbose=False)
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    assert list(types.items())[15:] == [
        *(("O2", "eeg"), ("SpO2", "bio"), ("Pulse", "bio"), ("II", "ecg")),
        *(("O2 #20", "misc"), ("etCO2", "misc")),
    ]
    assert [raw._orig_units[name] for name in ("II", "Fp1")] == ["µV", "µV"]
    assert raw.info["sfreq"] == 500
    heart = raw.get_data("II")[0] * 1e3
    assert abs(heart.argmax() - raw.get_data("Fp1")[0].argmax()) <= 3
    assert np.roll(heart, ecg.argmax() - heart.argmax())[5:-5] == pytest.approx(ecg[5:-5], abs=0.1)
    oxygen = raw.get_data("O2 #20")[0]
    assert oxygen[[10, GAS_AT_S * 500 - 10, GAS_AT_S * 500 + 10]] == pytest.approx(
        [20.9, 20.9, 8], abs=0.01
    )
    assert set(raw.get_data("SpO2")[0]) - {0} == {97, 80}
    again = open_recording(folder / "session.edf")
    assert {signs.spo2 for signs in again.vitals} - {None} == {97, 80}

    with zipfile.ZipFile(folder / "session.csv") as bundle:
        [name] = [name for name in bundle.namelist() if name.endswith("-signal1-heart.csv")]
        head, *rows = csv.reader(io.StringIO(bundle.read(name).decode()))
    assert head == ["time_s", "II (mV)"]
    times_s, values = np.array(rows, float).T
    assert np.array_equal(values.astype("f"), ecg)
    assert times_s[values.argmax()] == pytest.approx(BEAT_AT_S, abs=0.007)

    report = Report(folder / "session.report")
    [figure] = [chart for chart in report.charts if "legend3" in chart["layout"]]
    lines = {trace["name"]: trace["legend"] for trace in figure["data"]}
    assert lines.items() >= {
        *(("O2", "legend"), ("SpO2", "legend"), ("Pulse", "legend2")),
        *(("Systolic pressure", "legend2"), ("Pt", "legend3")),
    }
    assert "II" not in lines
    phases = {row[0]: row for table in report.tables for row in table}
    assert phases["Systolic pressure (mmHg)"][-1] == "75"
    assert phases["O2 (%)"][-2:] == ["8.0", "38"]


def recorded(api, session):
    view = api.post(f"{session}/end")
    recording = open_recording(api.monitor.archive.folder.recording(view["id"]))
    return recording, {signal.stream.name: signal for signal in recording.signals}


def test_gases_in_the_oximeters_stream_are_recorded_and_shown(api, stream_name):
    outlet = side_outlet(f"{stream_name}-vitals", ["SpO2", "Pulse", "FiO2", "etCO2"])
    with (
        streaming(stream_name),
        ticking(0.5, lambda _, stamp: outlet.push_sample([97, 70, 8, np.nan], stamp)),
        api.listen() as events,
    ):
        session = api.start(stream_name, signal_streams=[f"{stream_name}-vitals"])
        epoch = wait_for(lambda: next((e for e in events.of("epoch") if e["signals"]), None))
        _, signals = recorded(api, session)
    assert (epoch["spo2"], epoch["signals"]) == (97, {f"{stream_name}-vitals": {"FiO2": 8}})
    [(name, signal)] = signals.items()
    assert name == f"{stream_name}-vitals-as-sent"
    assert [channel.name for channel in signal.stream.channels] == ["FiO2", "etCO2"]
    assert next(signal.pieces()).samples[:3, 0].tolist() == [97, 70, 8]


def test_a_stream_on_a_clock_of_its_own_is_placed_by_its_arrival(api, stream_name):
    outlet = described_outlet(name := f"{stream_name}-flow", ["CBFV"], 100, "TCD")
    with (
        streaming(stream_name),
        ticking(0.1, lambda n, _: outlet.push_chunk([[n]] * 10, 1.8e12 + 100 * n)),
        api.listen() as events,
    ):
        session = api.start(stream_name, signal_streams=[name])
        events.wait("epoch", 2)
        recording, signals = recorded(api, session)
    [(times_s, _)] = signals[name].pieces()
    assert times_s[-1] == pytest.approx(recording.duration_s, abs=2)
    assert np.median(np.diff(times_s)) == pytest.approx(0.01)


def test_no_signal_raises_an_alarm_whatever_becomes_of_it(api, stream_name, monkeypatch):
    names = [f"{stream_name}-{what}" for what in ("text", "flood", "absent", "breaks")]
    outlets = [
        side_outlet(names[0], ["note"], "string"),
        described_outlet(names[1], ["EMG"] * 64, 5000, "EMG"),
        breaks := side_outlet(names[3], ["FiO2"]),
    ]
    monkeypatch.setattr(SignalFeed, "__call__", lambda *_: 1 / 0)
    with (
        streaming(stream_name),
        ticking(0.5, lambda _, stamp: breaks.push_sample([21], stamp)),
        api.listen() as events,
    ):
        session = api.start(stream_name, signal_streams=names)
        for words in ("sends text", "values a second", "is lost, and not recorded"):
            wait_for(lambda w=words: w in str(api.logged(session, "connection")), words)
        events.wait("epoch", len(events.of("epoch")) + 1)
        assert {alarm["kind"] for alarm in events.of("alarm")} <= {"caution", "no_data"}
        assert api.http.get("/healthz").status_code == 200
    del outlets


@pytest.mark.parametrize(("systolic", "diastolic"), [(80, 120), (1200, 80), (120, 8), (12.5, 8)])
def test_an_impossible_blood_pressure_is_refused(api, systolic, diastolic):
    session, body = api.start("absent"), {"systolic": systolic, "diastolic": diastolic}
    assert api.http.post(f"{session}/blood-pressure", json=body).status_code == 422
    assert not api.logged(session, "marker")
