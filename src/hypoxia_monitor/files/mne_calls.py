"""Calling MNE's readers: their warnings become notes, and their errors become refusals."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.contents import Contents

# What MNE needs for some formats, and does not install.
_PACKAGE = re.compile(r"\b(pymatreader|h5py|mffpy|antio|curryreader|defusedxml|pymef)\b")
_UNITS = {1.0: "V", 1e-3: "mV", 1e-6: "uV", 1e-9: "nV"}
# Warnings about what the analysis does not use, or what is dealt with here.
_HARMLESS = re.compile(
    r"naming conventions|coordinate|positions|montage|fiducial|nasion|head radius|filter"
    r"|'boundary' events|preload|unknown types|unit for channel"
    r"|expanding outside|No info on DataPoints",
    re.I,
)


@contextmanager
def through_mne(path: Path, file_format: str) -> Iterator[list[str]]:
    """Yields a list that, at the end, holds those of MNE's warnings that matter."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught, _refusing_damage(path, file_format):
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", RuntimeWarning)
        yield notes
    texts = (str(warning.message).replace(str(path.absolute()), "") for warning in caught)
    messages = dict.fromkeys(" ".join(text.split()) for text in texts)
    notes += [f"MNE says: {message}" for message in messages if not _HARMLESS.search(message)]


@contextmanager
def _refusing_damage(path: Path, file_format: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(
            Message(
                "companion_missing",
                "{path}: A file that belongs to it is missing ({missing}). Keep a recording's "
                "files in one folder, under the names that they were saved with.",
                path=path,
                missing=error.filename or error,
            )
        ) from error
    except Exception as error:  # MNE has no error type of its own for a damaged file
        if package := _PACKAGE.search(str(error)):
            raise InputError(
                Message(
                    "package_missing",
                    "{path}: This {format} file needs a package that is not installed. Install it "
                    "with: pip install {package}",
                    path=path,
                    format=file_format,
                    package=package[1],
                )
            ) from error
        words = "" if 'File "' in str(error) else " ".join(str(error).split())
        raise InputError(
            Message(
                "not_continuous",
                "{path}: It cannot be read as a continuous {format} recording ({cause}). Copy it "
                "again, or export it as EDF.",
                path=path,
                format=file_format,
                cause=words[:300] or type(error).__name__,
            )
        ) from error


def as_stored(
    contents: Contents, path: Path, notes: list[str], scale: float | list[float] = 1.0
) -> Contents:
    """Back from volts to the file's units: MNE also scales a channel of SpO2 by a millionth."""
    divisors = np.broadcast_to(scale, len(contents.source.units))

    def read(first: int, stop: int, indices: Sequence[int]) -> Floats:
        with _refusing_damage(path, contents.format):
            samples: Floats = contents.read(first, stop, indices) / divisors[list(indices), None]
        return samples

    pairs = zip(contents.source.units, divisors, strict=True)
    units = tuple(_UNITS.get(divisor, "") if unit else "" for unit, divisor in pairs)
    source = replace(contents.source, units=units)
    return replace(contents, source=source, read=read).noted(*notes)


def cut_short(file: str, n: int) -> str:
    return Message(
        "file_cut_short", "{file} is cut short: its {n} whole samples were read.", file=file, n=n
    )
