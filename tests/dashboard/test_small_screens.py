"""A small phone, upright and on its side, in Russian, with three alarm lines standing."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from hypoxia_monitor.core.settings import SITES
from tests.dashboard.people import seated
from tests.support.amplifier import described_outlet, side_outlet

SIZES = [{"width": 360, "height": 640}, {"width": 720, "height": 360}]
PROTOCOL = {
    "name": "Гипоксия 8 %",
    "gas": "8 % O2",
    "exposure_s": 1500,
    "limits": {"pulse_low": 45},
}
CUT_OFF = """() => [...document.querySelectorAll("html, main, .table, .body, .line, .line p")]
  .filter((e) => e.scrollWidth > e.clientWidth + 1).map((e) => `${e.tagName} ${e.className}`)"""


class Phone:
    def __init__(self, screen):
        self.screen, self.page, self.dialog = screen, screen.page, screen.dialog
        self.submit = self.dialog.locator("[type=submit]")

    def is_whole(self, name):
        lines = self.page.locator(".line")
        expect(lines).to_have_count(3)
        self.screen.photograph(f"small-{name}")
        assert self.page.evaluate(CUT_OFF) == [], name
        for line in lines.all():
            expect(line).to_be_in_viewport(ratio=0.99)

    def open(self, button):
        self.page.get_by_role("main").get_by_role("button", name=button, exact=True).first.click()
        expect(self.dialog).to_be_visible()

    def shows(self, name, *warnings):
        """The open dialog has a body, and its warnings are in sight together with its button."""
        notes = self.dialog.locator(".warning, .problem")
        for words in warnings:
            expect(notes.filter(has_text=words)).to_have_count(1)
        self.is_whole(name)
        for part in (self.submit, *notes.all()):
            expect(part).to_be_in_viewport(ratio=0.99)
        assert self.dialog.locator(".body").bounding_box()["height"] >= 80, name

    def close(self):
        self.dialog.locator("footer button").first.click()
        expect(self.dialog).to_be_hidden()

    def is_stopped(self, name, *warnings):
        self.submit.click()
        self.shows(name, *warnings)
        self.close()

    def visit(self, button, name, *warnings):
        self.open(button)
        self.shows(name, *warnings)
        self.close()


@pytest.fixture
def sessions(api, stream_name):
    """A faint in exposure, a question about the gas without EEG, a recovery and a baseline."""
    api.ask("PUT", "/api/protocols", PROTOCOL)
    markers = side_outlet(f"{stream_name}-2-markers", ["marker"], "string")
    with ExitStack() as stack:
        for n in (1, 3, 4):
            stack.enter_context(seated(f"{stream_name}-{n}", speed=1))
        paths = [api.start(f"{stream_name}-{n}", subject=f"И-{n}") for n in range(1, 5)]
        for path in (paths[0], paths[2]):
            api.connection(path, "connected")
            api.patch(path, phase="exposure")
        api.patch(paths[0], limits={"spo2_low": 60})
        api.post(f"{paths[0]}/markers", text="fainted")
        api.post(f"{paths[1]}/oxygen")
        api.patch(paths[2], phase="recovery")
        assert markers.wait_for_consumers(30)
        markers.push_sample(["exposure"])
        yield paths


@pytest.mark.parametrize("size", SIZES, ids=["upright", "sideways"])
def test_dialogs_and_lists_fit_beside_three_alarm_lines(api, sessions, stream_name, look, size):
    spare = described_outlet(f"{stream_name}-5", SITES)
    phone = Phone(look(api.url, locale="ru", viewport=size, has_touch=True, is_mobile=True))
    page = phone.page
    phone.screen.excuse("status of 409")
    page.locator("header img").click()
    expect(page.locator(".line[data-kind=unmarked_exposure]")).to_be_visible()
    phone.is_whole("wall")
    assert page.get_by_role("main").bounding_box()["height"] >= 150

    phone.visit("Завершить…", "end", "Гипоксия ещё идёт", "Действует красная тревога")
    phone.visit("Начать гипоксию", "exposure", "отмечено, был дан кислород", "Замечания:")
    phone.open("Проверка…")
    expect(phone.dialog.get_by_role("button", name="Пробная тревога")).to_have_count(4)
    phone.shows("check")
    phone.close()
    phone.visit("Начать восстановление", "recovery")
    phone.open("Вернуть гипоксию…")
    api.post(f"{sessions[2]}/oxygen")
    phone.is_stopped("back", "Был дан кислород", "уже дали кислород")
    phone.open("Рассадить группу…")
    phone.dialog.locator("[name='subject 5']").fill("И-1")
    phone.dialog.locator("[name='stream 5']").select_option(f"{stream_name}-5")
    phone.is_stopped("group", "И-1 окажется сразу в креслах 1, 5")
    phone.visit("Новый сеанс", "start")
    del spare
    phone.visit("Протокол…", "apply")

    phone.open("Пределы…")
    phone.shows("limits")
    phone.dialog.get_by_label("ЧСС выше").fill("")
    phone.submit.click()
    phone.shows("turning-off", "Высокая ЧСС")
    phone.submit.click()
    expect(phone.dialog).to_be_hidden()
    expect(phone.screen.card("Отключены тревоги")).to_be_in_viewport(ratio=0.99)
    phone.is_whole("turned-off")
    phone.screen.click("Скрыть")

    phone.screen.go("И-1")
    for button, name in {
        "Оксиметр…": "oximeter",
        "Сигналы…": "signals",
        "Давление…": "pressure",
        "Разрешить газ для кресла 1": "permit",
        "Каналы…": "channels",
        "Задать порог": "threshold",
        "Обморок…": "faint",
    }.items():
        phone.visit(button, name)
    phone.open("Сведения…")
    phone.dialog.get_by_label("Газовая смесь").fill("8 %")
    api.patch(sessions[0], gas="9 %")
    phone.is_stopped("stale", "«Газовая смесь» сейчас: 9 %")

    phone.screen.go("Протоколы")
    expect(page.get_by_role("main")).to_contain_text(PROTOCOL["name"])
    page.get_by_role("button", name="Удалить…").scroll_into_view_if_needed()
    phone.is_whole("protocols")
    phone.visit("Изменить…", "protocol")
    phone.screen.go("Испытуемые")
    phone.visit("Заметки…", "notes")
