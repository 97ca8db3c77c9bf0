"""Sound from a tab that is really hidden, and whose timers are really throttled."""

import itertools
import json

import pytest

from tests.dashboard.cable import Cable
from tests.dashboard.screen import EAR, HIGH_HZ, LOST_HZ
from tests.support.browser import chromium
from tests.support.waiting import wait_for

UNTHROTTLING = [
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
    "--disable-renderer-backgrounding",
]
THREE_SHORT_TIMERS_MS = """(async () => {
  const since = performance.now();
  for (const _ of [1, 2, 3]) await new Promise((resume) => setTimeout(resume, 10));
  return performance.now() - since;
})()"""


class Tab:
    """Playwright keeps its own pages visible, so this one is driven by the DevTools protocol."""

    def __init__(self, browser):
        self._devtools = browser.new_browser_cdp_session()
        target = self._devtools.send("Target.createTarget", {"url": "about:blank"})
        self._session = self._devtools.send("Target.attachToTarget", target)
        self._ids, self._answers = itertools.count(1), {}
        self._devtools.on("Target.receivedMessageFromTarget", self._take)

    def _take(self, event):
        answer = json.loads(event["message"])
        self._answers[answer.get("id")] = answer

    def send(self, method, **params):
        number = next(self._ids)
        message = json.dumps({"id": number, "method": method, "params": params})
        self._devtools.send("Target.sendMessageToTarget", self._session | {"message": message})
        # Playwright delivers events only during a call.
        wait_for(lambda: self._devtools.send("Browser.getVersion") and number in self._answers)
        return self._answers.pop(number)["result"]

    def evaluate(self, expression):
        options = {"awaitPromise": True, "returnByValue": True}
        return self.send("Runtime.evaluate", expression=expression, **options)["result"].get(
            "value"
        )

    def open(self, url):
        self.send("Page.enable")
        self.send("Page.addScriptToEvaluateOnNewDocument", source=EAR.read_text(encoding="utf-8"))
        self.send("Page.navigate", url=url)

    def click(self):
        for half in ("mousePressed", "mouseReleased"):
            self.send(
                "Input.dispatchMouseEvent", type=half, x=20, y=20, button="left", clickCount=1
            )

    def hide(self):
        self._devtools.send("Target.createTarget", {"url": "about:blank"})
        wait_for(lambda: self.evaluate("document.hidden"), "the tab to be hidden")

    def is_titled(self, title):
        wait_for(lambda: self.evaluate("document.title") == title, title)

    def hears(self, hz):
        wait_for(lambda: abs(self.evaluate("ear.pitch()") - hz) < 10, f"a tone of {hz} Hz")


@pytest.fixture
def tab():
    with chromium(ignore_default_args=UNTHROTTLING) as browser:
        if browser is None:
            pytest.skip("needs Chromium or Chrome on PATH, or `playwright install chromium`")
        yield Tab(browser)


def test_a_hidden_tab_sounds_an_alarm_and_a_lost_server_and_reconnects(api, person, tab):
    api.start(person.name, subject="P-7")
    with Cable(api.url) as cable:
        tab.open(cable.url)
        tab.is_titled("Sound is off · Hypoxia monitor")
        tab.click()
        tab.is_titled("Hypoxia monitor")
        tab.hide()
        wait_for(lambda: tab.evaluate(THREE_SHORT_TIMERS_MS) > 1500, "throttled timers", 60)

        person.is_collapsed = True
        tab.hears(HIGH_HZ)
        tab.is_titled("!!! Chair 1 · Pre-syncope: give oxygen")
        cable.is_out = True
        tab.hears(LOST_HZ)
        tab.is_titled("!!! No connection to the monitor")
        cable.is_out = False
        tab.is_titled("!!! Chair 1 · Pre-syncope: give oxygen")
        tab.hears(HIGH_HZ)
        assert tab.evaluate("document.hidden")
