"""A dashboard in a browser, seen and heard as an operator would."""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.support.waiting import wait_for

EAR = Path(__file__).with_name("ear.js")
DESKTOP = {"width": 1920, "height": 950}  # a 1080p screen, less the browser's own bars
LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
HIGH_HZ, MEDIUM_HZ, LOST_HZ = 880, 523, 587
PT = re.compile(r"0\.\d{3}")

MORE_AMISS = re.compile("more is amiss|новые замечания")
# A frame that follows a change of the alarms draws only them.
NEXT_DRAWING = (
    "async () => { for (let n = 0; n < 12; n++) await new Promise(requestAnimationFrame) }"
)
_HELD = """async () => {
  const { state } = await import("/dashboard/state/store.js");
  const listed = (_, value) => (value instanceof Map || value instanceof Set ? [...value] : value);
  const kept = [state, { ...localStorage }, { ...sessionStorage }, document.body.innerHTML];
  return JSON.stringify(kept, listed);
}"""

expect.set_options(timeout=30_000)


class Screen:
    """`faults` collects console errors and requests to any other address."""

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.faults = []
        self._excused = []
        page.on("console", lambda note: note.type == "error" and self.faults.append(note.text))
        page.on("pageerror", lambda error: self.faults.append(str(error.stack)))
        page.on("request", self._check_address)
        page.on("websocket", self._check_address)
        page.add_init_script(path=EAR)
        self.bar = page.get_by_role("region", name="Alarms")
        self.headline = self.bar.get_by_role("alert").first
        self.guide = page.get_by_role("region", name="Next step")
        self.dialog = page.get_by_role("dialog")
        self.log = self.card("Event log")

    def stop_flashing(self):
        """Without a graphics card, drawing the flashing lights can take a whole core."""
        if self.page.context.browser.browser_type.name != "chromium":
            return
        devtools = self.page.context.new_cdp_session(self.page)
        devtools.send("Animation.setPlaybackRate", {"playbackRate": 0})

    def _check_address(self, request):
        if not re.match(rf"(blob:)?(http|ws){re.escape(self.url[4:])}/", request.url):
            self.faults.append(f"a request for {request.url}")

    def excuse(self, *patterns):
        """The browser itself reports each refused request and lost connection as an error."""
        self._excused += patterns

    def unexcused(self):
        return [f for f in self.faults if not any(re.search(p, f) for p in self._excused)]

    def card(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def tile(self, name):
        return self.page.get_by_role("article", name=name, exact=True)

    def click(self, words):
        """A button of the dialog, if one is open. Each try looks anew, since one may be closing."""
        within = self.page.locator("[role=dialog], body:not(:has([role=dialog]))")
        within.get_by_role("button", name=words, exact=True).click()

    def answer(self, button, fields=None):
        """Fill the dialog in, and see it close."""
        expect(self.dialog).to_be_visible()
        for label, text in (fields or {}).items():
            self.dialog.get_by_label(label).fill(text)
        self.click(button)
        expect(self.dialog).to_be_hidden()

    def start_despite(self):
        """Confirm the start of an exposure, and again for whatever has come to be amiss since."""
        submit = self.dialog.locator("[type=submit]")
        at_rest = self.page.locator("body:not(:has([role=dialog] [aria-busy]))")
        self.excuse("status of 409")
        expect(self.dialog).to_be_visible()
        while self.dialog.is_visible():
            with self.page.expect_response(lambda answer: answer.request.method == "PATCH"):
                submit.click()
            self.page.evaluate(NEXT_DRAWING)
            expect(at_rest).to_be_attached()
            if self.dialog.is_visible():
                expect(self.dialog.get_by_role("alert")).to_contain_text(MORE_AMISS)

    def go(self, name):
        self.page.get_by_role("link", name=name, exact=True).last.click()

    def held(self):
        """The page's state, storage and elements, as one text."""
        return self.page.evaluate(_HELD)

    def photograph(self, name):
        """For a person to look at, if SCREENSHOTS names a folder."""
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=f"{folder}/{name}-{self.page.viewport_size['width']}.png")

    def enable_sound(self):
        self.page.get_by_role("img", name="Hypoxia monitor").click()
        expect(self.page.get_by_text("SOUND IS OFF")).to_be_hidden()

    def loops(self):
        return self.page.evaluate("ear.loops()")

    def playing(self):
        """The number of pulses in a burst of each signal that is sounding now."""
        return [loop["pulses"] for loop in self.loops() if loop["in_s"] <= 0]

    def hears(self, hz):
        wait_for(lambda: abs(self.page.evaluate("ear.pitch()") - hz) < 10, f"a tone of {hz} Hz")

    def falls_silent(self):
        wait_for(lambda: not self.playing() and not self.page.evaluate("ear.pitch()"), "silence")
