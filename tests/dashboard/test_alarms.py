"""Alarms are the server's, and are seen and heard whatever becomes of a page or a connection."""

import re
import time
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.dashboard.cable import Cable
from tests.dashboard.people import seated
from tests.dashboard.screen import HIGH_HZ, LOST_HZ, MEDIUM_HZ, PT
from tests.support.service import service_process
from tests.support.waiting import wait_for

CONNECTION_ERRORS = "net::ERR_", "WebSocket connection", "connection to (the server at )?ws:"
LOST = "No connection to the monitor"
NOTE_WHEN_LOST = """() => new MutationObserver(() => {
  if (document.querySelector("[role=alert]").textContent.includes("No connection")) {
    window.lostAt ??= Date.now() / 1000;
  }
}).observe(document.body, { subtree: true, characterData: true, childList: true })"""
FLASHES_HZ = """(light) => light.getAnimations({ subtree: true })
  .map((each) => 1000 / each.effect.getTiming().duration)"""
EPOCHS = """async (id) => {
  const { historyOf } = await import("/dashboard/state/history.js");
  return historyOf(id).epochs.map((epoch) => epoch.start_s);
}"""

# Notes what is there when the alarm's view has been handled, and at the end of each later frame.
NOTE_ORDER = """window.WebSocket = class extends WebSocket {
  set onmessage(handle) {
    const note = () => steps.push({
      line: Boolean(document.querySelector(".line[data-kind=presyncope]")),
      sound: ear.loops().some(({ in_s, pulses }) => in_s <= 0 && pulses === 10),
      tile: Boolean(document.querySelector(".tile [data-kind=presyncope]")),
    });
    const noteFrames = () => requestAnimationFrame(() => {
      note();
      if (!steps.at(-1).tile) noteFrames();
    });
    super.onmessage = handle && ((event) => {
      handle(event);
      const alarms = JSON.parse(event.data).view?.alarms ?? [];
      if (window.steps || !alarms.some(({ kind }) => kind === "presyncope")) return;
      window.steps = [];
      note();
      noteFrames();
    });
  }
};"""


def holds_all_epochs(screen, api, session):
    stored = [epoch["start_s"] for epoch in api.get(f"{session}/history")["epochs"]]
    shown = screen.page.evaluate(EPOCHS, session.rpartition("/")[2])
    return len(stored) > 2 and set(stored) <= set(shown) and shown == sorted(shown)


def test_two_browsers_share_one_alarm_and_a_reload_loses_nothing(api, person, look):
    session = api.start(person.name, subject="P-7")
    one, other = screens = look(api.url), look(api.url)
    one.go("P-7")
    other.go("Subjects")
    api.post(f"{session}/markers", text="mask on")
    one.click("Pause sound 2 min")
    expect(other.bar).to_contain_text(re.compile(r"Sound paused (1:\d\d|2:00)"))

    person.is_collapsed = True  # a new high alarm ends the pause
    for screen in screens:
        expect(screen.headline).to_have_text("Chair 1 Pre-syncope: give oxygen")
        screen.hears(HIGH_HZ)
    [hz] = other.bar.locator(".line").first.evaluate(FLASHES_HZ)
    assert 1.4 <= hz <= 2.8

    other.page.keyboard.press("p")
    for screen in screens:
        screen.falls_silent()
    assert 90 < max(loop["in_s"] for loop in one.loops()) <= 120  # it will end by itself
    other.page.keyboard.press("p")
    one.hears(HIGH_HZ)

    person.is_collapsed = False
    expect(one.headline).to_have_text("Chair 1 Pre-syncope, now over: check the subject")
    one.page.reload()
    expect(one.headline).to_have_text("Chair 1 Pre-syncope, now over: check the subject")
    expect(one.log).to_contain_text("Marker: mask on")
    wait_for(lambda: holds_all_epochs(one, api, session), "every epoch")
    one.enable_sound()
    one.hears(HIGH_HZ)

    other.page.keyboard.press("a")
    for screen in screens:
        expect(screen.bar).not_to_contain_text("Pre-syncope")
        screen.falls_silent()


def test_an_alarm_is_shown_and_sounded_at_once_and_its_tile_follows_a_frame_later(
    api, person, look
):
    api.start(person.name, subject="P-7")
    screen = look(api.url, prepare=lambda page: page.add_init_script(NOTE_ORDER))
    screen.enable_sound()
    expect(screen.tile("P-7").locator(".value").first).to_have_text(PT)
    person.is_collapsed = True
    wait_for(lambda: screen.page.evaluate("window.steps?.at(-1).tile"), "the tile's alarm")
    at_once, first_frame, *_ = screen.page.evaluate("steps")
    assert at_once == first_frame == {"line": True, "sound": True, "tile": False}


def test_only_the_alarm_on_show_is_acknowledged(api, stream_name, look):
    session = api.start(stream_name, subject="P-7", limits={"spo2_low": 60})
    screen = look(api.url)
    screen.enable_sound()
    expect(screen.bar).to_contain_text("No oximeter reading")
    expect(screen.headline).to_have_text("Chair 1 No EEG data: watch the subject")
    screen.hears(MEDIUM_HZ)
    assert screen.playing() == [3]
    [hz] = screen.bar.locator(".line").first.evaluate(FLASHES_HZ)
    assert 0.4 <= hz <= 0.8

    screen.click("Limits…")  # a dialog leaves the alarm bar within reach
    button = screen.bar.get_by_role("button", name="Acknowledge")
    button.first.click()
    expect(button).to_have_count(1)
    button.dispatch_event("click", {"detail": 2})  # the rest of a double click
    screen.answer("Save")
    states = {kind: alarm["state"] for kind, alarm in api.alarms(session).items()}
    assert states == {"no_data": "acknowledged", "no_vitals": "active"}
    screen.page.keyboard.press("a")
    screen.falls_silent()


def test_a_killed_server_alarms_within_3_s_and_the_page_recovers(tmp_path, stream_name, look):
    with seated(stream_name, speed=6):
        with service_process(tmp_path) as api:
            session = api.start(stream_name, subject="P-7")
            api.post(f"{session}/markers", text="mask on")
            screen = look(api.url)
            screen.excuse(*CONNECTION_ERRORS)
            screen.go("P-7")
            values = screen.tile("P-7").locator(".value")
            expect(values).to_have_text([PT, re.compile(r"\d+"), re.compile(r"\d+")])
            screen.page.evaluate(NOTE_WHEN_LOST)
            killed_at = time.time()
        expect(screen.headline).to_have_text(LOST)
        assert screen.page.evaluate("lostAt") - killed_at < 3
        screen.hears(LOST_HZ)
        expect(values).not_to_contain_text([re.compile(r"\d")])
        expect(screen.card("Live EEG")).to_contain_text("No live EEG")
        screen.click("Pause sound 2 min")
        screen.falls_silent()
        expect(screen.headline).to_have_text(LOST)

        with service_process(tmp_path, port=urlsplit(api.url).port) as api:
            expect(values.first).to_have_text(PT)
            expect(screen.log).to_contain_text(re.compile("Resumed.*Marker: mask on"))
            wait_for(lambda: holds_all_epochs(screen, api, session), "every epoch")
            wait_for(lambda: 0 < screen.loops()[-1]["in_s"] < 3, "the alarm to be armed again")
            screen.page.close()


def test_a_pulled_cable_alarms_and_what_was_missed_arrives(api, person, look):
    session = api.start(person.name, subject="P-7")
    with Cable(api.url) as cable:
        screen = look(cable.url)
        screen.excuse(*CONNECTION_ERRORS)
        screen.go("P-7")
        expect(screen.tile("P-7").locator(".value").first).to_have_text(PT)
        expect(screen.log).to_contain_text("Started")
        cable.is_out = True
        person.is_collapsed = True
        expect(screen.headline).to_have_text(LOST)
        screen.hears(LOST_HZ)
        wait_for(lambda: "presyncope" in api.alarms(session), "the alarm")
        cable.is_out = False
        expect(screen.headline).to_have_text("Chair 1 Pre-syncope: give oxygen")
        screen.hears(HIGH_HZ)
        expect(screen.log).to_contain_text("Pre-syncope raised")
        wait_for(lambda: holds_all_epochs(screen, api, session), "every epoch")
        screen.page.keyboard.press("Escape")
        expect(screen.log).to_be_hidden()
        screen.tile("P-7").get_by_role("button", name="Oxygen given").click()
        screen.falls_silent()
        screen.page.close()


def test_the_lost_server_sounds_without_any_script_running(api, look):
    screen = look(api.url)
    expect(screen.headline).to_have_text("Nobody is being monitored")
    screen.enable_sound()
    wait_for(lambda: 0 < screen.loops()[0]["in_s"] < 3, "the alarm to be armed")
    hog = """() => {
      const until = performance.now() + 20000;
      while (!ear.pitch() && performance.now() < until);
      const since = performance.now();
      while (performance.now() < since + 500);
      return ear.pitch();
    }"""
    assert screen.page.evaluate(hog) == pytest.approx(LOST_HZ, abs=10)
    screen.falls_silent()


def test_an_unusual_threshold_is_confirmed_and_stays_marked(api, person, look):
    session = api.start(person.name, subject="P-7")
    screen = look(api.url)
    screen.go("P-7")
    screen.click("Set the threshold")
    screen.dialog.get_by_label("Threshold by hand").fill("0.013")
    screen.click("Save")
    expect(screen.dialog).to_contain_text("late, or never")
    assert api.get(session)["calibration"]["origin"] != "manual"
    screen.answer("Use 0.013 anyway")
    screen.page.reload()
    expect(screen.tile("P-7").locator(".flag")).to_have_text("unusual, by hand")
    expect(screen.tile("P-7")).to_contain_text("threshold 0.013")

    # The collapse that it hides is a person in danger, not one more fault.
    api.patch(session, phase="exposure")
    api.patch(api.start(f"{person.name}-absent"), phase="exposure")
    expect(screen.headline).to_have_text("Chair 2 No EEG data: watch the subject")
    person.is_collapsed = True
    expect(screen.headline).to_have_text("Chair 1 Threshold too low: give oxygen")
    screen.click("Oxygen given: chair 1")
    expect(screen.headline).to_contain_text("on oxygen")
    wait_for(lambda: api.get(session)["end_reason"] == "eeg_alarm", "the reason")


def test_a_baseline_full_of_slow_waves_is_questioned_before_the_exposure(api, stream_name, look):
    with seated(stream_name, faults=["gaze=400"]):
        api.start(stream_name, subject="P-7")
        screen = look(api.url)
        expect(screen.tile("P-7")).to_contain_text(re.compile(r"\d calibrated"))
        screen.click("Start exposure")
        expect(screen.dialog).to_contain_text("may hide a collapse")
