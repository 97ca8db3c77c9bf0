import pytest

from tests.dashboard.people import seated
from tests.dashboard.screen import DESKTOP, Screen
from tests.support.service import service_here


@pytest.fixture
def api(tmp_path):
    with service_here(tmp_path / "data", publish_on_lsl=False) as running:
        yield running


@pytest.fixture
def person(stream_name):
    with seated(stream_name) as subject:
        yield subject


@pytest.fixture
def look(browser):
    """Opens the dashboard in a browser of its own, and fails the test for any fault in it.

    Name it after `api`, so that the page closes before the service stops. `prepare` is given
    the page before it loads. `beside` is a screen in whose browser to open another tab.
    """
    screens = []

    def open_screen(url, prepare=None, beside=None, **options):
        options = {"viewport": DESKTOP} | options
        context = beside.page.context if beside else browser.new_context(**options)
        screen = Screen(context.new_page(), url)
        screens.append(screen)
        if prepare:
            prepare(screen.page)
        screen.page.goto(url)
        screen.stop_flashing()
        return screen

    yield open_screen
    for screen in screens:
        screen.page.context.close()
    assert [fault for screen in screens for fault in screen.unexcused()] == []
