"""Moving sessions, renaming and erasing subjects, and keeping a copy of it all."""

import json
import shutil
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.sender import send
from hypoxia_monitor.simulator.subject import simulate
from tests.monitor.storage.test_database import restored
from tests.support.commands import run
from tests.support.reports import Report
from tests.support.service import service_here, service_process
from tests.support.waiting import wait_for

CODE, NOTES, REMARK = "Иванов-Q7", "Fainted at the dentist in Perm", "says his ears ring"
OTHER = "S-02"


@contextmanager
def sending(stream, origin=Origin.LIVE):
    recording = replace(simulate("rest", 1, Timeline(recovery_s=float("inf"))), markers=[])
    options = {"origin": origin, "stop": threading.Event(), "speed": 60}
    sender = threading.Thread(target=send, args=[recording, stream], kwargs=options)
    sender.start()
    try:
        yield
    finally:
        options["stop"].set()
        sender.join()


def visit(api, stream, code, *markers, origin=Origin.LIVE):
    with sending(stream, origin):
        session = api.start(stream, subject=code, chair=1)
        wait_for(lambda: api.get(session)["calibration"]["baseline"], "a baseline")
        for text in markers:
            api.post(f"{session}/markers", text=text)
        api.post(f"{session}/end")
    return session


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """One subject's faint, its replay and their second visit, and another subject's visit."""
    folder = tmp_path_factory.mktemp("lab")
    with service_here(folder) as api:
        api.post("/api/subjects", code=CODE, notes=NOTES)
        other = visit(api, "people-other", OTHER)
        faint = visit(api, "people-faint", CODE, "fainted", REMARK)
        replay = f"/api/sessions/{api.post(f'{faint}/replay', speed=60)['id']}"
        second = visit(api, f"cap of {CODE}", CODE.upper())
        wait_for(lambda: api.get(replay)["ended_at"], "the replay's end")
    return folder, {"other": other, "faint": faint, "replay": replay, "second": second}


@pytest.fixture
def folder(made, tmp_path):
    return DataFolder(shutil.copytree(made[0], tmp_path / "data"))


@contextmanager
def opened(made, folder):
    with service_here(folder.root) as api:
        vars(api).update(made[1], folder=folder)
        yield api


@pytest.fixture
def lab(made, folder):
    with opened(made, folder) as api:
        yield api


def id_of(session):
    return session.rpartition("/")[2]


def subjects(api):
    return {subject["code"]: subject for subject in api.get("/api/subjects")}


def path_of(api, code):
    return f"/api/subjects/{subjects(api)[code]['id']}"


def fainted(api):
    return [each["subject"] for each in api.get("/api/outcomes") if each["fainted"]]


def recorded_subject(api, session):
    return open_recording(api.folder.recording(id_of(session))).session.subject


def holding(folder, *texts):
    """The files that have any of these in their name or bytes, plain or as JSON spells it."""
    needles = [form.encode() for text in texts for form in (text, json.dumps(text)[1:-1])]
    files = (path for path in folder.root.rglob("*") if path.is_file())
    return [p.name for p in files if any(n in p.name.encode() + p.read_bytes() for n in needles)]


def refusal(answer):
    return answer.status_code, answer.json()["detail_coded"]["code"]


def test_a_moved_session_takes_its_faint_along_and_both_histories_say_so(lab, tmp_path):
    assert (fainted(lab), len(lab.get(lab.second)["earlier_baselines"])) == ([None, CODE], 1)
    lab.http.headers["X-Operator"] = "Anna"
    assert lab.patch(lab.faint, subject="s-02", was={"subject": CODE})["subject"] == OTHER

    assert (fainted(lab), lab.get(lab.second)["earlier_baselines"]) == ([None, OTHER], [])
    [entry] = lab.logged(lab.faint, "subject")
    assert (entry["text"], entry["who"]) == (f"Moved from {CODE} to {OTHER}", "Anna")
    assert [recorded_subject(lab, each) for each in (lab.faint, lab.replay)] == [OTHER, OTHER]
    for code, n_baselines, words in ((CODE, 1, "moved away from"), (OTHER, 2, "moved to")):
        subject, out = subjects(lab)[code], tmp_path / f"{n_baselines}.html"
        assert len(subject["baselines"]) == n_baselines
        assert id_of(lab.faint) in [move["session"] for move in subject["moves"]]
        assert (
            run(
                "history", "--subject", code.lower(), "--out", out, "--data-dir", lab.folder.root
            ).code
            == 0
        )
        assert f"{id_of(lab.faint)} was {words} this subject" in Report(out).text
        assert ("has fainted before" in Report(out).text) == (code == OTHER)

    stale = lab.http.patch(lab.faint, json={"subject": "S-03", "was": {"subject": CODE}})
    assert refusal(stale) == (409, "saved_meanwhile")
    more = lab.http.patch(lab.faint, json={"subject": "S-03", "gas": "air"})
    assert refusal(more) == (409, "session_has_ended")


def test_a_running_session_is_moved_and_its_old_command_still_resumes_it(made, folder, stream_name):
    command = (folder.root, "--stream", stream_name, "--subject", "S02")
    with sending(stream_name), service_process(*command) as api:
        assert f"If you meant {OTHER}" in api.process.output
        session = f"/api/sessions/{api.get('/api/sessions')[0]['id']}"
        wait_for(lambda: api.get(f"{session}/history")["epochs"], "epochs")
        assert len(api.patch(session, subject=OTHER, phase="exposure")["earlier_baselines"]) == 1
        assert refusal(api.http.delete(session)) == (409, "erase_running")
        assert refusal(api.http.delete(path_of(api, OTHER))) == (409, "erase_running")
    assert open_recording(folder.recording(id_of(session))).session.subject == OTHER
    with service_process(*command) as api:
        view = api.get(session)
        assert (view["subject"], view["phase"], view["ended_at"]) == (OTHER, "exposure", None)
        assert api.http.delete(path_of(api, "S02")).status_code == 204
        assert holding(folder, "S02") == []


def test_a_subject_is_renamed_and_then_merged_only_on_purpose(lab):
    path = path_of(lab, CODE)
    renamed = lab.patch(path, code="S-01")
    assert (lab.get(path), renamed["notes"], renamed["former_codes"]) == (renamed, NOTES, [CODE])
    assert (set(subjects(lab)), recorded_subject(lab, lab.second)) == ({"S-01", OTHER}, "S-01")
    assert lab.patch(path, code="s-01")["code"] == "s-01"

    assert refusal(lab.http.patch(path, json={"code": "s-02"})) == (409, "code_is_anothers")
    kept = lab.patch(path_of(lab, OTHER), notes="Smokes")
    merged = lab.patch(path, code="s-02", merge=True)
    assert (merged["id"], merged["code"], merged["notes"]) == (
        kept["id"],
        OTHER,
        f"Smokes\n{NOTES}",
    )
    assert (len(merged["baselines"]), fainted(lab)) == (3, [None, OTHER])
    assert lab.http.get(path).status_code == 404


@pytest.mark.parametrize("typed", ["s02", "S 2", "SO2", "s_002"])
def test_a_near_miss_finds_the_subject(typed, api):
    for code in (OTHER, "S-20", "S-03"):
        api.post("/api/subjects", code=code)
    assert [each["code"] for each in api.get(f"/api/subjects?like={typed}")] == [OTHER]
    assert api.http.post("/api/subjects", json={"code": OTHER.lower()}).status_code == 409


def test_a_simulated_stream_gives_a_person_neither_a_faint_nor_a_baseline(lab, stream_name):
    session = visit(lab, stream_name, OTHER, "fainted", origin=Origin.SIMULATED)
    assert (OTHER in fainted(lab), len(subjects(lab)[OTHER]["baselines"])) == (False, 1)
    assert lab.post(f"{session}/replay", speed=60)["origin"] == "simulated"
    for table in ("epochs", "log"):
        rows = lab.http.get(f"{session}/files/{table}").text.splitlines()
        assert {row.rpartition(",")[2] for row in rows} == {"origin", "simulated"}


def test_nothing_of_an_erased_subject_is_left_in_any_byte(lab):
    lab.patch(lab.other, subject=CODE)
    lab.patch(lab.other, subject=OTHER)
    path = path_of(lab, CODE)
    lab.patch(path, code="Renamed-Q8", notes="Later notes")
    gone = [id_of(each) for each in (lab.faint, lab.replay, lab.second)]
    traces = (CODE, "Renamed-Q8", NOTES, "Later notes", REMARK, *gone)
    assert all(holding(lab.folder, each) for each in set(traces) - {NOTES})

    assert lab.http.delete(path).status_code == 204
    assert holding(lab.folder, *traces) == []
    [line] = lab.get("/api/erasures")
    assert (line["what"], line["n_sessions"], line["who"]) == ("subject", 3, "local")
    assert [each["id"] for each in lab.get("/api/sessions")] == [id_of(lab.other)]
    assert lab.logged(lab.other, "subject")[-1]["text"] == f"Moved from *** to {OTHER}"
    assert recorded_subject(lab, lab.other) == OTHER
    with lab.listen("?since=0") as client:
        client.wait("heartbeat")
    assert "Q8" not in json.dumps(client.messages)
    # A second click must not find whoever is added next.
    assert lab.http.delete(path_of(lab, OTHER)).status_code == 204
    assert lab.post("/api/subjects", code="S-09")["id"] > 2


def test_an_erased_session_takes_its_replays_and_leaves_its_subject(lab):
    assert lab.http.delete(lab.faint).status_code == 204
    assert holding(lab.folder, REMARK, id_of(lab.faint), id_of(lab.replay)) == []
    assert (subjects(lab)[CODE]["notes"], fainted(lab)) == (NOTES, [])
    assert (lab.http.get(lab.faint).status_code, recorded_subject(lab, lab.second)) == (404, CODE)


def test_the_replay_of_a_renamed_download_is_erased_too(lab):
    data = lab.folder.recording(id_of(lab.faint)).read_bytes()
    view = lab.http.post("/api/replays?speed=60", files={"files": ("visit 1.xdf", data)}).json()
    wait_for(lambda: lab.get(f"/api/sessions/{view['id']}")["ended_at"], "the replay's end")
    assert lab.http.delete(lab.faint).status_code == 204
    assert holding(lab.folder, REMARK, view["id"]) == []


def test_the_alarm_of_a_faint_is_not_judged_apart_from_its_marker(lab):
    log = lab.get(f"{lab.faint}/history")["log"]
    seq = next(e["seq"] for e in log if (e["entry"]["alarm"] or {}).get("kind") == "fainted")
    verdict = {"topic": "alarm", "of": seq, "text": "false"}
    answer = lab.http.post(f"{lab.faint}/corrections", json=verdict)
    assert refusal(answer)[1] == "faint_not_judged"


def test_an_erasure_reaches_what_a_damaged_database_left_behind(made, folder):
    folder.database.write_bytes(b"\0" * 100 + folder.database.read_bytes()[100:])
    with opened(made, folder) as api:
        path = f"/api/subjects/{api.post('/api/subjects', code=CODE)['id']}"
        assert refusal(api.http.delete(path)) == (409, "erase_damaged_copy")
        for copy in folder.damaged_databases():
            copy.unlink()
        assert api.http.delete(path).status_code == 204
    assert [path.stem for path in folder.recordings.iterdir()] == [id_of(api.other)]


# The service, which dies without a word just after the given function has run.
DYING = """
import os, pkgutil, sys
from tests.support.loopback import confine_lsl
confine_lsl()
from tests.support.service import service_here
folder, method, path, body, place = sys.argv[1:]
with service_here(folder) as api:
    def die_after(place):
        owner, _, name = f"hypoxia_monitor.{place}".rpartition(".")
        function = getattr(owner := pkgutil.resolve_name(owner), name)
        setattr(owner, name, lambda *a, **k: (function(*a, **k), os._exit(9)))
    die_after(place)
    api.http.request(method, path, content=body, headers={"content-type": "application/json"})
"""


def crash(folder, method, path, body, place):
    command = [sys.executable, "-c", DYING, folder.root, method, path, json.dumps(body), place]
    assert subprocess.run(command, capture_output=True, timeout=120).returncode == 9


@pytest.mark.parametrize(
    ("place", "code"),
    [
        ("monitor.people.moving._checked", CODE),
        ("files.xdf.session_file.SessionFile.sync", "S-01"),
        ("monitor.service.Monitor.flush", "S-01"),
        ("monitor.storage.catalog.Catalog.absorb", "S-01"),
    ],
)
def test_a_crash_in_a_move_leaves_the_old_state_or_the_new(made, folder, place, code):
    crash(folder, "PATCH", "/api/subjects/1", {"code": "S-01"}, place)
    with opened(made, folder) as api:
        assert (set(subjects(api)), subjects(api)[code]["notes"]) == ({code, OTHER}, NOTES)
        for session in (api.faint, api.replay, api.second):
            assert api.get(session)["subject"] == recorded_subject(api, session) == code
            assert len(api.logged(session, "subject")) == (code != CODE)


@pytest.mark.parametrize(
    "place",
    [
        "monitor.people.intent.sync_folder",
        "monitor.people.erasing.purge",
        "monitor.people.erasing.wipe_free_pages",
    ],
)
def test_an_erasure_that_a_crash_interrupts_is_finished_at_the_next_start(made, folder, place):
    crash(folder, "DELETE", "/api/subjects/1", None, place)
    with opened(made, folder) as api:
        assert holding(folder, CODE, NOTES, REMARK) == []
        assert (set(subjects(api)), len(api.get("/api/erasures"))) == ({OTHER}, 1)


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_database_keeps_no_trace_of_an_erased_subject(version, tmp_path):
    restored(version, tmp_path)
    with service_here(tmp_path) as api:
        for running in api.monitor.sessions:
            api.post(f"/api/sessions/{running.id}/end")
        api.patch(f"/api/sessions/{api.get('/api/sessions')[0]['id']}", subject=OTHER)
        assert api.http.delete(path_of(api, "S-01")).status_code == 204
        assert holding(DataFolder(tmp_path), "S-01", "пример") == []
        assert len(subjects(api)[OTHER]["baselines"]) == 1


def test_a_running_monitor_is_backed_up_and_restored(lab, stream_name, tmp_path):
    with sending(stream_name):
        running = lab.start(stream_name, subject="S-03")
        wait_for(lambda: lab.get(f"{running}/history")["epochs"], "epochs")
        lab.post(f"{running}/markers", text="fainted")
        (backup := tmp_path / "copy.zip").write_bytes(lab.http.get("/api/backup").content)
    assert "is not empty" in run("restore", backup, "--data-dir", lab.folder.root).err
    assert run("restore", backup, "--data-dir", tmp_path / "new").code == 0
    with service_here(tmp_path / "new") as api:
        api.folder = DataFolder(tmp_path / "new")
        assert (subjects(api)[CODE], fainted(api)) == (subjects(lab)[CODE], fainted(lab))
        assert api.get(f"{lab.faint}/history") == lab.get(f"{lab.faint}/history")
        assert (api.monitor.sessions, recorded_subject(api, running)) == ((), "S-03")
        assert "backup was made" in api.logged(running, "session")[-1]["text"]


def test_backups_that_would_lose_or_leak_data_are_refused(folder, tmp_path):
    backup, new = tmp_path / "copy.zip", tmp_path / "new"
    here = ("--data-dir", folder.root)
    assert "in the data folder" in run("backup", "--out", folder.root / "a.zip", *here).err
    assert run("backup", "--out", backup, *here).code == 0
    assert "exists" in run("backup", "--out", backup, *here).err
    assert backup.stat().st_mode & 0o077 == 0
    with zipfile.ZipFile(backup, "a") as bundle:
        bundle.writestr("../outside.xdf", "")
    whole = backup.read_bytes()
    middle = len(whole) // 2
    for damaged in (whole[:middle], whole[:middle] + b"rot" + whole[middle + 3 :]):
        backup.write_bytes(damaged)
        assert "is damaged" in run("restore", backup, "--data-dir", new).err
        assert list(new.glob("*")) == []
    backup.write_bytes(whole)
    assert run("restore", backup, "--data-dir", new).code == 0
    assert not list(tmp_path.rglob("outside.xdf"))
    with closing(sqlite3.connect(DataFolder(new).database)) as connection:
        assert connection.execute("SELECT count(*) FROM sessions").fetchone() == (4,)


def test_a_viewer_gets_no_backup(tmp_path):
    tokens = {"operator_token": "o" * 16, "viewer_token": "v" * 16}
    with service_here(tmp_path, **tokens) as api:
        answer = api.http.get("/api/backup", headers={"Authorization": f"Bearer {'v' * 16}"})
    assert refusal(answer) == (403, "backup_refused")
