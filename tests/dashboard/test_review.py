import re
import threading
from dataclasses import replace

from playwright.sync_api import expect

from hypoxia_monitor.analysis.exporting import export
from hypoxia_monitor.api.routes import drill_routes
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.dashboard.people import seated
from tests.support.waiting import wait_for

LAPTOP = {"width": 1366, "height": 768}
CODE = "SPB-2026-altitude-cohort-B-subject-017"
# How many of the canvas's pixels have the traces' colour.
INK = """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
    .filter((red, at, all) => at % 4 === 0 && red > all[at + 2] + 25 && all[at + 1] > 200).length"""


def shows_eeg(screen):
    canvas = screen.card("Recorded EEG").locator("canvas")
    wait_for(lambda: canvas.evaluate(INK) > 10_000, "traces", 120)


def in_log(screen, words):
    return screen.log.get_by_role("listitem").filter(has_text=words).last


def edf_in(folder):
    recording = replace(simulate("rest", 1, Timeline(10, 40, 10)), origin=Origin.LIVE)
    return export(recording, folder / "rest.edf")[0]


def test_an_operator_reviews_the_eeg_and_puts_the_log_right(api, stream_name, look):
    with seated(stream_name, speed=8, origin=Origin.LIVE) as person:
        session = api.start(person.name, subject=CODE, threshold=0.125, gas="8 % O2")
        screen = look(api.url, viewport=LAPTOP)
        page, review = screen.page, screen.card("Recorded EEG")
        page.goto(f"{api.url}/#{session.removeprefix('/api')}")
        wait_for(lambda: len(api.get(f"{session}/history")["epochs"]) > 9, "epochs")
        api.patch(session, phase="exposure")
        api.post(f"{session}/markers", text="symptoms")
        api.patch(session, phase="recovery")

        screen.card("Trends").locator("canvas").first.click(position={"x": 90, "y": 80})
        expect(review).to_contain_text("not live")
        for card in (review, screen.card("Trends")):
            expect(card).to_be_in_viewport(ratio=0.9)
        shows_eeg(screen)
        person.is_collapsed = True
        expect(screen.bar).to_contain_text(re.compile("pre-syncope", re.I))
        person.is_collapsed = False
        slider = review.get_by_role("slider")
        slider.fill("20")
        review.get_by_role("button", name="Later").click()
        expect(slider).to_have_value("25")  # A key moves it from where it was last drawn.
        slider.press("ArrowLeft")
        expect(review).to_contain_text("At 0:24")
        shows_eeg(screen)

        in_log(screen, "Recovery began").get_by_role("button").click()
        screen.dialog.get_by_label("Withdraw it").check()
        screen.answer("Save", {"Reason": "<b>wrong chair</b>"})
        expect(screen.log.locator("s")).to_have_text("Recovery began")
        expect(screen.log).to_contain_text("<b>wrong chair</b>")
        assert api.get(session)["phase"] == "exposure"
        api.post(f"{session}/end")

    expect(page.get_by_text("Ended: not monitored")).to_be_visible()
    in_log(screen, "Pre-syncope raised").get_by_role("link").click()
    in_log(screen, "Pre-syncope raised").get_by_role("button").click()
    screen.dialog.get_by_label("False alarm").check()
    screen.answer("Save")
    expect(in_log(screen, "Pre-syncope raised")).to_contain_text("false alarm")
    in_log(screen, "Marker: symptoms").get_by_role("button").click()
    screen.dialog.get_by_label("Time").fill("30")
    screen.click("Save")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("minutes and seconds")
    screen.answer("Save", {"Time": "0:30,5", "What happened": "dizzy"})
    screen.click("Add here…")
    screen.answer("Save", {"What happened": "fainted"})
    expect(screen.log.locator("s")).to_have_text(["Recovery began", "Marker: symptoms"])
    screen.click("Why it ended…")
    screen.dialog.get_by_role("combobox").select_option("eeg_alarm")
    screen.answer("Save")
    expect(page.get_by_text("Why it ended: EEG alarm")).to_be_visible()
    made = [entry["correction"] for entry in api.logged(session, "correction")]
    assert [each["text"] for each in made] == [None, "false", "dizzy", "fainted", "eeg_alarm"]
    assert (made[2]["time_s"], made[3]["time_s"]) == (30.5, made[1]["time_s"])
    shows_eeg(screen)

    screen.go("Sessions")
    expect(page.get_by_role("row", name=CODE)).to_contain_text("Fainted")
    screen.go("Subjects")
    expect(page.get_by_role("row", name=CODE)).to_contain_text("Fainted on")
    screen.go("Chairs")
    screen.click("New session")
    screen.dialog.get_by_label("Subject").first.fill(CODE)
    expect(screen.dialog).to_contain_text("Fainted on")
    screen.click("Cancel")
    screen.click("Seat a group…")
    code = screen.dialog.get_by_label("Subject in chair 1")
    code.fill(CODE)
    assert screen.dialog.get_by_text("Fainted on").bounding_box()["x"] == code.bounding_box()["x"]


def test_a_file_and_a_drill_start_from_the_page_and_are_marked(api, look, tmp_path):
    file = edf_in(tmp_path)
    file.write_bytes(file.read_bytes()[:-20_000])
    (broken := tmp_path / "broken.edf").write_text("no EEG")
    screen = look(api.url, viewport=LAPTOP)
    page = screen.page
    screen.excuse("status of 422")
    screen.go("Sessions")
    screen.click("Replay a file…")
    screen.dialog.get_by_label("Recording").set_input_files(broken)
    screen.click("Start replay")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("broken.edf: It does not begin")
    screen.dialog.get_by_label("Recording").set_input_files(file)
    screen.answer("Start replay")
    expect(page.get_by_text("REPLAYED DATA")).to_be_visible()
    expect(page.get_by_text("The file is cut short").first).to_be_in_viewport()
    expect(screen.log).to_contain_text("The file is cut short")

    screen.go("Sessions")
    screen.click("Drill…")
    screen.answer("Start drill", {"People": "2"})
    expect(page.get_by_text("SIMULATED DATA")).to_be_visible()
    origins = [view["origin"] for view in api.get("/api/sessions")]
    assert origins == ["simulated", "simulated", "replayed"]


def test_a_cancelled_upload_stops_and_leaves_no_replay_running(api, look, tmp_path, monkeypatch):
    has_arrived, may_convert, convert = (
        threading.Event(),
        threading.Event(),
        drill_routes.run_command,
    )

    def held_back(*arguments):
        has_arrived.set()
        may_convert.wait(60)
        return convert(*arguments)

    monkeypatch.setattr(drill_routes, "run_command", held_back)
    screen, file = look(api.url), edf_in(tmp_path)
    page, devtools = screen.page, screen.page.context.new_cdp_session(screen.page)
    devtools.send("Network.enable")
    screen.go("Sessions")

    def upload(bytes_a_second):
        link = {"offline": False, "latency": 0, "downloadThroughput": -1}
        devtools.send(
            "Network.emulateNetworkConditions", link | {"uploadThroughput": bytes_a_second}
        )
        screen.click("Replay a file…")
        screen.dialog.get_by_label("Recording").set_input_files(file)
        with page.expect_request("**/api/replays*"):
            screen.click("Start replay")

    upload(10_000)
    with page.expect_event("requestfailed", lambda request: "/replays" in request.url):
        page.keyboard.press("Escape")
    assert not has_arrived.is_set()

    upload(-1)
    assert has_arrived.wait(30)
    screen.answer("Cancel")
    with page.expect_response("**/end", timeout=120_000):
        may_convert.set()
    assert [bool(view["ended_at"]) for view in api.get("/api/sessions")] == [True]
    assert page.url.endswith("#/sessions")


def test_a_tile_follows_a_correction_and_a_phase_cannot_pass_the_next(api, person, look):
    session = api.start(person.name, subject="P-7")
    wait_for(lambda: api.get(f"{session}/history")["epochs"], "an epoch")
    api.patch(session, phase="exposure")
    api.post(f"{session}/markers", text="oxygen on")
    screen = look(api.url)
    screen.excuse("status of 422")
    expect(screen.tile("P-7")).to_be_visible()
    markers = """async (id) => {
      const { markers } = await import("/dashboard/state/timeline.js");
      const { historyOf } = await import("/dashboard/state/history.js");
      return markers(historyOf(id)).map(({ text }) => text);
    }"""

    def shows(*texts):
        wait_for(lambda: screen.page.evaluate(markers, api.get(session)["id"]) == [*texts], texts)

    shows("oxygen on")
    [marker] = api.get(f"{session}/history")["course"]["markers"]
    api.post(f"{session}/corrections", topic="marker", of=marker["seq"], text="pale")
    shows("pale")
    api.post(f"{session}/markers", text="sways")
    shows("pale", "sways")

    api.patch(session, phase="recovery")
    screen.go("P-7")
    in_log(screen, "Recovery began").get_by_role("button").click()
    screen.dialog.get_by_label("Time").fill("0:00")
    screen.click("Save")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("pass the start of exposure")


def test_the_recovery_dialog_does_not_promise_as_planned_in_an_alarm(api, stream_name, look):
    sessions = [api.start(f"{stream_name}-{chair}") for chair in (1, 2)]
    for session in sessions:
        api.patch(session, phase="exposure")
    screen = look(api.url)
    screen.click("Start recovery")
    chosen = screen.dialog.locator("option:checked")
    expect(chosen).to_have_text("As planned")
    api.post(f"{sessions[1]}/markers", text="fainted")
    expect(chosen).to_have_text("As planned, except for those in alarm")
    expect(screen.dialog).to_contain_text("Chair 2: the alarm is recorded as the reason")
    screen.dialog.get_by_label("Chair 1").uncheck()
    expect(chosen).to_have_text("The alarm")
    screen.dialog.get_by_label("Chair 1").check()
    screen.answer("Start recovery")
    assert [api.get(session)["end_reason"] for session in sessions] == ["planned", "fainted"]
