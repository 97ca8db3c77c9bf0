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
    the page before it loads.
    """
    screens = []

    def open_screen(url, prepare=None, **options):
        screen = Screen(browser.new_page(**{"viewport": DESKTOP} | options), url)
        screens.append(screen)
        if prepare:
            prepare(screen.page)
        screen.page.goto(url)
        screen.stop_flashing()
        return screen

    yield open_screen
    for screen in screens:
        screen.page.close()
    assert [fault for screen in screens for fault in screen.unexcused()] == []
