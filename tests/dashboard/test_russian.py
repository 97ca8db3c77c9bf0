import re

from playwright.sync_api import expect

from hypoxia_monitor.core.wording import coded
from tests.dashboard.screen import HIGH_HZ, LAPTOP
from tests.support.waiting import wait_for
from tests.translation.samples import SAID

TRANSLATE = """async (texts) => {
  const { said } = await import("/dashboard/page/language.js");
  return texts.map(([text, coded]) => said(text, coded));
}"""
NAMES = {"SpO", "Rsf", "Asf", "LSL", "English", "XDF", "EDF", "BDF", "CSV", "BIDS"}


def english_on(page, *names):
    text = re.sub(r"«.*?»|компьютер \S+|\S*\d\S*", "", page.locator("body").inner_text())
    for name in names:
        text = text.replace(name, "")
    return set(re.findall(r"[A-Za-z]{3,}", text)) - NAMES


def without_code(sent):
    """The texts in an answer of the service that have a field for a code, and no code in it."""
    if isinstance(sent, list):
        return [text for each in sent for text in without_code(each)]
    if not isinstance(sent, dict):
        return []
    own = [text for name, text in sent.items() if text and not sent.get(f"{name}_coded", True)]
    return own + without_code(list(sent.values()))


def test_a_russian_browser_gets_russian_from_the_alarm_to_the_report(api, person, look):
    session = api.start(person.name, subject="7", limits={"spo2_low": 30.5})
    screen = look(api.url, locale="ru-RU", **LAPTOP)
    page = screen.page
    screen.go("7")
    screen.click("Задать порог")
    screen.answer("Сохранить", {"Порог вручную": "0,121"})
    expect(page.get_by_role("article")).to_contain_text("порог 0,121")
    api.patch(session, phase="exposure")
    person.is_collapsed = True
    expect(screen.card("Журнал событий")).to_contain_text("Предобморок: тревога. Pt ниже порога")
    screen.card("Тревоги").get_by_role("button", name="Кислород дан").click()
    expect(screen.card("Журнал событий")).to_contain_text("Метка: дан кислород")
    assert english_on(page, person.name) == set()
    assert [entry["text"] for entry in api.logged(session, "marker")] == ["oxygen on"]
    marker = screen.card("Журнал событий").get_by_role("listitem").filter(has_text="Метка: дан")
    marker.get_by_role("button").click()
    screen.dialog.get_by_role("radio").last.check()
    screen.answer("Сохранить")
    expect(screen.card("Журнал событий")).to_contain_text("Метка «дан кислород» в")
    assert page.evaluate(TRANSLATE, [[text, coded(text)] for text in SAID]) == list(SAID.values())

    screen.excuse("status of 422")
    screen.click("Пределы…")
    screen.dialog.get_by_label("ЧСС ниже").fill("90")
    screen.dialog.get_by_label("ЧСС выше").fill("80")
    screen.click("Сохранить")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("Нижний предел ЧСС не меньше")
    screen.click("Отмена")

    sent = [api.get(session), api.get(f"{session}/history"), api.get("/api/streams")]
    assert set(without_code(sent)) == {"exposure", "recovery", "oxygen on"}  # phases and a marker
    api.post(f"{session}/end")
    with page.expect_download(timeout=120_000) as download:
        screen.click("Отчёт")
    assert "Отчёт о сеансе: 7" in download.value.path().read_text(encoding="utf-8")
    assert english_on(page, person.name) == set()

    with page.expect_popup() as guide:
        screen.go("Памятка")
    expect(guide.value.get_by_role("heading").first).to_have_text("Памятка оператора")
    screen.click("English")
    page.reload()
    expect(page.get_by_text("Ended: not monitored")).to_be_visible()


def without_catalogue(look, url):
    """A Russian browser, and its request for the catalogue, which has no answer yet."""
    asked = []
    screen = look(
        url,
        locale="ru",
        prepare=lambda page: page.route("**/catalogue/ru", lambda r: asked.append(r)),
    )
    screen.enable_sound()
    # Playwright delivers events only during a call.
    return screen, wait_for(lambda: screen.page.title() and asked, "the request")[0]


def test_an_alarm_shows_and_sounds_in_english_without_a_catalogue(api, person, look):
    api.start(person.name)
    screens, requests = zip(*(without_catalogue(look, api.url) for _ in range(3)), strict=True)
    late, failed, damaged = requests
    screens[1].excuse("status of 500")
    failed.fulfill(status=500, body="no")
    damaged.fulfill(json={"page": {"Alarms": 7}, "service": None})
    person.is_collapsed = True
    for screen in screens:
        expect(screen.headline).to_have_text("Chair 1 Pre-syncope: give oxygen")
        screen.hears(HIGH_HZ)
    late.continue_()
    expect(screens[0].card("Тревоги")).to_contain_text("Предобморок: дайте кислород")
