"""Collecting a baseline, and deciding whether it is that of a resting, wakeful person."""

from statistics import median
from typing import NamedTuple

from hypoxia_monitor.core.conditioning.filtering import Mask
from hypoxia_monitor.core.conditioning.resampling import Doubles
from hypoxia_monitor.core.judging.guard import WAKING_BRISKNESS, Profile, levels
from hypoxia_monitor.core.results import Baseline, Epoch

_LEAST_PT = 0.13  # the top of the range at which people fainted
_MOST_PT = 0.55  # noise alone gives 0.6 or more
# Both must fall, since Pt alone also does when muscles relax.
_PT_FALL, _BRISKNESS_FALL = 0.85, 0.7
_LEAST_EPOCHS = 9


class Second(NamedTuple):
    start_s: float
    end_s: float
    ch_names: tuple[str, ...]
    measures: Doubles
    left_out: Mask


class Collection:
    """The clean seconds and the valid epochs of one attempt."""

    def __init__(self) -> None:
        self.seconds: list[Second] = []
        self.epochs: list[Epoch] = []
        self._briskness: list[float] = []
        self._by_site: dict[str, list[list[float]]] = {}

    def add(self, second: Second) -> None:
        """Works ahead, so that the second which completes a baseline is not judged late."""
        self.seconds.append(second)
        self._briskness.append(levels(second.measures, second.left_out)[1])
        channels = second.ch_names, second.measures.T.tolist(), second.left_out.tolist()
        for site, measures, is_left_out in zip(*channels, strict=True):
            if not is_left_out:
                self._by_site.setdefault(site, []).append(measures)

    def opening(self) -> tuple[float, float] | None:
        """Pt and briskness in the first third."""
        if len(self.epochs) < 3 or len(self.seconds) < 3:
            return None
        return _state(
            self.epochs[: len(self.epochs) // 3], self._briskness[: len(self.seconds) // 3]
        )

    def objection(self, opening: tuple[float, float] | None) -> str | None:
        """Why this is no baseline. `opening` is that of the first attempt, if this is a later."""
        if len(self.epochs) < _LEAST_EPOCHS:
            return "The baseline has too few unbroken epochs. Check the amplifier's connection."
        pt, briskness = _state(self.epochs, self._briskness)
        if pt <= _LEAST_PT or briskness < WAKING_BRISKNESS:
            return (
                f"The baseline is too slow for a waking EEG (Pt {pt:.3f}). Check the subject "
                "first; then ask for closed eyes and stillness."
            )
        if pt > _MOST_PT:
            return f"The baseline is mostly noise (Pt {pt:.2f}). Check the electrodes' contact."
        n_epochs, n_seconds = len(self.epochs) // 3, len(self.seconds) // 3
        last = _state(self.epochs[-n_epochs:], self._briskness[-n_seconds:])
        for first in filter(None, (opening, self.opening())):
            if last[0] < _PT_FALL * first[0] and last[1] < _BRISKNESS_FALL * first[1]:
                return (
                    f"Pt fell during the baseline, from {first[0]:.3f} to {last[0]:.3f}. Check "
                    "that the subject is awake and breathes normal air."
                )
        return None

    def baseline(self) -> Baseline:
        pt, ps, rsf_ms, asf = (self._median(name) for name in ("pt", "ps", "rsf_ms", "asf"))
        assert pt is not None
        return Baseline(self.seconds[0].start_s, self.seconds[-1].end_s, pt, ps, rsf_ms, asf)

    def profile(self) -> Profile:
        sites = self._by_site.items()
        return Profile({site: [*map(median, zip(*rows, strict=True))] for site, rows in sites})

    def _median(self, name: str) -> float | None:
        values = [value for epoch in self.epochs if (value := getattr(epoch, name)) is not None]
        return float(median(values)) if values else None


def _state(epochs: list[Epoch], briskness: list[float]) -> tuple[float, float]:
    return median(epoch.pt for epoch in epochs if epoch.pt is not None), median(briskness)
