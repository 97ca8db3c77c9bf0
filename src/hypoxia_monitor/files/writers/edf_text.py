"""Fitting text into EDF+: short ASCII in the header, and UTF-8 without controls in annotations."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from hypoxia_monitor.core.signal.channels import vital_channels
from hypoxia_monitor.core.signal.montage import site_of

LONGEST_ANNOTATION_BYTES = 512  # every data record grows by the longest
_LABEL_WIDTH = 16
_RESERVED = ("EDF Annotations", "BDF Annotations")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f]+")


def ascii_field(text: str, width: int) -> str:
    plain = unicodedata.normalize("NFKD", text).replace("\N{GREEK SMALL LETTER MU}", "u")
    return _CONTROLS.sub(" ", plain.encode("ascii", "ignore").decode()).strip()[:width].strip()


def annotation_text(text: str) -> str:
    encoded = _CONTROLS.sub(" ", text).encode(errors="replace")
    return encoded[:LONGEST_ANNOTATION_BYTES].decode(errors="ignore")


def edf_labels(labels: Sequence[str], tell: Callable[[str], None]) -> list[str]:
    """One that does not fit keeps its meaning, and never takes the name of another."""
    fits = [text == ascii_field(text, _LABEL_WIDTH) and text not in _RESERVED for text in labels]
    taken = {*_RESERVED, *(label for label, fit in zip(labels, fits, strict=True) if fit)}
    spo2, pulse = vital_channels(labels)
    written, changes = list(labels), []
    for index in (index for index, fit in enumerate(fits) if not fit):
        short = {spo2: "SpO2", pulse: "Pulse"}.get(index) or _shortened(labels[index])
        if not short or short in taken:
            short = f"{short[:9]} #{index + 1}" if short else f"Ch{index + 1}"
        taken.add(short)
        written[index] = short
        changes.append(f"{labels[index]!r} is {short!r}")
    if changes:
        tell(f"A label in EDF is at most 16 ASCII characters, so {', '.join(changes)}.")
    return written


def _shortened(label: str) -> str:
    if site := site_of(label):
        # The second electrode stays, or a bipolar channel would pass for a referential one.
        against = site_of(label.rpartition("-")[2]) if "-" in label else None
        return f"{site}-{against}" if against and against != site else site
    short = ascii_field(label, _LABEL_WIDTH)
    return short if re.search("[A-Za-z]", short) and not site_of(short) else ""
