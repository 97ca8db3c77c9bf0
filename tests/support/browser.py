import shutil
from contextlib import contextmanager
from pathlib import Path

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FIREFOX_QUIET = {"network.dns.disabled": True}  # The tests' pages are all at 127.0.0.1.


@contextmanager
def chromium(**options):
    """The system's Chromium, else Playwright's own; None if there is neither."""
    from playwright.sync_api import sync_playwright

    installed = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    with sync_playwright() as playwright:
        path = next(installed, playwright.chromium.executable_path)
        if not Path(path).exists():
            yield None
            return
        with playwright.chromium.launch(executable_path=path, args=QUIET, **options) as browser:
            yield browser


@contextmanager
def firefox(path, environment):
    """A Firefox as its makers ship it, driven by WebDriver BiDi."""
    from playwright.sync_api import sync_playwright

    options = {"executable_path": path, "env": environment, "firefox_user_prefs": FIREFOX_QUIET}
    with (
        sync_playwright() as playwright,
        playwright.firefox.launch(channel="moz-firefox", **options) as browser,
    ):
        yield browser
