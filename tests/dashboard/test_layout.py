"""What fits a screen, and what must not move under the operator's hand."""

import numpy as np
import pytest
from playwright.sync_api import expect

from hypoxia_monitor.analysis.statistics.ellipse import fit_ellipse
from tests.dashboard.screen import DESKTOP, LAPTOP

TABLET = {"width": 820, "height": 1100}
# DejaVu Sans and Verdana are the widest usual fonts. Any system has a monospace one, also wide.
WIDE_FONTS = ['"DejaVu Sans", Verdana', "monospace"]
CUT_OFF = """(font) => {
  document.documentElement.style.fontFamily = font;
  return [...document.querySelectorAll("html, main, .face, .number, .status strong")]
    .filter((e) => e.scrollWidth > e.clientWidth + 1
      || (!e.matches(".number, strong") && e.scrollHeight > e.clientHeight + 1))
    .map((e) => `${e.tagName} ${e.className}`);
}"""


@pytest.mark.parametrize("language", ["en", "ru"])
def test_one_to_twelve_chairs_fit_without_scrolling(api, stream_name, look, language):
    screen = look(api.url, locale=language)
    expect(screen.page.locator("html")).to_have_attribute("lang", language)
    for count in range(1, 13):
        api.start(f"{stream_name}-{count}", subject=f"P-{count}")
        expect(screen.page.get_by_role("article")).to_have_count(count)
        fonts = [*WIDE_FONTS, ""] if count in (1, 6, 12) else [""]
        for size in (TABLET, LAPTOP["viewport"], DESKTOP):
            screen.page.set_viewport_size(size)
            for font in fonts:
                assert screen.page.evaluate(CUT_OFF, font) == [], (count, size, font)


def test_a_laptop_shows_the_live_eeg_beside_the_trends(api, stream_name, look):
    api.start(stream_name, subject="P-7")
    screen = look(api.url, **LAPTOP)
    screen.go("P-7")
    for card in ("Trends", "Live EEG"):
        expect(screen.card(card)).to_be_in_viewport(ratio=0.8)


def test_updates_take_neither_the_focus_nor_a_click(api, person, look):
    session = api.start(person.name, subject="P-7")
    screen = look(api.url)
    page = screen.page
    screen.go("P-7")

    def page_changes():
        text = f"event {screen.log.get_by_role('listitem').count()}"
        api.post(f"{session}/markers", text=text)
        expect(screen.log).to_contain_text(text)

    expect(page.get_by_text("SIMULATED DATA")).to_be_visible()
    expect(page.get_by_text("SOUND IS OFF")).to_be_hidden()
    page.get_by_role("button", name="Marker…").hover()
    page.mouse.down()
    person.is_collapsed = True
    expect(screen.headline).to_contain_text("Pre-syncope")
    page.mouse.up()
    expect(screen.dialog.get_by_label("What happened")).to_be_focused()
    page.keyboard.type("pale, ")  # letters that are keys elsewhere
    page_changes()
    page.keyboard.type("sways\n")
    expect(screen.log).to_contain_text("Marker: pale, sways")
    expect(page.get_by_role("button", name="Marker…")).to_be_focused()
    assert api.alarms(session)["presyncope"]["sounding"]


def test_the_rest_of_a_double_click_neither_unticks_nor_confirms(api, stream_name, look):
    sessions = [api.start(f"{stream_name}-{chair}") for chair in (1, 2)]
    screen = look(api.url)
    expect(screen.page.get_by_role("article")).to_have_count(2)
    screen.click("Start exposure")
    tick = screen.dialog.get_by_label("Chair 2")
    for control in (tick, screen.dialog.get_by_role("button", name="Start exposure")):
        control.hover()
        screen.page.mouse.down(click_count=2)
        screen.page.mouse.up(click_count=2)
    expect(tick).to_be_checked()
    screen.answer("Cancel")
    assert [api.get(session)["phase"] for session in sessions] == ["baseline"] * 2


def test_the_baseline_ellipse_is_that_of_the_reports(api, look):
    cloud = np.random.default_rng(1).multivariate_normal([0.2, 0.5], [[1, 2], [2, 9]], 40) / 100
    draw = "async (points) => (await import('/dashboard/plots/ellipse.js')).ellipse(points)"
    page = look(api.url).page
    outline, ellipse = np.array(page.evaluate(draw, cloud.tolist())), fit_ellipse(*cloud.T)
    centre = np.array([ellipse.pt, ellipse.ps])
    for factor, share in ((0.999, 1), (1.001, 0)):
        assert ellipse.share_inside(*(centre + factor * (outline - centre)).T) == share
    assert page.evaluate(draw, [[0.2, 0.5]] * 20) == []
