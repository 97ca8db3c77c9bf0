"""What browsers other than today's Chromium need. Their ways are imitated here."""

import pytest
from playwright.sync_api import expect

from tests.support.waiting import wait_for

# As in Safari, the lock is granted only while a click is being handled.
WAKE_LOCK = """window.locks = [];
Object.defineProperty(navigator, "wakeLock", { value: { async request() {
  if (window.event?.type !== "click") throw new DOMException("", "NotAllowedError");
  locks.push({ released: false });
  return locks.at(-1);
} } });"""


@pytest.mark.parametrize(
    "lack", ["delete AbortSignal.timeout", "delete HTMLElement.prototype.inert"]
)
def test_an_old_browser_is_refused_in_both_languages(api, look, lack):
    page = look(api.url, prepare=lambda page: page.add_init_script(lack)).page
    expect(page.get_by_role("heading", name="This browser is too old")).to_be_visible()
    expect(page.get_by_role("heading", name="Этот браузер устарел")).to_be_visible()
    expect(page.get_by_text("The dashboard is starting")).to_have_count(0)
    expect(page.locator("script[type=module]")).to_have_count(0)


def test_a_click_takes_the_wake_lock_unless_it_is_held(api, look):
    screen = look(api.url, prepare=lambda page: page.add_init_script(WAKE_LOCK))
    screen.enable_sound()
    wait_for(lambda: screen.page.evaluate("locks.length"), "the lock")
    screen.enable_sound()
    assert screen.page.evaluate("locks.length") == 1
    screen.page.evaluate("locks[0].released = true")
    screen.enable_sound()
    assert screen.page.evaluate("locks.length") == 2


def test_a_page_under_plain_http_says_that_it_cannot_stay_awake(api, look):
    words = "cannot keep the device awake"
    plain = 'Object.defineProperty(window, "isSecureContext", { value: false })'
    screen = look(api.url, prepare=lambda page: page.add_init_script(plain))
    expect(screen.page.get_by_text(words)).to_be_visible()
    screen.photograph("plain-http")
    local = look(api.url)
    local.enable_sound()
    expect(local.page.get_by_text(words)).to_have_count(0)
