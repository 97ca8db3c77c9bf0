"""A folder from which this program installs without a network."""

import json
import re
import shutil
import subprocess
import tempfile
import tomllib
from functools import partial
from importlib import metadata
from pathlib import Path

import hypoxia_monitor
from hypoxia_monitor.api.operator_guide import PACKED, guide_file
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.translation.languages import Language
from hypoxia_monitor.version import VERSION

_KIT_VERSION = 1
_SOURCE = Path(hypoxia_monitor.__file__).parent
# For each system, uv's name and the installer's. liblsl's wheel for Linux needs glibc 2.35.
_TARGETS = {
    "windows": ("x86_64-pc-windows-msvc", "Windows (64-bit)"),
    "macos": ("aarch64-apple-darwin", "macOS (ARM64)"),
    "linux": ("x86_64-manylinux_2_35", "Linux (64-bit)"),
}
# numba and liblsl need these, and neither Windows nor Python brings them.
_MICROSOFT_DLLS = ("msvcp140.dll", "vcomp140.dll")
_MICROSOFT_PACKAGE = "msvc-runtime>=14.44"  # no older than the compiler that built numba
# Python runs this line of a .pth file at each start.
_FIND_DLLS = "import os, sys; os.add_dll_directory(sys.prefix + '/Lib/site-packages/microsoft')\n"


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
        fetch = partial(_fetch, target=target, python=python, scratch=Path(scratch))
        fetch(_dependencies(), kit / "packages")
        if system == "windows":
            fetch([_MICROSOFT_PACKAGE], runtime := Path(scratch, "runtime"))
            _copy_microsoft_dlls(runtime, kit / "packages")
        _copy_ourselves(kit / "packages")
        about = {"version": _KIT_VERSION, "platform": platform, "python": python}
        (kit / "kit.json").write_text(json.dumps(about), encoding="utf-8")
        installer = Path(__file__).with_name("kit_installer.py").read_text(encoding="utf-8")
        # By this line Windows too picks the right one of several Pythons.
        (kit / "install.py").write_bytes(f"#!/usr/bin/env python{python}\n{installer}".encode())
        if folder.exists():
            folder.rmdir()
        kit.rename(folder)


def _dependencies() -> list[str]:
    """In a clone, what was recorded at installation may be older than pyproject.toml."""
    file = _SOURCE.parents[1] / "pyproject.toml"
    if _SOURCE.parent.name == "src" and file.is_file():
        return list(tomllib.loads(file.read_text(encoding="utf-8"))["project"]["dependencies"])
    return metadata.requires("hypoxia-monitor") or []


def _fetch(libraries: list[str], into: Path, target: str, python: str, scratch: Path) -> None:
    """At the versions installed here. pip would choose the dependencies for this system."""
    if not (uv := shutil.which("uv")):
        raise InputError("This needs uv, which fetches the libraries. Run `pip install uv` first.")
    installed = {each.name: each.version for each in metadata.distributions()}
    versions = scratch / "versions.txt"
    versions.write_text("".join(f"{n}=={v}\n" for n, v in installed.items()), encoding="utf-8")
    command = [uv, "pip", "install", "--quiet", "--only-binary=:all:", "--link-mode=copy"]
    command += [f"--python-platform={target}", f"--python-version={python}"]
    command += ["--no-compile-bytecode", f"--target={into}", f"--constraints={versions.name}"]
    done = subprocess.run(
        [*command, *libraries],
        cwd=scratch,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        raise InputError(
            "The libraries could not be fetched. Check the internet connection, or choose "
            f"another --python. uv said:\n{done.stderr.strip()}"
        )


def _copy_microsoft_dlls(runtime: Path, packages: Path) -> None:
    (folder := packages / "microsoft").mkdir()
    for name in _MICROSOFT_DLLS:
        shutil.copy(runtime / name, folder)
    shutil.copy(next(runtime.glob("*.dist-info/**/LICENSE*")), folder / "LICENSE.txt")
    (packages / "microsoft.pth").write_text(_FIND_DLLS, encoding="ascii")


def _copy_ourselves(packages: Path) -> None:
    shutil.copytree(_SOURCE, packages / _SOURCE.name, ignore=shutil.ignore_patterns("__pycache__"))
    (guides := packages / _SOURCE.name / PACKED).mkdir(exist_ok=True)
    for language in Language:
        shutil.copy(guide_file(language), guides)
    about = packages / f"{_SOURCE.name}-{VERSION}.dist-info"
    about.mkdir()
    text = metadata.distribution("hypoxia-monitor").read_text("METADATA") or ""
    (about / "METADATA").write_text(text, encoding="utf-8")
