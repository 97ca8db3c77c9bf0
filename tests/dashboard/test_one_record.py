"""Whatever is changed and corrected in a session, all that tells of it tells the same."""

import csv
import math
import random
import threading
from dataclasses import replace
from typing import NamedTuple

import pytest

from hypoxia_monitor.analysis.formats import clock
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.markers import is_faint
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording_phases import end_reason, phase_spans
from hypoxia_monitor.simulator.quirks import Quirks, with_quirks
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.sender import send
from hypoxia_monitor.simulator.subject import simulate
from tests.support.commands import run
from tests.support.reports import Report
from tests.support.service import service_here
from tests.support.waiting import wait_for

SEEDS = range(4)
TIMELINE, LAST_CHANGE_S, SPEED = Timeline(80, 50, math.inf), 140, 30
# Those that rest on the recording alone. The others also rest on the clock and on the operator.
KINDS = {"presyncope": "Pre-syncope", "spo2_low": "SpO₂ low", "pulse_high": "Pulse high"}
REASONS = {
    "planned": "As planned",
    "symptoms": "Symptoms",
    "fainted": "The subject fainted",
    "eeg_alarm": "EEG alarm",
    "vital_signs": "SpO₂ or pulse",
    None: "Not given",
}
MARKERS = ["fainted", "fainted", "Syncope ruled out by physician", "recovery", "symptom: nausea"]
PHASES = ["baseline", "exposure", "exposure", "recovery", "recovery"]


class Told(NamedTuple):
    phases: list
    faints: list
    reason: str | None


def told(phase_starts, markers, reason):
    changes, last = [], "baseline"
    for time_s, phase in phase_starts:
        changes += [(time_s, str(phase))] if phase != last else []
        last = phase
    return Told(changes, [time_s for time_s, text in markers if is_faint(text)], reason)


def assert_same(one, other, within_s=1e-4):
    assert [phase for _, phase in one.phases] == [phase for _, phase in other.phases]
    times, other_times = ([*(at for at, _ in t.phases), *t.faints] for t in (one, other))
    assert (times, one.reason) == (pytest.approx(other_times, abs=within_s), other.reason)


def in_the_log(api, session):
    course = api.get(f"{session}/history")["course"]
    starts, markers = (
        [(each["time_s"], each["text"]) for each in course[name]]
        for name in ("phase_starts", "markers")
    )
    return told(starts, markers, course["end_reason"])


def drawn(page, session_id):
    """What a page that has followed the session draws its log and its plots from."""
    script = """async (id) => {
      const { historyOf } = await import("/dashboard/state/history.js");
      const { markers, phaseSpans } = await import("/dashboard/state/timeline.js");
      const history = historyOf(id);
      return [
        phaseSpans(history).map((span) => [span.startS, span.phase]),
        markers(history).map((marker) => [marker.time_s, marker.text]),
        history.course.end_reason,
      ];
    }"""
    return told(*page.evaluate(script, session_id))


def in_the_file(recording):
    starts = [(span.start_s, span.phase) for span in phase_spans(recording)]
    return told(starts, [(m.time_s, m.text) for m in recording.markers], end_reason(recording))


def sounded(api, session):
    """When each cause began. An alarm that is raised anew while its cause lasts is left out."""
    alarms, lasting = [], set()
    for entry in api.logged(session, "alarm"):
        kind, state = entry["alarm"]["kind"], entry["alarm"]["state"]
        if state == "active" and kind in KINDS.keys() - lasting:
            alarms.append((kind, entry["time_s"]))
            lasting.add(kind)
        elif state in ("latched", "cleared"):
            lasting.discard(kind)
    return alarms


def assert_same_alarms(one, other, within_s=1e-4):
    one, other = sorted(one), sorted(other)
    assert [kind for kind, _ in one] == [kind for kind, _ in other]
    assert [at for _, at in one] == pytest.approx([at for _, at in other], abs=within_s)


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def change(api, session, rng):
    match rng.choice(["phase", "phase", "marker", "threshold", "limits", "oxygen"]):
        case "phase" if (phase := rng.choice(PHASES)) == "recovery":
            api.patch(session, phase=phase, end_reason=rng.choice(["planned", "symptoms", None]))
        case "phase":
            api.patch(session, phase=phase)
        case "marker":
            api.post(f"{session}/markers", text=rng.choice(MARKERS))
        case "threshold":
            api.patch(session, threshold=rng.choice([None, 0.05, 0.6]))
        case "limits":
            limits = {"spo2_low": rng.choice([50, 90, 100]), "pulse_high": rng.choice([90, 200])}
            api.patch(session, limits=limits)
        case "oxygen":
            api.post(f"{session}/oxygen")


def correct(api, session, rng, until_s, topics):
    course, topic = api.get(f"{session}/history")["course"], rng.choice(topics)
    body = {"topic": topic, "text": rng.choice(["planned", "fainted", None])}
    if topic != "end_reason":
        entries = course["markers" if topic == "marker" else "phase_starts"]
        entry = rng.choice([*entries, {"seq": None, "text": None}])
        text = rng.choice(MARKERS if topic == "marker" else PHASES)
        body |= {"of": entry["seq"], "text": rng.choice([entry["text"] or text, text, None])}
        body["time_s"] = max(entry.get("time_s", 0) - 20, 1) + rng.uniform(0, 40)
        body["time_s"] = min(body["time_s"], until_s - rng.random())
    answer = api.http.post(f"{session}/corrections", json=body)
    assert answer.is_success or answer.json()["detail_coded"]["code"] in (
        "no_change",
        "phase_passes_neighbour",
    )


def random_session(api, stream, seed, page):
    """Odd seeds have a stream without labels, and also correct its phases."""
    rng, is_odd = random.Random(seed), seed % 2
    topics = ["marker", "end_reason", *["phase", "phase"] * is_odd]
    recording = replace(simulate("low", seed, TIMELINE), markers=[])
    recording = with_quirks(recording, Quirks(labels="none") if is_odd else Quirks())
    options = {"origin": Origin.LIVE, "stop": threading.Event(), "speed": SPEED}
    sender = threading.Thread(target=send, args=[recording, stream], kwargs=options, daemon=True)
    session = api.start(stream, subject=f"P-{seed}", limits={"pulse_drop": None})
    [running] = api.monitor.sessions
    page.evaluate("id => { location.hash = `#/sessions/${id}`; }", running.id)

    def reach(time_s):
        wait_for(lambda: running.analyser.pipeline.time_s >= time_s, f"{time_s} s")

    sender.start()
    if is_odd:
        api.connection(session, "refused")
        api.patch(session, channels={"order": SITES})
    for due_s in sorted(rng.uniform(5, LAST_CHANGE_S) for _ in range(16)):
        reach(due_s)
        if rng.random() < 0.75:
            change(api, session, rng)
        else:
            correct(api, session, rng, due_s - 1, topics)
    reach(max(running.time.now_s() + 10, 170))
    options["stop"].set()
    sender.join()
    api.connection(session, "searching")
    api.post(f"{session}/end")
    for _ in range(4):
        correct(api, session, rng, LAST_CHANGE_S, topics)
    return session


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with service_here(tmp_path_factory.mktemp("lab")) as api:
        yield api


@pytest.mark.parametrize("seed", SEEDS)
def test_all_that_tells_of_a_session_agrees(lab, look, stream_name, tmp_path, seed):
    screen = look(lab.url)
    session = random_session(lab, stream_name, seed, screen.page)
    view, page, alarms = lab.get(session), in_the_log(lab, session), sounded(lab, session)
    path = lab.monitor.archive.folder.recording(view["id"])
    replay = f"/api/sessions/{lab.post(f'{session}/replay', speed=60)['id']}"

    wait_for(lambda: drawn(screen.page, view["id"]) == page, "the page to show the course")

    outcome = next(each for each in lab.get("/api/outcomes") if each["session"] == view["id"])
    ends_s = [*(at for at, _ in page.phases), outcome["duration_s"]][1:]
    exposures = [e - at for (at, p), e in zip(page.phases, ends_s, strict=True) if p == "exposure"]
    assert outcome["exposure_s"] == pytest.approx(sum(exposures))
    assert outcome["fainted"] == (bool(page.faints) or page.reason == "fainted")
    assert outcome["end_reason"] == view["end_reason"] == page.reason
    assert view["fainted_s"] == max(page.faints, default=None)
    assert view["phase"] == [(0, "baseline"), *page.phases][-1][1]

    assert run("report", path, "--out", tmp_path / "report.html").code == 0
    report = Report(tmp_path / "report.html")
    first_page = report.text.partition("All that follows is re-analysis")[0]
    assert report.tiles["Why it ended"] == REASONS[page.reason]
    assert ("No faint is marked" in first_page) != outcome["fainted"]
    assert not page.faints or f"The subject fainted at {clock(page.faints[0])}." in first_page
    cells = {tuple(row[:2]) for rows in report.tables for row in rows}
    cells = {(time.removesuffix(" *"), what) for time, what in (c for c in cells if c[1:])}
    assert {(clock(at), f"{phase.capitalize()} began") for at, phase in page.phases} <= cells
    assert {(clock(at), KINDS[kind]) for kind, at in alarms} <= cells

    for export in (f"export.{ending}" for ending in ("xdf", "edf", "bdf", "csv")):
        assert run("export", path, "--out", tmp_path / export).code == 0
    assert run("bids", path, "--out", tmp_path / "bids").code == 0
    for export in (*tmp_path.glob("export.*"), next(tmp_path.glob("bids/**/*_eeg.bdf"))):
        # A table has one marker a row, so those of one moment lie some samples apart.
        recording, within_s = open_recording(export), 0.05 if export.suffix == ".csv" else 1e-4
        assert_same(in_the_file(recording), page, within_s)
        raised = [(c.kind, c.time_s) for c in recording.conditions if c.present]
        raised += [(m.text.removeprefix("Alarm: "), m.time_s) for m in recording.markers]
        assert_same_alarms([each for each in raised if each[0] in KINDS], alarms, within_s)

    assert run("analyze", path, "--out", tmp_path, "--jobs", 1).code == 0
    found, phases = (table(tmp_path / view["id"] / f"{n}.csv") for n in ("alarms", "phases"))
    found = [(row["kind"], float(row["start_s"])) for row in found if row["kind"] in KINDS]
    starts = [(float(row["start_s"]), row["phase"]) for row in phases]
    assert_same(told(starts, [], None), Told(page.phases, [], None))
    # A corrected phase changes what the calibration would have used.
    if not seed % 2:
        assert_same_alarms(found, alarms)

    wait_for(lambda: lab.get(replay)["ended_at"], "the replay's end")
    assert_same(in_the_log(lab, replay), page)
    assert_same_alarms(sounded(lab, replay), found)
    replayed = lab.get("/api/outcomes")[0]
    assert (replayed["subject"], replayed["origin"]) == (None, "replayed")
    assert replayed["duration_s"] <= outcome["duration_s"] + 0.1
