"""Slips at the dashboard, and two operators at once. The API stands for the second operator."""

import re

from playwright.sync_api import expect

from hypoxia_monitor.core.settings import SITES
from tests.support.amplifier import described_outlet, side_outlet
from tests.support.waiting import wait_for

MEANWHILE = "Someone else has changed this meanwhile"


def wall_of(api, stream_name, look, *plans):
    """Chairs without a signal, and a screen that shows them."""
    sessions = [
        api.start(f"{stream_name}-{n}", subject=f"P-{n}", **plan) for n, plan in enumerate(plans, 1)
    ]
    screen = look(api.url)
    screen.excuse("status of 409", "status of 422")
    expect(screen.page.get_by_role("article")).to_have_count(len(plans))
    return screen, sessions


def is_refused(screen, button, *words):
    screen.click(button)
    for each in words:
        expect(screen.dialog.get_by_role("alert")).to_contain_text(each)


def test_a_groups_limits_change_only_where_they_were_touched(api, stream_name, look):
    plans = [{"limits": {"spo2_low": None}}, {"limits": {"spo2_low": 70}}, {}]
    screen, sessions = wall_of(api, stream_name, look, *plans)
    other, field = look(api.url), screen.dialog.get_by_label

    def limits(name):
        return [api.get(session)["limits"][name] for session in sessions]

    expect(screen.tile("P-3").get_by_text("no sensor")).to_have_count(2)
    screen.click("Limits…")
    expect(screen.dialog).to_contain_text("Chair 1: no limit; Chair 2: 70; Chair 3: 55")
    field("Chair 1").uncheck()
    field("Chair 3").uncheck()
    expect(field("SpO₂ below")).to_have_value("70")
    field("Chair 3").check()
    field("SpO₂ below").fill("8")
    is_refused(screen, "Save", "Chairs 2, 3: ", "from 30 to 100")
    screen.answer("Save", {"SpO₂ below": "", "Pulse above": "180", "Longest exposure": "20"})
    assert limits("spo2_low") == [None, 70, 55]
    assert limits("longest_exposure_s") == [None, 1200, 1200]
    assert api.get(sessions[2])["unmeasured"] == ["spo2", "pulse"]

    screen.click("Limits…")
    field("Pulse below").fill("")
    field("Pulse below").press("Enter")
    expect(screen.dialog.get_by_role("alert")).to_contain_text(re.compile("Chairs 1.3: Pulse low"))
    screen.page.keyboard.press("Enter")  # a second one is no answer
    field("Chair 1").uncheck()
    is_refused(screen, "Save", "Chairs 2, 3: Pulse low")
    assert limits("pulse_low") == [40] * 3
    screen.answer("Turn alarms off")
    assert limits("pulse_low") == [40, None, None]
    expect(other.card("Alarms turned off")).to_contain_text("Chairs 2, 3: Pulse low")
    api.patch(sessions[1], limits={"pulse_low": 45})
    expect(other.card("Alarms turned off")).to_contain_text("Chair 3: Pulse low")
    other.go("P-3")
    expect(other.log).to_contain_text("Alarms turned off: Pulse low")
    other.click("Dismiss")
    expect(other.card("Alarms turned off")).to_be_hidden()


def test_a_stale_save_is_refused_and_loses_nothing(api, stream_name, look):
    screen, [session] = wall_of(api, stream_name, look, {})
    screen.go("P-1")

    def races(button, label, typed, meanwhile, present):
        screen.click(button)
        control = screen.dialog.get_by_label(label)
        is_menu = control.evaluate("(control) => control.matches('select')")
        (control.select_option if is_menu else control.fill)(typed)
        meanwhile()
        is_refused(screen, "Save", MEANWHILE, f"is now: {present}")
        expect(control).to_have_value(typed)
        screen.answer("Save")

    def patch(**fields):
        return lambda: api.patch(session, **fields)

    theirs = {"spo2_low": 65, "pulse_low": 45}
    races("Limits…", "SpO₂ below", "60", patch(limits=theirs), "65")
    races("Set the threshold", "Threshold by hand", "0.11", patch(threshold=0.12), "0.12")
    races("Details…", "Gas mixture", "8 %", patch(gas="9 %", altitude_m=5000), "9 %")
    races("Order and unit…", "Units per count", "2", patch(channels={"unit": "mV"}), "mV")
    races("Order and unit…", re.compile("^Unit(?!s)"), "V", patch(channels={"unit": "nV"}), "nV")
    view = api.get(session)
    assert (view["limits"]["spo2_low"], view["limits"]["pulse_low"]) == (60, 45)
    assert (view["calibration"]["threshold"], view["gas"], view["altitude_m"]) == (
        0.11,
        "8 %",
        5000,
    )
    assert view["channels"]["unit"] == "V"

    screen.click("Order and unit…")
    screen.dialog.get_by_label("Channel order").fill(", ".join(SITES).replace("F3,", "F3"))
    is_refused(screen, "Save", "A comma seems to be missing in 'F3 F4'")
    screen.answer("Cancel")

    subject = f"/api/subjects/{api.get('/api/subjects')[0]['id']}"
    screen.go("Subjects")
    races("Notes…", "Notes", "mine", lambda: api.patch(subject, notes="theirs"), "theirs")
    assert api.get(subject)["notes"] == "mine"

    def put(**fields):
        return api.ask("PUT", "/api/protocols", {"name": "A", **fields})

    put()
    screen.go("Protocols")
    races("Edit…", "Gas mixture", "7 %", lambda: put(exposure_s=600), "10")
    assert api.get("/api/protocols") == [put(gas="7 %", exposure_s=600)]


def test_a_protocol_reaches_the_ticked_chairs_and_is_not_removed_unasked(api, stream_name, look):
    screen, sessions = wall_of(api, stream_name, look, {}, {"gas": "8 %"})
    screen.click("Protocol…")
    is_refused(screen, "Apply", "Choose a protocol")
    screen.dialog.get_by_label("Chair 1").uncheck()
    screen.click("New protocol…")
    screen.dialog.get_by_label("Name").fill("A")
    screen.dialog.get_by_label("Exposure (min)", exact=True).fill("10")
    screen.dialog.get_by_label("SpO₂ below").fill("60")
    screen.click("Save")
    expect(screen.dialog.get_by_label("Chair 1")).not_to_be_checked()
    api.patch(sessions[1], limits={"spo2_low": 75})
    is_refused(screen, "Apply", MEANWHILE, "Chair 2: “SpO₂ below (%)” is now: 75")
    screen.answer("Apply")
    first, second = map(api.get, sessions)
    assert (first["protocol"], second["protocol"]["name"], second["gas"]) == (None, "A", "8 %")

    screen.click("Protocol…")
    screen.dialog.get_by_role("combobox").select_option(label="None")
    is_refused(screen, "Apply", "Chair 2: Time is up")
    screen.answer("Turn alarms off")
    expect(screen.card("Alarms turned off")).to_contain_text("Chair 2: Time is up")


def test_no_chair_is_left_out_unnamed_or_taken_off_oxygen(api, stream_name, look):
    screen, sessions = wall_of(api, stream_name, look, {}, {}, {})

    def phases():
        return [api.get(session)["phase"] for session in sessions]

    api.post(f"{sessions[2]}/oxygen")
    expect(screen.tile("P-3")).to_contain_text("Recovery")
    screen.click("Start exposure")
    expect(screen.dialog).to_contain_text("Chair 3: Left out, and has had oxygen")
    screen.dialog.get_by_label("Chair 3").check()
    expect(screen.dialog).to_contain_text("Chair 3: Oxygen has been given")
    screen.start_despite()
    assert phases() == ["exposure"] * 3

    expect(screen.page.locator("article[data-phase=exposure]")).to_have_count(3)
    screen.click("Start recovery")
    screen.answer("Start recovery")
    expect(screen.page.locator("article[data-phase=recovery]")).to_have_count(3)
    screen.click("Back to exposure…")
    expect(screen.dialog).to_be_visible()
    api.post(f"{sessions[0]}/oxygen")
    expect(screen.dialog).to_contain_text("Chair 1: Oxygen has been given")
    for _ in range(2):
        with screen.page.expect_response(lambda answer: answer.status == 409):
            is_refused(screen, "Back to exposure", "given oxygen meanwhile")
        expect(screen.dialog.locator("[aria-busy]")).to_have_count(0)
    assert phases() == ["recovery", "exposure", "exposure"]


def test_a_subject_in_two_chairs_and_a_wrong_oximeter_are_caught(api, stream_name, look):
    amplifiers = [described_outlet(f"{stream_name}-{n}", SITES) for n in (2, 3, 4)]
    meters = [side_outlet(f"{stream_name}-{n}-vitals", ["SpO2", "Pulse"]) for n in (1, 2)]
    screen, _ = wall_of(api, stream_name, look, {})
    screen.click("New session")
    screen.dialog.get_by_role("radio", name=f"{stream_name}-2 ").first.check()
    screen.dialog.get_by_label("Subject").fill("p-1")
    is_refused(screen, "Start session", "P-1 would be in chairs 1, 2")
    screen.answer("It is a second amplifier")

    screen.click("Oximeter…")
    for label, channel in (("^SpO₂", "SpO2"), ("^Pulse", "Pulse")):
        options = screen.dialog.get_by_label(re.compile(label)).get_by_role("option")
        expect(options.filter(has_text=stream_name)).to_have_text(
            [f"{stream_name}-2-vitals, channel {channel}"]
        )
    screen.answer("Cancel")

    screen.go("Chairs")
    screen.click("Seat a group…")
    for chair in (3, 4):
        screen.dialog.get_by_label(f"Subject in chair {chair}", exact=True).fill("P-9")
        stream = screen.dialog.get_by_label(f"EEG stream of chair {chair}", exact=True)
        stream.select_option(f"{stream_name}-{chair}")
    is_refused(screen, "Start sessions", "P-9 would be in chairs 3, 4")
    assert len(api.get("/api/sessions")) == 2
    screen.answer("It is a second amplifier")
    assert len(api.get("/api/sessions")) == 4
    del amplifiers, meters


def test_a_faint_and_the_question_about_the_gas_are_answered(api, person, look):
    session = api.start(person.name, subject="P-7")
    markers = side_outlet(f"{person.name}-markers", ["marker"], "string")
    screen = look(api.url)
    tile = screen.tile("P-7")
    expect(tile).to_contain_text("Monitoring")
    screen.page.keyboard.press("f")
    screen.answer("Record the faint")
    expect(screen.headline).to_have_text("Chair 1 Fainted: give oxygen, call the physician")
    screen.click("Oxygen given: chair 1")
    expect(tile).to_contain_text("Has fainted: keep watching")
    screen.photograph("after-faint")

    assert markers.wait_for_consumers(30)
    for answer, phase in (("Gas is off", "recovery"), ("Start exposure", "exposure")):
        markers.push_sample(["exposure"])
        expect(screen.headline).to_have_text("Chair 1 Gas may be on: check it now")
        expect(tile.get_by_role("button", name="Start exposure")).to_be_visible()
        screen.bar.get_by_role("button", name=answer).click()
        if phase == "exposure":
            expect(screen.dialog).to_contain_text("Oxygen has been given")
            screen.start_despite()
        expect(screen.bar).not_to_contain_text("Gas may be on")
        assert api.get(session)["phase"] == phase


def test_a_page_counts_as_heard_only_after_a_click_since_it_loaded(api, look):
    connections = []

    def note(socket):
        connections.append(events := [])
        socket.on("framesent", lambda text: events.append(text))
        socket.on("framereceived", lambda text: '"heartbeat"' in text and events.append("beat"))

    def said_during_two_heartbeats():
        # Playwright delivers events only during a call.
        events = wait_for(lambda: screen.page.title() and connections, "a connection")[-1]
        seen = len(events)
        wait_for(lambda: screen.page.title() and events[seen:].count("beat") > 2, "heartbeats")
        return set(events[seen:]) - {"beat"}

    screen = look(api.url, prepare=lambda page: page.on("websocket", note))
    screen.click("Test sound")
    assert said_during_two_heartbeats() == set()
    screen.answer("I heard it")
    expect(screen.page.get_by_text("sound confirmed")).to_be_visible()
    assert said_during_two_heartbeats() == {"sound_heard", "can_sound"}
    connections.clear()
    screen.page.reload()
    screen.enable_sound()
    expect(screen.page.get_by_text("sound not confirmed")).to_be_visible()
    assert said_during_two_heartbeats() == set()
