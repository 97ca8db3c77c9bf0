"""Collecting a baseline, and deciding whether it is that of a resting, wakeful person."""

from collections import Counter
from statistics import median

import numpy as np

from hypoxia_monitor.core.conditioning.resampling import Doubles
from hypoxia_monitor.core.judging.band_powers import slowest_sites
from hypoxia_monitor.core.judging.clean_pt import Profile, clean_pt
from hypoxia_monitor.core.judging.measures import N_MEASURES
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.judging.slowing import PLAINLY_SLOW, resting_powers, slow_to_alpha
from hypoxia_monitor.core.results import Baseline, Epoch

FAINTING_PT = 0.13  # the top of the range at which people fainted
_MOST_PT = 0.55  # noise alone gives 0.6 or more
# Both must change, since Pt alone also falls when muscles relax or an electrode drifts.
_PT_FALL, _SLOW_TO_ALPHA_RISE = 0.85, 1.4
_LEAST_EPOCHS = 9
_N_NAMED = 3
_RARELY = 0.05


class Collection:
    """The clean seconds and the valid epochs of one attempt, and why other seconds were not."""

    def __init__(self) -> None:
        self.seconds: list[Second] = []
        self.epochs: list[Epoch] = []
        self.hindrances: Counter[str] = Counter()
        self._slow_to_alpha: list[float] = []
        self._pts: list[float] = []
        self._n_from_reference = 0
        self._by_site: dict[str, list[float]] = {}  # flat, to spare the garbage collector

    def add(self, second: Second) -> None:
        self.seconds.append(second)

    def catch_up(self) -> None:
        """Measure the new seconds: best once an alarm is out, and at the latest when needed."""
        for second in self.seconds[len(self._pts) :]:
            self._measure(second)

    def _measure(self, second: Second) -> None:
        self._slow_to_alpha.append(slow_to_alpha(second.bands))
        self._pts.append(clean_pt(second, None))
        self._n_from_reference += any(second.bands.reference.tolist())
        channels = second.ch_names, second.measures.T.tolist(), second.left_out.tolist()
        for site, measures, is_left_out in zip(*channels, strict=True):
            if not is_left_out:
                self._by_site.setdefault(site, []).extend(measures)

    @property
    def is_waking(self) -> bool:
        self.catch_up()
        return median(self._slow_to_alpha) < PLAINLY_SLOW

    def beginning(self) -> tuple[float, float] | None:
        """Pt and the slow-to-alpha ratio in the first third."""
        self.catch_up()
        if len(self.epochs) < 3 or len(self.seconds) < 3:
            return None
        n_epochs, n_seconds = len(self.epochs) // 3, len(self.seconds) // 3
        return _pt(self.epochs[:n_epochs]), median(self._slow_to_alpha[:n_seconds])

    def objection(self, beginning: tuple[float, float] | None) -> str | None:
        """Why this is no baseline. `beginning` is that of the first attempt, if this is a later."""
        if len(self.epochs) < _LEAST_EPOCHS:
            return "The baseline has too few unbroken epochs. Check the amplifier's connection."
        if not self.is_waking:
            return (
                "The baseline is too slow for a waking EEG. Check the subject first; then ask for "
                f"stillness, and mend the contact of {self._slowest_sites()}."
            )
        if (pt := _pt(self.epochs)) > _MOST_PT:
            return f"The baseline is mostly noise (Pt {pt:.2f}). Check the electrodes' contact."
        if pt <= FAINTING_PT and 2 * self._n_from_reference > len(self.seconds):
            return (
                "The baseline is too slow, with one wave on every electrode of a side. Check the "
                "subject first; then mend the contact of the ears or other reference."
            )
        last_pt = _pt(self.epochs[-(len(self.epochs) // 3) :])
        last_ratio = median(self._slow_to_alpha[-(len(self.seconds) // 3) :])
        for first_pt, first_ratio in filter(None, (beginning, self.beginning())):
            if last_pt < _PT_FALL * first_pt and last_ratio > _SLOW_TO_ALPHA_RISE * first_ratio:
                return (
                    f"Pt fell during the baseline, from {first_pt:.3f} to {last_pt:.3f}. Check "
                    "that the subject is awake and breathes normal air; then mend the contact of "
                    f"{self._slowest_sites()}."
                )
        return None

    def baseline(self) -> Baseline:
        ps, rsf_ms, asf = (self._median(name) for name in ("ps", "rsf_ms", "asf"))
        start_s, end_s = self.seconds[0].start_s, self.seconds[-1].end_s
        return Baseline(start_s, end_s, _pt(self.epochs), ps, rsf_ms, asf)

    def profile(self) -> Profile:
        self.catch_up()
        medians = {
            site: [median(values[row::N_MEASURES]) for row in range(N_MEASURES)]
            for site, values in self._by_site.items()
        }
        return Profile(medians, sorted(self._pts)[int(_RARELY * len(self._pts))])

    def powers(self) -> Doubles:
        return resting_powers([second.bands.powers for second in self.seconds])

    def _slowest_sites(self) -> str:
        total = np.nansum([second.bands.powers for second in self.seconds], axis=0)
        return ", ".join(slowest_sites(np.where(total > 0, total, np.nan))[:_N_NAMED])

    def _median(self, name: str) -> float | None:
        values = [value for epoch in self.epochs if (value := getattr(epoch, name)) is not None]
        return float(median(values)) if values else None


def _pt(epochs: list[Epoch]) -> float:
    return float(median(epoch.pt for epoch in epochs if epoch.pt is not None))
