"""The sizes past which a file is taken to be damaged, and is refused before it is read."""

from hypoxia_monitor.core.errors import InputError

MAX_CHANNELS = 1024
MAX_SFREQ = 100_000.0
MAX_DURATION_S = 31 * 86_400.0
MAX_RECORD_BYTES = 64 * 2**20
MAX_LINE_CHARACTERS = 100_000
MAX_TABLE_BYTES = 16 * 2**20
MAX_MARKERS = 100_000

EXPORT_AGAIN = "The file is probably damaged: copy or export it again."


def check_channel_count(n_channels: int) -> None:
    if not 1 <= n_channels <= MAX_CHANNELS:
        raise InputError(
            f"It claims {n_channels} channels, and 1 to {MAX_CHANNELS} can be read. {EXPORT_AGAIN}"
        )


def check_sfreq(sfreq: float) -> None:
    if not 0 < sfreq <= MAX_SFREQ:
        raise InputError(
            f"A rate of {sfreq:g} Hz cannot be right: it must be above 0 and at most "
            f"{MAX_SFREQ:g} Hz. Give the true one with --rate."
        )


def check_duration(duration_s: float) -> None:
    if not duration_s <= MAX_DURATION_S:
        raise InputError(
            f"It would last {duration_s / 86_400:.3g} days, and the limit is "
            f"{MAX_DURATION_S / 86_400:g}. Check its rate and its times, or export it in parts."
        )
