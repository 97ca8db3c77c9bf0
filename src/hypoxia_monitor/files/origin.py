"""Whether a signal comes from a person now, or from the simulator or a file."""

from enum import StrEnum


class Origin(StrEnum):
    LIVE = "live"
    SIMULATED = "simulated"
    REPLAYED = "replayed"

    @property
    def marker_text(self) -> str:
        """For a table of samples, which has no header to say it."""
        return f"Origin: {self}"

    @property
    def when_played(self) -> "Origin":
        """A recording of the simulator must not pass for a person's."""
        return self if self is Origin.SIMULATED else Origin.REPLAYED
