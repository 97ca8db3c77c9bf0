"""The sizes past which a file is taken to be damaged, and is refused before it is read."""

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message

MAX_CHANNELS = 1024
MAX_SFREQ = 100_000.0
MAX_DURATION_S = 31 * 86_400.0
MAX_RECORD_BYTES = 64 * 2**20
MAX_LINE_CHARACTERS = 100_000
MAX_TABLE_BYTES = 16 * 2**20
MAX_MARKERS = 100_000

EXPORT_AGAIN = Message("export_again", "The file is probably damaged: copy or export it again.")


def check_channel_count(n_channels: int) -> None:
    if not 1 <= n_channels <= MAX_CHANNELS:
        raise InputError(
            Message(
                "too_many_channels",
                "It claims {n} channels, and 1 to {most} can be read. {remedy}",
                n=n_channels,
                most=MAX_CHANNELS,
                remedy=EXPORT_AGAIN,
            )
        )


def check_sfreq(sfreq: float) -> None:
    if not 0 < sfreq <= MAX_SFREQ:
        raise InputError(
            Message(
                "impossible_rate",
                "A rate of {rate:g} Hz cannot be right: it must be above 0 and at most {most:g} "
                "Hz. Give the true one with --rate.",
                rate=sfreq,
                most=MAX_SFREQ,
            )
        )


def check_duration(duration_s: float) -> None:
    if not duration_s <= MAX_DURATION_S:
        raise InputError(
            Message(
                "file_too_long",
                "It would last {days:.3g} days, and the limit is {most:g}. Check its rate and its "
                "times, or export it in parts.",
                days=duration_s / 86400,
                most=MAX_DURATION_S / 86400,
            )
        )
