"""Whole experiments, run from the browser alone."""

import csv
import re
from dataclasses import asdict

from playwright.sync_api import expect

from hypoxia_monitor.core.settings import DEFAULT_LIMITS, SITES
from hypoxia_monitor.files.origin import Origin
from tests.dashboard.people import seated
from tests.dashboard.screen import HIGH_HZ, LOST_HZ, PT
from tests.support.service import service_here
from tests.support.waiting import wait_for

RED = "rgb(216, 30, 22)"
NOTE_PROGRESS = """() => {
  window.filled = [];
  const note = () => filled.push(document.querySelector("progress")?.position ?? 0);
  new MutationObserver(note).observe(document.body, { subtree: true, attributes: true });
}"""
COLOURS = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return [...new Set(new Uint32Array(data.buffer))].map((pixel) => pixel & 0xffffff);
}"""


def is_drawn(screen, plot, colour):
    """Whether the plot has a pixel of about this "#rrggbb"."""
    wanted = bytes.fromhex(colour[1:])
    pixels = screen.page.get_by_role("img", name=plot).evaluate(COLOURS)
    return any(
        all(abs(a - b) < 6 for a, b in zip(pixel.to_bytes(3, "little"), wanted, strict=True))
        for pixel in pixels
    )


def start_session(screen, subject, stream, fields=None):
    screen.click("New session")
    screen.dialog.get_by_role("radio", name=stream).check()
    screen.answer("Start session", {"Subject": subject} | (fields or {}))


def test_an_operator_runs_an_experiment_to_an_acknowledged_alarm(api, stream_name, look):
    screen = look(api.url)
    page, tile = screen.page, screen.tile("P-7")
    expect(page.get_by_text("not a medical device")).to_be_visible()
    expect(page.get_by_text("SOUND IS OFF")).to_be_visible()
    screen.click("Operator: add your name")
    screen.answer("Save", {"Your name": "Оператор 1"})

    with seated(stream_name, labelled=False, faults=["dead:T3"]) as person:
        start_session(screen, "P-7", person.name, {"Gas mixture": "8 % O2"})
        expect(screen.guide).to_contain_text("no labels")
        expect(tile).to_contain_text("0.125 uncalibrated")
        page.evaluate(NOTE_PROGRESS)
        screen.click("Give order…")
        screen.dialog.get_by_label("Channel order").fill(", ".join(SITES[1:]))
        screen.dialog.get_by_role("button", name="Save").click()
        expect(screen.dialog).to_contain_text("has 16 channels, but the list names only 15")
        screen.dialog.get_by_label("Channel order").fill(", ".join(SITES))
        screen.answer("Save")

        expect(screen.card("Electrodes")).to_contain_text(re.compile(r"T3 flat: \w.*1 unit = 1 µV"))
        expect(page.get_by_text("SIMULATED DATA")).to_be_visible()

        screen.click("Play the alarm")
        screen.hears(HIGH_HZ)
        screen.answer("I heard it")
        expect(tile).to_contain_text(re.compile(r"SpO₂ %\d+min 55Pulse\d+40.180 drop 30"))
        screen.click("Limits…")
        screen.answer("Save", {"SpO₂ below": "60", "Pulse below": "30", "Pulse above": "170"})
        expect(tile).to_contain_text(re.compile(r"SpO₂ %\d+min 60Pulse\d+30.170"))
        expect(tile).to_contain_text(re.compile(r"threshold 0\.1\d\d calibrated"))
        expect(screen.card("Threshold")).to_contain_text(re.compile(rf"Baseline Pt {PT.pattern}"))
        assert any(0 < share < 1 for share in page.evaluate("filled"))

        screen.click("Start exposure")
        expect(screen.dialog).to_contain_text("Bad electrodes: T3")
        screen.start_despite()
        expect(tile).to_contain_text("Exposure")
        page.keyboard.press("s")
        screen.dialog.get_by_label("Nausea").check()
        screen.answer("Record")
        expect(screen.log).to_contain_text(re.compile("nausea Оператор 1", re.I))
        person.is_collapsed = True
        expect(screen.headline).to_have_text("Chair 1 Pre-syncope: give oxygen")
        screen.hears(HIGH_HZ)
        assert screen.playing() == [10]
        wait_for(lambda: is_drawn(screen, "Ps plane", "#f2a45c"), "epochs of the exposure")
        wait_for(lambda: is_drawn(screen, "SpO₂ over time", "#8cc4ff"), "a trend of SpO2")
        wait_for(lambda: is_drawn(screen, "Pulse over time", "#8fdcaa"), "a trend of the pulse")
        wait_for(lambda: is_drawn(screen, "Live EEG", "#cfe0f2"), "traces")
        wait_for(lambda: is_drawn(screen, "spectrogram", "#f0f6cd"), "a minute's spectrum")

        screen.click("Acknowledge")
        screen.falls_silent()
        expect(screen.log).to_contain_text("Pre-syncope acknowledged Оператор 1")
        expect(screen.bar.locator(".line").first).to_have_css("background-color", RED)
        expect(tile.locator(".status")).to_have_css("background-color", RED)
        screen.guide.get_by_role("button", name="Oxygen given").click()
        expect(screen.headline).to_contain_text("oxygen: ")
        screen.photograph("chair")
        person.is_collapsed = False
        expect(screen.bar).not_to_contain_text("Pre-syncope")
        screen.click("Reason: EEG alarm")
        screen.dialog.get_by_label("Why the exposure ended").select_option("symptoms")
        screen.answer("Save")
        assert api.get("/api/sessions")[0]["end_reason"] == "symptoms"

        screen.click("End…")
        screen.answer("Keep monitoring")
        assert api.get("/api/sessions")[0]["ended_at"] is None
        screen.click("End…")
        screen.answer("End session")
        expect(screen.headline).to_have_text("Nobody is being monitored")

    screen.go("Sessions")
    page.get_by_role("row", name="8 % O2").get_by_role("link").click()
    expect(screen.log).to_contain_text("Pre-syncope raised")
    with page.expect_download() as download:
        screen.click("Event log")
    assert download.value.suggested_filename.endswith("-log.csv")
    with download.value.path().open(encoding="utf-8-sig") as file:
        phases = [row["text"] for row in csv.DictReader(file) if row["topic"] == "phase"]
    assert phases == ["exposure", "recovery"]
    with page.expect_download(timeout=120_000) as download:
        screen.click("BIDS")
    assert download.value.suggested_filename == "bids.zip"

    screen.click("Replay…")
    screen.dialog.get_by_label("Speed").select_option("30")
    screen.answer("Start replay")
    expect(screen.log).to_contain_text("Started on 'replay-")
    expect(page.get_by_text("SIMULATED DATA")).to_be_visible()  # as its source was
    expect(screen.log).to_contain_text("Pre-syncope raised")


def test_a_second_session_is_set_against_the_first(api, stream_name, look):
    with seated(stream_name, speed=30, origin=Origin.LIVE):
        first = api.start(stream_name, subject="P-7")
        pt = wait_for(lambda: api.get(first)["calibration"]["baseline"], "a baseline")["pt"]
        api.post(f"{first}/end")
        screen = look(api.url)
        start_session(screen, "P-7", stream_name)
        expect(screen.card("Threshold")).to_contain_text(
            re.compile(rf"Baseline Pt {PT.pattern}\. Earlier baselines: 1, mean {pt:.3f}\. Now ")
        )
        screen.click("Set the threshold")
        screen.answer("Save", {"Threshold by hand": "0.11"})
        expect(screen.tile("P-7")).to_contain_text("threshold 0.110 set by hand")
        screen.click("Order and unit…")
        screen.answer("Save", {"Units per count": "0.5"})
        expect(screen.card("Electrodes")).to_contain_text("1 unit = 0.5 µV")


def test_a_refusal_is_explained_and_the_typing_is_kept(api, stream_name, look):
    session = api.start(stream_name, subject="P-7")
    screen = look(api.url)
    screen.excuse("status of 422", "status of 409", "status of 404")
    screen.click("Limits…")
    screen.dialog.get_by_label("Pulse below").fill("150")
    screen.dialog.get_by_label("Pulse above").fill("50")
    screen.click("Save")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("Swap or correct them")
    for typed, remedy in (("1,600", "Pulse above: write a number"), ("400", "from 1 to 250")):
        screen.dialog.get_by_label("Pulse above").fill(typed)
        screen.click("Save")
        expect(screen.dialog.get_by_role("alert")).to_contain_text(remedy)
    screen.answer("Save", {"Pulse above": "160,5"})
    assert api.get(session)["limits"] == asdict(DEFAULT_LIMITS) | {
        "pulse_low": 150,
        "pulse_high": 160.5,
    }

    screen.click("Start exposure")
    expect(screen.dialog).to_contain_text("Chair 1: The threshold is not calibrated")
    screen.answer("Cancel")
    screen.click("End…")
    screen.answer("End session")
    screen.page.goto(f"{api.url}/#{session.removeprefix('/api')}")
    screen.click("XDF")
    expect(screen.page.get_by_role("status")).to_contain_text("never received a sample")
    screen.page.goto(f"{api.url}/#/sessions/none")
    expect(screen.page.get_by_role("main")).to_contain_text("No session has this id")


def test_no_words_of_http_or_of_the_browser_reach_the_operator(api, look):
    screen = look(api.url)
    screen.excuse("status of 502", "ERR_FAILED")
    screen.go("Protocols")
    screen.click("New protocol…")
    screen.dialog.get_by_label("Name").fill("Study")
    for fail, words in (
        (lambda route: route.abort(), "does not answer, so this may not have been done."),
        (
            lambda route: route.fulfill(status=502, json={"detail": "Bad Gateway"}),
            "could not do this. Try again.",
        ),
    ):
        screen.page.route("**/api/protocols", fail)
        screen.click("Save")
        expect(screen.dialog.get_by_role("alert")).to_have_text(f"The monitor {words}")


def test_a_protocols_threshold_takes_the_place_of_the_calibrated_one(api, person, look):
    screen = look(api.url)
    screen.go("Protocols")
    screen.click("New protocol…")
    screen.dialog.get_by_label("Name").fill("Study")
    screen.dialog.get_by_label("Threshold by hand").fill("0.05")
    screen.click("Save")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("may sound late, or never")
    screen.answer("Save", {"Threshold by hand": "0.115"})
    screen.go("Chairs")
    screen.click("New session")
    screen.dialog.get_by_label("Protocol").select_option("Study")
    expect(screen.dialog).to_contain_text("Threshold 0.115, in place of the calibrated one.")
    screen.dialog.get_by_role("radio", name=person.name).check()
    screen.answer("Start session", {"Subject": "P-7"})
    expect(screen.tile("P-7")).to_contain_text("threshold 0.115 set by hand")
    api.patch(f"/api/sessions/{api.get('/api/sessions')[0]['id']}", threshold=0.12)
    expect(screen.tile("P-7")).to_contain_text("threshold 0.120")
    screen.click("Protocol…")
    screen.dialog.get_by_role("combobox").select_option("Study")
    screen.answer("Apply")
    expect(screen.tile("P-7")).to_contain_text("threshold 0.115 set by hand")


def test_markup_in_names_markers_and_notes_stays_text(api, stream_name, look):
    markup = "<script>hacked=1</script><img src=x onerror='hacked=1'>"
    screen = look(api.url)
    page = screen.page
    with seated(f"{stream_name}<img src=x>", speed=4) as person:
        screen.click("Operator: add your name")
        screen.answer("Save", {"Your name": markup})
        start_session(screen, markup, person.name, {"Gas mixture": markup})
        expect(screen.tile(markup).get_by_role("heading")).to_have_text(markup)
        page.keyboard.press("m")
        screen.answer("Add marker", {"What happened": markup})
        expect(screen.log).to_contain_text(f"Marker: {markup} {markup}")
    expect(screen.headline).to_have_text("Chair 1 No EEG data: watch the subject")
    screen.go("Sessions")
    expect(page.get_by_role("cell", name=markup, exact=True)).to_have_count(2)
    screen.go("Subjects")
    screen.click("Notes…")
    screen.answer("Save", {"Notes": markup})
    expect(page.get_by_role("cell", name=markup, exact=True)).to_have_count(2)
    assert page.evaluate("[window.hacked, document.body.querySelector('script')]") == [None, None]


def test_a_viewer_signs_in_and_sees_the_alarm_but_no_controls(tmp_path, stream_name, look):
    tokens = {"operator_token": "operator-0123456789", "viewer_token": "viewer-0123456789"}
    with service_here(tmp_path, **tokens) as api:
        api.start(stream_name, subject="P-7")
        screen = look(api.url)
        screen.excuse("status of 401")
        screen.dialog.get_by_label("Access token").fill("wrong")
        screen.click("Sign in")
        expect(screen.dialog.get_by_role("alert")).to_contain_text("valid token")
        screen.answer("Sign in", {"Access token": tokens["viewer_token"]})
        expect(screen.headline).to_have_text("Chair 1 No EEG data: watch the subject")
        buttons = screen.page.get_by_role("button")
        expect(buttons).to_have_text(["Test sound", "Viewing only", "Русский"])
        screen.go("P-7")
        expect(screen.log).to_contain_text("No EEG data raised")
        expect(buttons).to_have_text(["Test sound", "Viewing only", "Русский"])
        screen.go("Subjects")
        expect(screen.page.get_by_role("main").get_by_role("button")).to_have_text(
            ["Sessions", "History report"]
        )
        screen.go("Sessions")
        expect(screen.page.get_by_role("row", name="P-7")).to_be_visible()
        expect(buttons).to_have_text(["Test sound", "Viewing only", "Русский"])
        screen.page.close()


def test_signing_out_empties_every_tab_and_alarms_one_that_was_watching(
    tmp_path, stream_name, look
):
    token = "operator-0123456789"
    with service_here(tmp_path, operator_token=token) as api:
        api.start(stream_name, subject="P-7")
        screen = look(api.url)
        screen.answer("Sign in", {"Access token": token})
        wall = look(api.url, beside=screen)
        wall.enable_sound()
        wall.go("P-7")
        expect(wall.log).to_contain_text("Started on")
        screen.click("Operator: add your name")
        screen.click("Sign out")
        expect(screen.dialog).to_contain_text("while people are being monitored")
        screen.click("Sign out")
        expect(screen.headline).to_have_text("Not connected: no alarm can be shown")
        expect(wall.bar).to_contain_text(re.compile("No connection to the monitor.*Sign in again"))
        wall.hears(LOST_HZ)
        wait_for(lambda: not api.services.clients.connected, "every socket to close")
        for tab in (screen, wall):
            tab.excuse("status of 401")
            wait_for(lambda: not re.search(f"P-7|{stream_name}", tab.held()))  # noqa: B023
        screen.answer("Sign in", {"Access token": token})
        expect(wall.tile("P-7")).to_be_visible()
        screen.page.context.close()


def test_a_refused_baseline_is_never_called_calibrated_and_sounds_in_exposure(
    api, stream_name, look
):
    with seated(stream_name, faults=["reference"]) as person:
        session = api.start(person.name, subject="P-7")
        screen = look(api.url)
        screen.page.goto(f"{api.url}/#{session.removeprefix('/api')}")
        expect(screen.card("Threshold")).to_contain_text("too slow for a waking EEG")
        expect(screen.card("Threshold")).to_contain_text("0.125 uncalibrated")
        api.patch(session, phase="exposure")
        expect(screen.bar).to_contain_text("No baseline: watch the subject")
        assert api.alarms(session)["no_baseline"]["sounding"]
        screen.photograph("no-baseline")


def test_a_baseline_under_drift_is_not_called_ready(api, stream_name, look):
    with seated(stream_name, faults=["sweat=150"]) as person:
        session = api.start(person.name, subject="P-7")
        screen = look(api.url)
        screen.page.goto(f"{api.url}/#{session.removeprefix('/api')}")
        screen.click("Play the alarm")
        screen.answer("I heard it")
        expect(screen.guide).to_contain_text("Slow baseline")
        screen.photograph("slow-baseline")
