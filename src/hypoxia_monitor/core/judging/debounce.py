"""Accumulating evidence over time, so that no single second raises or ends an alarm."""

MEMORY = 0.8  # the share of the level that one second keeps
# Certain evidence reaches this level in 4 s.
LIMIT = 0.55


class Debounce:
    """`level` is a running mean of the evidence, in which older seconds count less."""

    def __init__(self) -> None:
        self.level = 0.0

    def add(self, evidence: float) -> None:
        self.level = MEMORY * self.level + (1 - MEMORY) * evidence

    @property
    def progress(self) -> float:
        """Above 1, the slowing is confirmed."""
        return self.level / LIMIT
