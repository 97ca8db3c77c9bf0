"""Reads the .eea files of Moscow State University's archive of adolescents' EEG."""

from collections.abc import Iterator

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.stretches import Stretch, array_reader
from hypoxia_monitor.files.text.body import read_body
from hypoxia_monitor.files.text.headings import Heading, Role
from hypoxia_monitor.files.text.layout import Layout

_SFREQ = 128.0
_N_SAMPLES = 7680
_LABELS = (
    *("F7", "F3", "F4", "F8", "T3", "C3", "Cz", "C4"),
    *("T4", "T5", "P3", "Pz", "P4", "T6", "O1", "O2"),
)


def read_eea(lines: Iterator[str]) -> Contents:
    """One column with one channel after another. Only the exact length shows where each ends."""
    body = read_body(lines, Layout(" ", [Heading("", "", Role.CHANNEL)], 0, [], []))
    if body.samples.size != len(_LABELS) * _N_SAMPLES:
        raise InputError(
            Message(
                "eea_size",
                "It has {n} values, but an .eea file has {n_samples} for each of {n_channels} "
                "channels. Copy it again, or save it as CSV with a column a channel.",
                n=body.samples.size,
                n_samples=_N_SAMPLES,
                n_channels=len(_LABELS),
            )
        )
    return Contents(
        "EEA text",
        Source(_SFREQ, _LABELS, ("",) * len(_LABELS)),
        array_reader(body.samples.reshape(len(_LABELS), _N_SAMPLES)),
        [Stretch(0.0, 0, _N_SAMPLES)],
        notes=["An .eea file states neither rate nor labels; those of the archive are assumed."],
    )
