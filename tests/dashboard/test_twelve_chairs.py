"""One operator and twelve chairs, on a laptop and on a phone.

Things are found by role, name or data attribute, and every word that is checked is in WORDS.
"""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.dashboard.people import seated
from tests.dashboard.screen import LAPTOP, PHONE
from tests.support.service import service_process
from tests.support.waiting import wait_for

WORDS = {
    "en": {
        "collapse": "Chair {} Pre-syncope: give oxygen",
        "lost": "Chairs 10–12 No EEG data: watch the subject",  # noqa: RUF001
        "slipped": "Chairs 1, 10–12 No oximeter reading: check the finger clip",  # noqa: RUF001
        "time": "Chair {} Time is up: end the exposure",
        "refused": "Nothing was done",
    },
    "ru": {
        "collapse": "Кресло {} Предобморок: дайте кислород",
        "lost": "Кресла 10–12 Нет ЭЭГ: следите за испытуемым",  # noqa: RUF001
        "slipped": "Кресла 1, 10–12 Нет данных оксиметра: проверьте датчик на пальце",  # noqa: RUF001
        "time": "Кресло {} Время вышло: прекратите гипоксию",
        "refused": "Ничего не сделано",
    },
}
CHAIRS = range(1, 13)
IS_WHOLE = """(line) => [line, ...line.querySelectorAll("div, p, strong")].every((part) =>
  part.scrollWidth <= part.clientWidth + 1 && part.scrollHeight <= part.clientHeight + 2)"""
PLACES = "(tiles) => tiles.map((tile) => [tile.dataset.chair, tile.offsetLeft])"
SHOWN_AND_JUDGED = """async () => {
  const { runningSessions, readingOf } = await import("/dashboard/state/store.js");
  await new Promise(requestAnimationFrame);
  const { pt, alarm_pt } = readingOf(runningSessions()[0].id);
  const size = (value) => parseFloat(getComputedStyle(value).fontSize);
  const values = [...document.querySelectorAll("article[data-chair='1'] .value")];
  const largest = values.sort((a, b) => size(b) - size(a))[0].textContent.replace(",", ".");
  return pt?.toFixed(3) !== largest && alarm_pt?.toFixed(3) === largest;
}"""


def code_of(chair):
    return f"SPB-2026-HYPOXIA-COHORT-B-{chair:04}"


class Room:
    """Twelve subjects, each of whom can collapse or be unplugged."""

    def __init__(self, name, stack):
        self._plugs = {chair: stack.enter_context(ExitStack()) for chair in CHAIRS}
        self.people = {
            chair: plug.enter_context(seated(f"{name}-{chair}", speed=1))
            for chair, plug in self._plugs.items()
        }

    def collapse(self, *chairs):
        for chair in chairs:
            self.people[chair].is_collapsed = True

    def unplug(self, *chairs):
        for chair in chairs:
            self._plugs[chair].close()


class Wall:
    def __init__(self, screen, language):
        self.screen, self.page, self.words = screen, screen.page, WORDS[language]
        self.language, self.dialog = language, screen.dialog
        self.bar = self.page.locator("[data-people]")

    def photograph(self, name):
        self.screen.photograph(f"{name}-{self.language}")

    def line(self, chair):
        return self.bar.locator(f"[data-chair='{chair}']")

    def tile(self, chair):
        return self.page.locator(f"article[data-chair='{chair}']")

    def act(self, action):
        self.page.get_by_role("main").locator(f"[data-action={action}]").click()
        expect(self.dialog).to_be_visible()

    def field(self, name):
        return self.dialog.locator(f"[name='{name}']")

    def confirm(self):
        self.dialog.locator("[type=submit]").click()
        expect(self.dialog).to_be_hidden()

    def shows_in_full(self, chair, words):
        line = self.line(chair)
        expect(line.get_by_role("alert")).to_have_text(self.words[words].format(chair))
        expect(line).to_contain_text(code_of(chair))
        expect(line.locator("time")).to_have_text(re.compile(r"\d"))
        expect(line).to_be_in_viewport(ratio=0.99)
        assert line.evaluate(IS_WHOLE)

    def is_refused(self, key):
        note = self.page.get_by_role("status")
        self.page.evaluate("async () => (await import('/dashboard/state/screen.js')).say('-')")
        expect(note).not_to_contain_text(self.words["refused"])
        self.page.keyboard.press(key)
        expect(note).to_contain_text(self.words["refused"])


@pytest.fixture
def api(tmp_path, monkeypatch):
    """In a process of its own, so that twelve senders cannot starve it."""
    monkeypatch.setenv("HYPOXIA_MONITOR_PUBLISH_ON_LSL", "false")
    with service_process(tmp_path) as running:
        yield running


@pytest.fixture
def room(stream_name):
    with ExitStack() as stack:
        yield Room(stream_name, stack)


@pytest.fixture(params=WORDS)
def walls(request, api, room, look):
    screens = [look(api.url, locale=request.param, **device) for device in (LAPTOP, PHONE)]
    for screen in screens:
        screen.page.locator("header img").click()
    return [Wall(screen, request.param) for screen in screens]


def views(api):
    return {view["chair"]: view for view in api.get("/api/sessions") if not view["ended_at"]}


def chairs_in(api, phase):
    return {chair for chair, view in views(api).items() if view["phase"] == phase}


def markers(api):
    paths = {chair: f"/api/sessions/{view['id']}" for chair, view in views(api).items()}
    return sorted((c, e["text"]) for c, path in paths.items() for e in api.logged(path, "marker"))


def test_a_group_goes_through_a_protocol_with_two_collapses_at_once(api, room, walls):
    laptop, phone = walls
    laptop.page.locator("nav [href='#/protocols']").click()
    laptop.act("new-protocol")
    protocol = {"name": "8 % / 20", "gas": "8 % O2", "baseline_s": "12,5", "exposure_s": "20"}
    for name, text in (protocol | {"pulse_drop": "30", "longest_exposure_s": "25"}).items():
        laptop.field(name).fill(text)
    laptop.photograph("protocol")
    laptop.confirm()

    laptop.page.locator("nav [href='#/chairs']").click()
    laptop.act("seat-group")
    laptop.field("protocol").select_option("8 % / 20")
    for chair, person in room.people.items():
        laptop.field(f"subject {chair}").fill(code_of(chair))
        laptop.field(f"stream {chair}").select_option(person.name)
    laptop.photograph("group")
    laptop.confirm()
    assert {view["protocol"]["baseline_s"] for view in views(api).values()} == {750}
    expect(laptop.page.locator("[data-clock=left]")).to_have_text([re.compile(r"1\d:\d\d")] * 12)
    expect(laptop.page.locator(".pt .value")).to_have_text([re.compile(r"\d")] * 12)
    wait_for(lambda: laptop.page.evaluate(SHOWN_AND_JUDGED), "the large number to be the alarm's")

    laptop.act("exposure")
    laptop.photograph("question")
    laptop.screen.start_despite()
    room.collapse(3, 9)
    for wall in walls:
        for chair in (3, 9):
            wall.shows_in_full(chair, "collapse")
        wall.photograph("two-collapses")
    for wall, chair, recovering in ((laptop, 9, {9}), (phone, 3, {3, 9})):
        wall.line(chair).locator("[data-action=oxygen]").click()
        expect(wall.line(chair)).to_have_attribute("data-state", "oxygen")
        assert chairs_in(api, "recovery") == recovering
    assert markers(api) == [(3, "oxygen on"), (9, "oxygen on")]
    laptop.photograph("on-oxygen")
    room.people[3].is_collapsed = room.people[9].is_collapsed = False

    # A recovery for all is asked about, and can be taken back without restarting the clock.
    others, started_s = set(CHAIRS) - {3, 9}, views(api)[1]["phase_started_s"]
    laptop.act("recovery")
    assert chairs_in(api, "exposure") == others
    laptop.dialog.locator("[data-chair='5']").uncheck()
    laptop.confirm()
    assert chairs_in(api, "exposure") == {5}
    expect(laptop.page.locator("article[data-phase=recovery]")).to_have_count(11)
    laptop.act("back")
    laptop.screen.start_despite()
    assert (chairs_in(api, "exposure"), views(api)[1]["phase_started_s"]) == (others, started_s)

    expect(laptop.page.locator("article[data-phase=exposure]")).to_have_count(10)
    laptop.act("limits")
    laptop.field("longest_exposure_s").fill("0,1")
    laptop.confirm()
    for chair in others:
        laptop.shows_in_full(chair, "time")
    laptop.photograph("time-up")
    laptop.act("recovery")
    laptop.photograph("time-up-question")
    laptop.confirm()
    reasons = {chair: view["end_reason"] for chair, view in views(api).items()}
    assert reasons == dict.fromkeys(others, "planned") | {3: "eeg_alarm", 9: "eeg_alarm"}
    laptop.act("end")
    laptop.confirm()

    laptop.page.reload()
    expect(laptop.page.get_by_role("main").locator("[data-chair]")).to_have_count(12)
    laptop.photograph("empty")
    phone.act("seat-group")
    phone.photograph("group")
    for chair, person in room.people.items():
        expect(phone.field(f"stream {chair}")).to_have_value(person.name)


def test_no_person_is_hidden_moved_or_answered_by_mistake(api, room, walls):
    laptop, phone = walls
    paths = {
        c: api.start(person.name, chair=c, subject=code_of(c)) for c, person in room.people.items()
    }
    for wall in walls:
        expect(wall.page.locator(".pt .value")).to_have_text([re.compile(r"\d")] * 12)
    for path in paths.values():
        api.patch(path, phase="exposure")

    room.unplug(10, 11, 12)
    api.patch(paths[1], limits={"spo2_low": 50}, spo2_source={"stream": "slipped-off"})
    room.collapse(6)
    for wall in walls:
        lost = wall.bar.locator("[data-kind=no_data]")
        expect(lost.get_by_role("alert")).to_have_text(wall.words["lost"])
        slipped = wall.bar.locator("[data-kind=no_vitals]")
        expect(slipped.get_by_role("alert")).to_have_text(wall.words["slipped"])
        wall.shows_in_full(6, "collapse")
        assert wall.line(6).bounding_box()["y"] < lost.bounding_box()["y"]
        wall.photograph("collapse-and-faults")
    assert "--lab-network" not in str(api.get(paths[10]))

    for wall in walls:
        wall.tile(1).get_by_role("link").click()
        expect(wall.page.get_by_role("article")).to_have_count(1)
        wall.photograph("other-chair-open")
        wall.is_refused("a")
        wall.is_refused("o")
        wall.page.keyboard.press("f")
        expect(wall.dialog.locator("footer button").first).to_be_focused()
        wall.page.keyboard.press("Enter")
        expect(wall.dialog).to_be_hidden()
        wall.page.keyboard.press("Escape")
        expect(wall.page.get_by_role("article")).to_have_count(12)

    room.collapse(2, 3, 4, 5, 7, 8, 9)
    for wall in walls:
        expect(wall.bar.locator("[data-count=people]")).to_contain_text("8")
        for chair in range(2, 10):
            wall.shows_in_full(chair, "collapse")
        wall.photograph("eight")
        for _ in range(4):
            wall.is_refused("a")
    assert all(api.alarms(paths[chair])["presyncope"]["sounding"] for chair in range(2, 10))
    assert (markers(api), chairs_in(api, "recovery")) == ([], set())

    # With its chair open, a key has one meaning.
    phone.line(6).get_by_role("link").click()
    expect(phone.page.get_by_role("article")).to_have_count(1)
    phone.page.keyboard.press("o")
    expect(phone.line(6)).to_have_attribute("data-state", "oxygen")
    assert markers(api) == [(6, "oxygen on")]
    phone.page.keyboard.press("Escape")

    tiles = [wall.page.get_by_role("main").locator("[data-chair]") for wall in walls]
    expect(tiles[1]).to_have_count(12)
    before = [each.evaluate_all(PLACES) for each in tiles]
    api.post(f"{paths[1]}/end")
    for wall in (laptop, phone):
        expect(wall.tile(1)).to_be_hidden()
    assert [each.evaluate_all(PLACES) for each in tiles] == before
