import importlib
import os
import signal
import sys
import uuid
from pathlib import Path

import pytest
from hypothesis import Phase, settings

from tests.support.browser import chromium, firefox
from tests.support.disk import small_disk
from tests.support.loopback import confine_lsl

confine_lsl()
# The tests of that sound turn it on, with a virtual device.
os.environ["HYPOXIA_MONITOR_LOCAL_SOUND"] = "false"
# Idle BLAS threads spin, and would take the cores from the other test processes.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# A shell starts background jobs with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public recordings and reference tools, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("needs the recordings and reference tools in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    """The slow float64 statement of the mathematics."""
    sys.path.append(str(shared / "tools"))
    return importlib.import_module("reference")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """A real Chromium, or the Firefox that the variable FIREFOX names.

    It lives for one module, since Playwright holds the thread's event loop.
    """
    if path := os.environ.get("FIREFOX"):
        from tests.support.loudspeaker import virtual_loudspeaker

        # Without a sound device, Firefox does not start a page's audio.
        with (
            virtual_loudspeaker(tmp_path_factory.mktemp("sound")) as speaker,
            firefox(path, speaker.environment) as launched,
        ):
            yield launched
        return
    with chromium() as launched:
        if launched is None:
            pytest.skip("needs Chromium or Chrome on PATH, or `playwright install chromium`")
        yield launched


@pytest.fixture
def api(tmp_path):
    """The service, running in this process on the data folder `tmp_path / "data"`."""
    from tests.support.service import service_here

    with service_here(tmp_path / "data") as running:
        yield running


@pytest.fixture
def disk(tmp_path):
    with small_disk(tmp_path) as mounted:
        yield mounted


@pytest.fixture
def stream_name():
    return f"test-{uuid.uuid4().hex[:8]}"


@pytest.fixture(autouse=True)
def _spare_the_users_data_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("HYPOXIA_MONITOR_DATA_DIR", str(tmp_path / "default-data"))


def pytest_collection_modifyitems(items):
    for item in items:
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        has_slow_fixture = {"api", "browser", "disk"} & set(item.fixturenames)
        if has_slow_fixture or folder in ("api", "cli", "dashboard"):
            item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("FAIL_ON_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure here: {report.longrepr}"
    return report
