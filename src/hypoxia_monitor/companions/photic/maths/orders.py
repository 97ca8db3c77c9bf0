"""Orders of locking."""

from typing import NamedTuple


class Order(NamedTuple):
    """n flashes take as long as m waves of the EEG: 3:1 is a response at a third of their rate."""

    n: int
    m: int

    def __str__(self) -> str:
        return f"{self.n}:{self.m}"

    @property
    def ratio(self) -> float:
        return self.m / self.n


_SEEN_IN_THE_PAPER = [(1, 1), (1, 2), (1, 3), (2, 1), (3, 1), (4, 1), (3, 2), (4, 5), (4, 7)]
ORDERS = tuple(Order(*pair) for pair in _SEEN_IN_THE_PAPER)
