import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

from hypoxia_monitor.cli.installing import kit_installer
from hypoxia_monitor.cli.installing.launchers import launcher
from tests.support.commands import run
from tests.support.service import service_process
from tests.support.waiting import wait_for

AWKWARD = """Иван's "100%" $HOME `x` \\ & more"""
PYPROJECT = Path(__file__).parents[2] / "pyproject.toml"
linux = pytest.mark.skipif(sys.platform != "linux", reason="starts Linux's own files")


def start_entry(path, **options):
    """As a desktop does, but without the terminal window."""
    if not shutil.which("gio"):
        pytest.skip("needs GLib's gio")
    path.write_text(path.read_text("utf-8").replace("Terminal=true", ""), "utf-8")
    subprocess.run(["gio", "launch", path], check=True, **options)


@linux
@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_a_launcher_passes_awkward_paths_on_unchanged(platform, tmp_path):
    seen = tmp_path / "seen.json"
    script = "import json, sys; open(sys.argv[1], 'w').write(json.dumps(sys.argv[2:]))"
    name, text = launcher([sys.executable, "-c", script, str(seen), AWKWARD], platform)
    (path := tmp_path / name).write_text(text, "utf-8")
    start_entry(path) if platform == "linux" else subprocess.run(["sh", path], check=True)
    assert json.loads(wait_for(lambda: seen.exists() and seen.read_text(), "a start")) == [AWKWARD]


def test_a_batch_file_escapes_what_cmd_would_read():
    text = launcher([r"C:\Users\Иван 100%\python.exe", "--data-dir=D:\\"], "win32").text
    assert text.endswith('"C:\\Users\\Иван 100%%\\python.exe" "--data-dir=D:\\\\" || pause\r\n')


def test_a_shortcut_is_refused_for_settings_that_would_not_start(tmp_path):
    (settings := tmp_path / "lab.toml").write_text("prot = 1")
    done = run("shortcut", "--settings", settings, "--out", tmp_path / "desktop")
    assert (done.code, "no such setting" in done.err) == (1, True)
    assert not (tmp_path / "desktop").exists()


@linux
def test_the_page_opens_at_the_first_start_and_at_a_second_click(tmp_path):
    opened, data = tmp_path / "opened", tmp_path / "my data"
    (browser := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" >> {opened}\n')
    browser.chmod(0o755)
    environment = os.environ | {"BROWSER": str(browser)}

    def pages():
        return opened.read_text().split() if opened.exists() else []

    with service_process(data, "--open", env=environment) as api:
        wait_for(lambda: pages() == [api.url], "the page")
        port = api.url.rpartition(":")[2]
        assert run("shortcut", "--port", port, "--data-dir", data, "--out", tmp_path).code == 0
        start_entry(tmp_path / "hypoxia-monitor.desktop", env=environment)
        wait_for(lambda: pages() == [api.url] * 2, "the page again", 120)
        assert api.get("/healthz") == {"status": "ok"}


@linux
def test_an_offline_kit_installs_with_nothing_but_python(tmp_path, monkeypatch):
    """A stand-in for uv lends our own libraries, since fetching and copying them takes a minute."""
    kit, home, asked = tmp_path / "kit", tmp_path / "home", tmp_path / "asked"
    (uv := tmp_path / "uv").write_text(
        f'#!/bin/sh\necho "$@" >> {asked}; cat versions.txt >> {asked}\n'
        "mkdir -p kit/packages runtime/a.dist-info\n"
        "touch runtime/msvcp140.dll runtime/vcomp140.dll runtime/a.dist-info/LICENSE\n"
        f"echo {sysconfig.get_path('purelib')} > kit/packages/lent.pth\n"
    )
    uv.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    bare = {"env": {"HOME": str(home)}, "stdin": subprocess.DEVNULL, "capture_output": True}
    install = [sys._base_executable, kit / "install.py", f"--out={tmp_path}"]

    assert run("offline", "--out", kit).code == 0
    listed = tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]["dependencies"]
    assert all(word in asked.read_text() for word in ("windows-msvc", "numba==", *listed))
    assert (kit / "packages/microsoft/msvcp140.dll").exists()
    assert b"for Windows (64-bit), but it was" in subprocess.run(install, **bare).stdout
    assert "Give a new or empty folder" in run("offline", "--out", kit).err
    shutil.rmtree(kit)

    assert run("offline", "--for", "linux", "--out", kit).code == 0
    subprocess.run(install, check=True, **bare)
    shutil.rmtree(kit)
    python = home / "hypoxia-monitor-program" / "bin" / "python"
    assert str(python) in (tmp_path / "hypoxia-monitor.desktop").read_text("utf-8")
    where = [python, "-c", "import hypoxia_monitor as h; print(h.__file__)"]
    assert subprocess.run(where, **bare).stdout.startswith(bytes(home))


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [("maxsize", 2**31 - 1, "(32-bit)."), ("version_info", (3, 8, 10), "with Python 3.8 for")],
)
def test_the_installer_refuses_another_python(tmp_path, monkeypatch, name, value, words):
    python = "{}.{}".format(*sys.version_info)
    about = {"python": python, "platform": kit_installer.this_platform()}
    (tmp_path / "kit.json").write_text(json.dumps(about))
    with monkeypatch.context() as patch:
        patch.setattr(sys, name, value)
        problem = kit_installer.install(tmp_path, tmp_path / "program")
    assert words in problem
    assert not (tmp_path / "program").exists()
