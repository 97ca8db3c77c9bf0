"""The installed kit, used as a lab would. Only .ci/windows runs this, under Wine."""

import os
import re
import subprocess
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

import pefile
import psutil
import pytest

from hypoxia_monitor.monitor.storage.damage import is_damaged
from tests.support.commands import COMMAND
from tests.support.service import Process, service_process
from tests.support.waiting import wait_for
from tests.windows import desktop

PACKAGES = Path(sysconfig.get_path("purelib"))
# What a clean Windows 10 and python.org's installer bring. numba does without Intel's tbb12.
NOT_OURS_TO_BRING = re.compile(
    r"(api-ms-win-.*|advapi32|bcryptprimitives|comctl32|gdi32|iphlpapi|kernel32|mswsock|ntdll|ole32"
    r"|psapi|shell32|user32|winmm|ws2_32|python3\d*|vcruntime140|vcruntime140_1|tbb12)\.dll"
)


@pytest.fixture
def data(tmp_path, monkeypatch):
    """A data folder for a monitor that may sound."""
    monkeypatch.setenv("HYPOXIA_MONITOR_LOCAL_SOUND", "true")
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    yield (folder := tmp_path / "Данные лаборатории")
    for player in players(folder):
        with suppress(psutil.NoSuchProcess):
            player.kill()
    wait_for(lambda: not desktop.stop_window(), "the window to go")


def players(data):
    own = str(data / "monitor.started")
    return [p for p in psutil.process_iter(["cmdline"]) if own in (p.info["cmdline"] or ())]


def start_chair(api, stream):
    session = api.start(stream)
    with api.listen() as events:  # by now the player has had its orders
        events.wait("alarm", kind="no_data", state="active")
        events.wait("heartbeat", count=len(events.of("heartbeat")) + 2)
    return session


def test_the_kit_brings_every_dll_that_it_imports():
    files, imported = [*PACKAGES.rglob("*.pyd"), *PACKAGES.rglob("*.dll")], set()
    for file in files:
        with pefile.PE(file, fast_load=True) as image:
            table = pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]
            image.parse_data_directories([table], import_dllnames_only=True)
            imported |= {entry.dll.decode().lower() for entry in image.DIRECTORY_ENTRY_IMPORT}
    assert "msvcp140.dll" in imported
    lacking = imported - {file.name.lower() for file in files}
    assert {name for name in lacking if not NOT_OURS_TO_BRING.fullmatch(name)} == set()


@pytest.mark.parametrize("command", [["streams"], ["serve", "--port=0"]])
def test_without_the_kits_dll_the_advice_fits_windows(command):
    hidden = (PACKAGES / "microsoft.pth").rename(PACKAGES / "microsoft.hidden")
    try:
        done = subprocess.run([*COMMAND, *command], capture_output=True, text=True, timeout=120)
    finally:
        hidden.rename(PACKAGES / "microsoft.pth")
    assert (done.returncode, "vc_redist.x64.exe" in done.stderr) == (1, True)
    assert not re.search("Traceback|conda", done.stderr)


def test_a_collapse_is_heard_and_its_session_survives_a_kill(data, stream_name):
    subject = ["--stream", stream_name, "--subject", "Иванов"]
    with Process("simulate", "--name", stream_name, "--speed", 4):
        with service_process(data, *subject) as api, api.listen() as events:
            alarm = events.wait("alarm", kind="presyncope", state="active", timeout_s=150)
            styles = api.http.get("/dashboard/styles/guide.css")  # the registry calls it plain text
            assert styles.headers["content-type"].startswith("text/css")
        wait_for(desktop.stop_window, "a warning that the monitor has gone")
        with service_process(data) as api:
            session = f"/api/sessions/{alarm['session']}"
            assert "presyncope" in api.alarms(session)
            api.connection(session, "connected")
            wait_for(lambda: not desktop.stop_window(), "the warning to end by itself")
            assert api.post(f"{session}/oxygen")["phase"] == "recovery"
            report = api.http.get(f"{session}/files/report")
            assert (report.status_code, "Иванов" in report.text) == (200, True)
    out = data.with_name("Отчёт.html")
    subprocess.run([*COMMAND, "report", *data.glob("recordings/*.xdf"), "--out", out], check=True)
    assert "Иванов" in out.read_text("utf-8")


def test_closing_the_window_stops_in_order_and_warns_until_answered(data, stream_name):
    with service_process(data) as api, api.listen():
        session = start_chair(api, stream_name)
        desktop.send_console_event(api.process, desktop.CLOSE)
        api.process.expect("Nobody watches chair 1(?s:.*)Stopped.")
    desktop.answer(desktop.NO)
    wait_for(desktop.is_sounding, "the sound")
    desktop.answer(desktop.YES)
    wait_for(lambda: not players(data), "the player to end")
    wait_for(lambda: not desktop.is_sounding(), "silence")
    with service_process(data) as api:
        assert "The monitor was stopped" in str(api.logged(session, "session"))


@pytest.mark.parametrize("key", [desktop.CTRL_C, desktop.CTRL_BREAK])
def test_a_key_that_stops_the_monitor_warns_of_a_person_in_exposure(data, stream_name, key):
    with service_process(data) as api:
        api.patch(start_chair(api, stream_name), phase="exposure")
        desktop.send_console_event(api.process, key)
        api.process.expect("Nobody watches chair 1(?s:.*)Stopped.")
    wait_for(desktop.stop_window, "the warning")
    wait_for(desktop.is_sounding, "the sound")
    desktop.answer(desktop.YES)


def test_closing_the_window_without_a_chair_leaves_nothing_behind(data):
    with service_process(data) as api:
        wait_for(lambda: players(data), "the player")
        desktop.send_console_event(api.process, desktop.CLOSE)
        api.process.expect("Stopped.")
    wait_for(lambda: not players(data), "the player to end")


def test_a_click_cannot_start_a_selection():
    script = (
        "from hypoxia_monitor.cli.running import as_service; import time\n"
        "with as_service(): time.sleep(60)"
    )
    own_window = {"creationflags": subprocess.CREATE_NEW_CONSOLE}
    with subprocess.Popen([sys.executable, "-c", script], **own_window) as service:
        try:
            wait_for(lambda: not desktop.has_quick_edit(service.pid), "QuickEdit to be off")
        finally:
            service.kill()


def test_the_installer_leaves_a_program_that_is_in_use_alone():
    install = [sys._base_executable, "Z:/job/комплект/install.py"]
    done = subprocess.run(install, stdin=subprocess.DEVNULL, capture_output=True)
    assert (done.returncode, done.stderr) == (1, b"")
    assert b"Close the monitor" in done.stdout
    subprocess.run([*COMMAND, "--version"], check=True)


def test_a_damaged_database_on_a_network_path_is_set_aside(monkeypatch):
    monkeypatch.setattr(Path, "resolve", Path.absolute)  # Wine would find the folder on drive Z:
    (folder := Path(r"\\server\share") / f"Данные {os.getpid()}").mkdir()
    (folder / "monitor.sqlite").write_bytes(b"rubbish" * 1000)
    assert is_damaged(folder / "monitor.sqlite")
    with service_process(folder) as api:
        assert api.get("/api/sessions") == []
        assert list(folder.glob("monitor-damaged-*.sqlite"))
