"""What to analyse, how, and into which folder."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.core.errors import InputError

SUMMARY = "summary.csv"


@dataclass(frozen=True)
class Job:
    path: Path
    folder: Path
    choices: Choices


def plan_jobs(paths: Sequence[Path], out: Path, choices: Choices) -> list[Job]:
    """One job for each different file. Later files with a taken stem get "-2", "-3" and so on."""
    different = {os.path.realpath(path): path for path in paths}
    if os.path.realpath(out / SUMMARY) in different:
        raise InputError(
            f"{out / SUMMARY} is among the inputs, and the summary would overwrite it. "
            "Choose another --out."
        )
    stems = [_stem(path) for path in different.values()]
    own, taken, jobs = set(map(_key, stems)), {_key(SUMMARY)}, []
    for path, stem in zip(different.values(), stems, strict=True):
        name = _free_name(stem, taken | own) if _key(stem) in taken else stem
        taken.add(_key(name))
        jobs.append(Job(path, out / name, choices))
    return jobs


def _stem(path: Path) -> str:
    """Never "." or "..", nor with the last dots and blanks that Windows drops."""
    return re.sub(r"[. ]+$", "", path.stem) or "recording"


def _key(name: str) -> str:
    """Equal for names that are one folder on Windows or macOS."""
    return unicodedata.normalize("NFC", name).casefold()


def _free_name(stem: str, taken: set[str]) -> str:
    return next(name for n in count(2) if _key(name := f"{stem}-{n}") not in taken)
