import shutil
from contextlib import contextmanager
from pathlib import Path

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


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
