import re
from dataclasses import replace

from playwright.sync_api import expect

from hypoxia_monitor.analysis.exporting import export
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


def test_an_operator_reviews_the_eeg_and_puts_the_log_right(api, stream_name, look):
    with seated(stream_name, speed=8) as person:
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
    recording = replace(simulate("rest", 1, Timeline(10, 40, 10)), origin=Origin.LIVE)
    [file] = export(recording, tmp_path / "rest.edf")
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

    screen.go("Sessions")
    screen.click("Drill…")
    screen.answer("Start drill", {"People": "2"})
    expect(page.get_by_text("SIMULATED DATA")).to_be_visible()
    origins = [view["origin"] for view in api.get("/api/sessions")]
    assert origins == ["simulated", "simulated", "replayed"]
