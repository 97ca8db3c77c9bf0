import csv
import subprocess
import sys
import zipfile
from dataclasses import asdict

import mne
import pytest
import pyxdf

from hypoxia_monitor.core.settings import Limits
from hypoxia_monitor.monitor.lsl.network import load_lsl
from tests.support.amplifier import Amplifier, rest_samples, side_outlet
from tests.support.commands import run
from tests.support.service import service_here
from tests.support.waiting import wait_for

CODE = "=S1'); <script>"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A service with one finished session."""
    folder = tmp_path_factory.mktemp("lab")
    with service_here(folder) as api, api.listen() as events:
        api.folder = folder
        api.subject = api.post("/api/subjects", code=CODE, notes="first visit")
        with Amplifier("seat", speed=50) as amplifier:
            api.session = api.start("seat", subject=CODE, gas="8 % O2")
            amplifier.await_listener()
            for part in range(2):
                amplifier.push(rest_samples(40, seed=0))
                events.wait("epoch", count=10 * (part + 1))
            events.wait("spectrum")
        api.patch(api.session, phase="exposure", altitude_m=7000)
        api.post(f"{api.session}/markers", text="=1+1")
        api.post(f"{api.session}/end")
        yield api


def download(api, name, folder):
    answer = api.http.get(f"{api.session}/files/{name}")
    assert answer.status_code == 200, answer.text
    assert answer.headers["content-disposition"].startswith("attachment")
    (path := folder / f"download.{name}").write_bytes(answer.content)
    return path


def test_a_subject_keeps_notes_and_baselines_for_the_next_session(lab):
    subject = lab.patch(f"/api/subjects/{lab.subject['id']}", notes="second visit")
    baseline = lab.get(lab.session)["calibration"]["baseline"]
    assert (subject["code"], subject["notes"]) == (CODE, "second visit")
    assert [earlier["pt"] for earlier in subject["baselines"]] == [baseline["pt"]]
    next_session = lab.start("another seat", subject=CODE)
    assert lab.post(f"{next_session}/end")["earlier_baselines"] == subject["baselines"]
    assert lab.http.post("/api/subjects", json={"code": CODE}).status_code == 409


def test_the_log_says_who_did_what(lab):
    history = lab.get(f"{lab.session}/history")
    by_people = [e["entry"]["text"] for e in history["log"] if e["entry"]["who"] == "local"]
    assert by_people.pop(2).startswith("Started without a question, despite this: No oximeter")
    assert by_people == ["Started on 'seat'", "Altitude (m): 7000.0", "exposure", "=1+1", "Ended"]
    assert any("(calibrated)" in event["entry"]["text"] for event in history["log"])
    assert len(history["spectra"][0]["amplitudes"]) > 300
    assert lab.get(f"{lab.session}/history?after_s=72")["epochs"] == history["epochs"][-2:]


def test_refusals_say_what_to_do(lab):
    running = lab.start("taken")
    lab.patch(running, phase="exposure")
    cases = [
        ("POST", "/api/sessions", {"stream": "taken"}, 409, "End it first"),
        ("POST", "/api/sessions", {"stream": "x", "threshold": 12.5}, 422, "threshold"),
        ("POST", "/api/sessions", {"stream": "x", "treshold": 0.1}, 422, "treshold"),
        ("PATCH", running, {"gas": "air", "limits": {"spo2_low": 600}}, 422, "30 to 100"),
        ("POST", f"{running}/calibrate", None, 422, "baseline phase"),
        ("POST", f"{lab.session}/markers", {"text": "late"}, 409, "has ended"),
        ("GET", "/api/sessions/absent", None, 404, "lists them"),
    ]
    for method, path, body, status, words in cases:
        answer = lab.http.request(method, path, json=body)
        assert (answer.status_code, words in answer.json()["detail"]) == (status, True), answer.text
    assert lab.post(f"{running}/end")["gas"] is None


def test_changing_one_limit_keeps_the_others(lab):
    session = lab.start("limited", limits={"spo2_low": 55, "pulse_high": 140})
    lab.patch(session, limits={"pulse_low": 40, "pulse_high": None})
    limits = lab.post(f"{session}/end")["limits"]
    assert limits == asdict(Limits(spo2_low=55, pulse_low=40, pulse_drop=30))


def test_text_that_cannot_be_stored_is_refused(lab):
    body, json = rb'{"stream": "z", "channels": {"order": ["\ud800"]}}', "application/json"
    answer = lab.http.post("/api/sessions", content=body, headers={"Content-Type": json})
    assert answer.status_code == 422


def test_downloads(lab, tmp_path):
    streams, _ = pyxdf.load_xdf(download(lab, "xdf", tmp_path))
    assert (20_000, 16) in [getattr(stream["time_series"], "shape", None) for stream in streams]
    assert mne.io.read_raw(download(lab, "edf", tmp_path), verbose="error").n_times >= 20_000
    assert len(download(lab, "epochs", tmp_path).read_text("utf-8").splitlines()) == 21
    log = csv.DictReader(download(lab, "log", tmp_path).read_text("utf-8").splitlines())
    assert "'=1+1" in [row["text"] for row in log]
    assert "&lt;script&gt;" in download(lab, "report", tmp_path).read_text("utf-8")
    assert "&lt;script&gt;" in lab.http.get(f"/api/subjects/{lab.subject['id']}/report").text


def test_the_bids_download_names_neither_the_subject_nor_the_day(lab, tmp_path):
    answer = lab.http.get(f"{lab.session}/files/bids")
    assert answer.headers["content-disposition"] == 'attachment; filename="bids.zip"'
    (tmp_path / "bids.zip").write_bytes(answer.content)
    with zipfile.ZipFile(tmp_path / "bids.zip") as bundle:
        assert "sub-01/ses-01/eeg/sub-01_ses-01_task-hypoxia_eeg.bdf" in bundle.namelist()
        assert {entry.date_time[0] for entry in bundle.infolist()} == {1980}
    session = lab.get(lab.session)
    for secret in (CODE, session["id"], session["started_at"][:10], "=1+1", "key.csv"):
        assert secret.encode() not in answer.content


def test_bids_takes_the_stored_sessions_that_hold_eeg(lab, tmp_path):
    lab.post(f"{lab.start('silent seat', subject='S2')}/end")
    outcome = run("bids", "--stored", "--data-dir", lab.folder, "--out", tmp_path / "all")
    assert "1 participant, 1 session" in outcome.out, outcome.err


def test_a_replay_is_a_marked_session_that_ends_by_itself(lab):
    replay = f"/api/sessions/{lab.post(f'{lab.session}/replay', speed=60)['id']}"
    assert wait_for(lambda: (view := lab.get(replay))["ended_at"] and view)["origin"] == "replayed"
    original, again = (lab.get(f"{each}/history")["epochs"] for each in (lab.session, replay))
    assert [epoch["pt"] for epoch in again] == [epoch["pt"] for epoch in original]
    assert len(lab.get(f"/api/subjects/{lab.subject['id']}")["baselines"]) == 1


def test_a_replay_offers_nobodys_eeg_on_lsl(lab):
    replay = f"/api/sessions/{lab.post(f'{lab.session}/replay', speed=1)['id']}"
    lab.connection(replay, "connected")
    offered = {info.type() for info in load_lsl().resolve_streams(1) if "replay" in info.name()}
    lab.post(f"{replay}/end")
    assert offered == {"Indices", "Markers", "Control"}  # Its results, by `publish_on_lsl`.


def test_streams_are_listed_with_their_problems(lab):
    oximeter = side_outlet("oximeter", ["SpO2"])
    with Amplifier("good"), Amplifier("bare", labels=[""] * 16):
        streams = {stream["name"]: stream for stream in lab.get("/api/streams")}
    assert streams["good"]["problem"] is None
    assert "order" in streams["bare"]["problem"]
    assert streams["oximeter"]["content"] == "vitals"
    assert not oximeter.have_consumers()


def test_every_operation_is_described(lab):
    paths = lab.get("/openapi.json")["paths"].values()
    assert all(operation["description"] for path in paths for operation in path.values())


def test_schemathesis_finds_no_server_error(api, tmp_path):
    """The searches and files are left to the tests above, since each call takes a second."""
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    options = f"--checks {checks} --seed 1 --max-examples 10 --generation-database none"
    options += " --request-timeout 120"
    slow = [
        "--exclude-operation-id-regex",
        "list_streams|download_history_report|drill|replay_file",
    ]
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{api.url}/openapi.json"]
    done = subprocess.run(
        [*command, *options.split(), *slow], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "passed" in done.stdout


def test_a_session_started_with_one_limit_keeps_the_labs_others(tmp_path):
    with service_here(tmp_path, limits={"spo2_low": 55, "pulse_low": 45, "pulse_high": 140}) as api:
        view = api.get(api.start("absent", limits={"spo2_low": 60, "pulse_high": None}))
        crossed = {"stream": "other", "limits": {"pulse_low": 150}}
        assert api.http.post("/api/sessions", json=crossed).status_code == 422
    assert view["limits"] == asdict(Limits(spo2_low=60, pulse_low=45, pulse_drop=30))


@pytest.mark.parametrize(
    ("method", "path", "body", "words"),
    [
        ("POST", "/api/sessions", "{}", "stream: It is missing"),
        ("POST", "/api/sessions", '{"stream": "a\\nb"}', "one line of plain text"),
        ("POST", "/api/sessions", '{"stream": "a", "threshold": 2}', "a number under 1"),
        ("POST", "/api/sessions", '{"stream": "a", "rule": "x"}', "guarded, paper"),
        ("POST", "/api/sessions", '{"stream"', "not valid JSON"),
        ("POST", "/api/sessions", "[]", "not the kind of value"),
        ("POST", "/api/subjects", f'"{"x" * 70_000}"', "too much to send"),
        ("GET", "/api/nothing", "", "Nothing is at this address"),
        ("PUT", "/api/sessions", "", "does not take that method"),
    ],
    ids=range(9),
)
def test_a_refusal_is_in_our_own_words_and_can_be_translated(api, method, path, body, words):
    headers = {"content-type": "application/json"}
    refusal = api.http.request(method, path, content=iter([body.encode()]), headers=headers).json()
    assert words in refusal["detail"] and refusal["detail_coded"]
