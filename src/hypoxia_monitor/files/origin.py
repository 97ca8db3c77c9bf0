"""Whether a signal comes from a person now, or from the simulator or a file."""

from enum import StrEnum


class Origin(StrEnum):
    LIVE = "live"
    SIMULATED = "simulated"
    REPLAYED = "replayed"
