"""Choosing, for each train, a stretch without flashes to measure in the same way."""

from collections.abc import Sequence

from hypoxia_monitor.companions.photic.maths.response import MARGIN_S
from hypoxia_monitor.companions.photic.maths.stimulus import Train
from hypoxia_monitor.companions.shared.usable_signals import Interval, Stretch


class Controls:
    """Hands out the flash-free time of one channel, using none twice while other time is left."""

    def __init__(self, stretches: Sequence[Stretch], trains: Sequence[Train]) -> None:
        self._free = [(each, free) for each in stretches for free in _dark(each, trains)]
        self._used: list[Interval] = []

    def near(self, train: Train) -> tuple[Stretch, Train] | None:
        """The same flashes, imagined at the nearest free time; before the train if it is a tie."""
        length_s = train.duration_s
        places = [
            (stretch, end_s - (index + 1) * length_s)
            for stretch, (start_s, end_s) in self._free
            for index in range(int((end_s - start_s) / length_s + 1e-6))
        ]
        if not places:
            return None
        stretch, start_s = min(
            places, key=lambda p: (self._uses(p[1], length_s), abs(p[1] - train.start_s))
        )
        self._used.append((start_s, start_s + length_s))
        return stretch, train.moved_to(start_s)

    def _uses(self, start_s: float, length_s: float) -> int:
        return sum(first < start_s + length_s / 2 < last for first, last in self._used)


def _dark(stretch: Stretch, trains: Sequence[Train]) -> list[Interval]:
    """The stretch without the trains and their after-effects."""
    free, start_s = [], stretch.start_s
    for train in sorted(trains, key=lambda train: train.start_s):
        free.append((start_s, min(train.start_s - MARGIN_S, stretch.end_s)))
        start_s = max(start_s, train.end_s + MARGIN_S)
    return [(first, last) for first, last in [*free, (start_s, stretch.end_s)] if first < last]
