"""Fitting text into EDF+: short ASCII in the header, and UTF-8 without controls in annotations."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import compress

from anyascii import anyascii

from hypoxia_monitor.core.signal.channels import vital_channels
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.files.signals import SignalType
from hypoxia_monitor.files.writers.columns import Column

LONGEST_ANNOTATION_BYTES = 512  # every data record grows by the longest
_LABEL_WIDTH = 16
_RESERVED = ("EDF Annotations", "BDF Annotations")
_PREFIXES = {
    SignalType.ECG: "ECG",
    SignalType.EOG: "EOG",
    SignalType.EMG: "EMG",
    SignalType.BREATHING: "Resp",
    SignalType.TEMPERATURE: "Temp",
    SignalType.SPO2: "SaO2",
    SignalType.PULSE: "BIO",
}
_CONTROLS = re.compile(r"[\x00-\x1f\x7f]+")


def ascii_field(text: str, width: int) -> str:
    """The sign for micro must not be transliterated as "m", which is a thousand times more."""
    plain = unicodedata.normalize("NFKC", text).replace("\N{GREEK SMALL LETTER MU}", "u")
    return _CONTROLS.sub(" ", anyascii(plain)).strip()[:width].strip()


def annotation_text(text: str) -> str:
    encoded = _CONTROLS.sub(" ", text).encode(errors="replace")
    return encoded[:LONGEST_ANNOTATION_BYTES].decode(errors="ignore")


def edf_labels(columns: Sequence[Column], n_own: int, tell: Callable[[str], None]) -> list[str]:
    """Each begins with its type, if that is known. The first `n_own` are the EEG's own channels.

    One that does not fit keeps its meaning, and never takes the name of another.
    """
    labels, prefixes = [column.label for column in columns], list(map(_prefix, columns))
    widths = [_LABEL_WIDTH - len(prefix) for prefix in prefixes]
    fits = [
        label == ascii_field(label, widths[at])
        and label not in (*_RESERVED, *(labels[:at] if at >= n_own else ()))
        for at, label in enumerate(labels)
    ]
    taken = {*_RESERVED, *compress(labels, fits)}
    spo2, pulse = vital_channels(labels)
    written, changes = list(labels), []
    for at in (at for at, fit in enumerate(fits) if not fit):
        short = {spo2: "SpO2", pulse: "Pulse"}.get(at) or _shortened(labels[at], widths[at])
        if not short or short in taken:
            short = f"{short[: widths[at] - 7]} #{at + 1}" if short else f"Ch{at + 1}"
        taken.add(short)
        written[at] = short
        changes.append(f"{labels[at]!r} is {short!r}")
    if changes:
        tell(f"A label in EDF is at most 16 ASCII characters, and unique, so {', '.join(changes)}.")
    return [prefix + label for prefix, label in zip(prefixes, written, strict=True)]


def _prefix(column: Column) -> str:
    """As EDF+ and MNE name the types."""
    first_word, space, _ = column.label.upper().partition(" ")
    is_typed = space and first_word in map(str.upper, ("MISC", *_PREFIXES.values()))
    return "" if column.type is None or is_typed else f"{_PREFIXES.get(column.type, 'MISC')} "


def _shortened(label: str, width: int) -> str:
    if site := site_of(label):
        # The second electrode stays, or a bipolar channel would pass for a referential one.
        against = site_of(label.rpartition("-")[2]) if "-" in label else None
        return f"{site}-{against}" if against and against != site else site
    short = ascii_field(label, width)
    return short if re.search("[A-Za-z]", short) and not site_of(short) else ""
