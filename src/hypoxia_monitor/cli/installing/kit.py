"""A folder from which this program installs without a network."""

import json
import re
import shutil
import subprocess
import tempfile
from importlib import metadata
from pathlib import Path

import hypoxia_monitor
from hypoxia_monitor.api.operator_guide import PACKED, guide_file
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.translation.languages import Language
from hypoxia_monitor.version import VERSION

_KIT_VERSION = 1
# For each system, uv's name of it and `sys.platform`. liblsl's wheel for Linux needs glibc 2.35.
_TARGETS = {
    "windows": ("x86_64-pc-windows-msvc", "win32"),
    "macos": ("aarch64-apple-darwin", "darwin"),
    "linux": ("x86_64-manylinux_2_35", "linux"),
}


def make_kit(folder: Path, system: str, python: str) -> None:
    """The folder appears only when it is whole."""
    if not re.fullmatch(r"3\.\d\d", python) or python < "3.11":
        raise InputError(f"Python {python} cannot run this. Give 3.11 or later, such as 3.12.")
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use. Give a new or empty folder.")
    folder.absolute().parent.mkdir(parents=True, exist_ok=True)
    target, platform = _TARGETS[system]
    with tempfile.TemporaryDirectory(dir=folder.absolute().parent) as scratch:
        kit = Path(scratch, "kit")
        _fetch_libraries(kit / "packages", target, python, Path(scratch, "versions.txt"))
        _copy_ourselves(kit / "packages")
        about = {"version": _KIT_VERSION, "platform": platform, "python": python}
        (kit / "kit.json").write_text(json.dumps(about), encoding="utf-8")
        installer = Path(__file__).with_name("kit_installer.py").read_text(encoding="utf-8")
        # By this line Windows too picks the right one of several Pythons.
        (kit / "install.py").write_bytes(f"#!/usr/bin/env python{python}\n{installer}".encode())
        if folder.exists():
            folder.rmdir()
        kit.rename(folder)


def _fetch_libraries(into: Path, target: str, python: str, versions: Path) -> None:
    """At the versions installed here. pip would choose the dependencies for this system."""
    if not (uv := shutil.which("uv")):
        raise InputError("This needs uv, which fetches the libraries. Run `pip install uv` first.")
    installed = {each.name: each.version for each in metadata.distributions()}
    versions.write_text("".join(f"{n}=={v}\n" for n, v in installed.items()), encoding="utf-8")
    command = [uv, "pip", "install", "--quiet", "--only-binary=:all:", "--link-mode=copy"]
    command += [f"--python-platform={target}", f"--python-version={python}"]
    command += ["--no-compile-bytecode", f"--target={into}", f"--constraints={versions.name}"]
    done = subprocess.run(
        [*command, *(metadata.requires("hypoxia-monitor") or [])],
        cwd=versions.parent,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        raise InputError(
            "The libraries could not be fetched. Check the internet connection, or choose "
            f"another --python. uv said:\n{done.stderr.strip()}"
        )


def _copy_ourselves(packages: Path) -> None:
    source = Path(hypoxia_monitor.__file__).parent
    shutil.copytree(source, packages / source.name, ignore=shutil.ignore_patterns("__pycache__"))
    (guides := packages / source.name / PACKED).mkdir(exist_ok=True)
    for language in Language:
        shutil.copy(guide_file(language), guides)
    about = packages / f"{source.name}-{VERSION}.dist-info"
    about.mkdir()
    text = metadata.distribution("hypoxia-monitor").read_text("METADATA") or ""
    (about / "METADATA").write_text(text, encoding="utf-8")
