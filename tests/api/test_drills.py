import random
import tempfile

import pytest

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.simulator.drills import Mishap, drill_chairs
from hypoxia_monitor.simulator.faults import as_fault
from tests.support.amplifier import rest_samples
from tests.support.commands import run
from tests.support.service import service_here, service_process
from tests.support.waiting import wait_for


def ended(api, view):
    return wait_for(
        lambda: (v := api.get(f"/api/sessions/{view['id']}"))["ended_at"] and v, "end", 120
    )


def test_one_chair_of_a_drill_collapses_and_none_passes_for_a_person(api):
    views = [ended(api, view) for view in api.post("/api/drills", n_seats=2, speed=50)]
    assert {(view["origin"], view["subject"]) for view in views} == {("simulated", None)}
    outcomes = api.get("/api/outcomes")
    assert sorted(bool(outcome["presyncope_alarms"]) for outcome in outcomes) == [False, True]
    assert not any(outcome["fainted"] for outcome in outcomes)


@pytest.mark.parametrize("mishap", [Mishap.LOST_EEG, Mishap.LOOSE_ELECTRODE])
def test_a_technical_mishap_strikes_one_chair_in_its_exposure(mishap):
    [seat] = [seat for seat in drill_chairs(mishap, 12, random.Random(1)) if seat.faults]
    exposure_s, recovery_s = (marker.time_s for marker in seat.recording.markers[1:])
    assert exposure_s < as_fault(seat.faults[0]).start_s < recovery_s


def test_an_uploaded_file_plays_as_a_replay_and_leaves_nothing_behind(api, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rows = [SITES, *rest_samples(20).T.round(1)]
    table = "\n".join(",".join(map(str, row)) for row in rows).encode()
    files = [("files", ("../../покой 1.csv", table))]
    refusal = api.http.post("/api/replays", files=files).json()["detail"]
    assert "rate" in refusal and str(tmp_path) not in refusal
    assert "Choose one" in api.http.post("/api/replays", files=files * 2).json()["detail"]

    view = ended(api, api.http.post("/api/replays?rate=250&speed=20", files=files).json())
    assert (view["origin"], view["stream"].startswith("replay-покой-1-")) == ("replayed", True)
    assert len(api.get(f"/api/sessions/{view['id']}/history")["epochs"]) == 5
    wait_for(lambda: not list(tmp_path.glob("hypoxia-monitor-*")), "the copy to go")


def test_a_file_that_is_cut_short_says_so_and_a_fast_replay_ends_with_it(api, tmp_path):
    path = tmp_path / "cut.edf"
    assert run("simulate", "--baseline", 10, "--exposure", 60, "--out", path).code == 0
    path.write_bytes(path.read_bytes()[:300_000])
    length_s = open_recording(path).duration_s
    files = [("files", (path.name, path.read_bytes()))]
    view = ended(api, api.http.post("/api/replays?speed=60", files=files).json())
    logged = api.logged(f"/api/sessions/{view['id']}", "connection")
    assert "edf_cut_short" in [
        entry["text_coded"]["code"] for entry in logged if entry["text_coded"]
    ]
    [outcome] = api.get("/api/outcomes")
    assert (outcome["origin"], outcome["exposure_s"]) == ("simulated", length_s - 10)


def test_a_drill_ends_with_a_crash(tmp_path):
    with service_process(tmp_path) as api:
        [view] = api.post("/api/drills")
        api.post(f"/api/sessions/{view['id']}/markers", text="on the disk")
    with service_here(tmp_path) as api:
        assert api.get(f"/api/sessions/{view['id']}")["ended_at"]
        assert api.monitor.sessions == ()
