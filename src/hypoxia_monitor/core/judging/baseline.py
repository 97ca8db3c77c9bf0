"""Collecting a baseline, and deciding whether it is that of a resting, wakeful person."""

from collections import Counter
from statistics import fmean, median

import numpy as np

from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA,
    DELTA_THETA_NO_EYES,
    N_ELECTRODES,
    SITES_BY_SIDE,
)
from hypoxia_monitor.core.judging.guarded_pt import pt_above_2_hz
from hypoxia_monitor.core.judging.measures import AMPLITUDE
from hypoxia_monitor.core.judging.over_the_head import PAIRS, widespread
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.results import Baseline, Epoch
from hypoxia_monitor.core.wording import Message

FAINTING_PT = 0.13  # the top of the range at which people fainted
# Drift and blinks can bring a waking person's Pt that low, but hardly change the Pt above 2 Hz.
_LEAST_PT_ABOVE_2_HZ = 0.15
_MOST_LOOKS_SLOW = 0.6
_MOST_PT = 0.55  # noise alone gives 0.6 or more
# Both must change, since Pt alone also falls when muscles relax or an electrode drifts.
_PT_FALL, _SLOW_TO_ALPHA_RISE = 0.85, 1.4
_LEAST_EPOCHS = 9
_N_NAMED = 3

# Pt, and the amplitude of delta and theta over that of alpha.
Beginning = tuple[float, float]


class Collection:
    """The clean seconds and the valid epochs of one attempt, and why other seconds were not."""

    def __init__(self) -> None:
        self.seconds: list[Second] = []
        self.epochs: list[Epoch] = []
        self.hindrances: Counter[str] = Counter()
        self._looks_slow: list[float] = []
        self._slow_to_alpha: list[float] = []

    def add(self, second: Second, looks_slow: float) -> None:
        self.seconds.append(second)
        self._looks_slow.append(looks_slow)
        ratios = second.powers[DELTA_THETA_NO_EYES] / second.powers[ALPHA]
        self._slow_to_alpha.append(widespread(ratios, PAIRS) ** 0.5)

    @property
    def looks_slow(self) -> float:
        return fmean(self._looks_slow)

    def beginning(self) -> Beginning | None:
        """Of the first third."""
        if len(self.epochs) < 3 or len(self.seconds) < 3:
            return None
        n_epochs, n_seconds = len(self.epochs) // 3, len(self.seconds) // 3
        return _pt(self.epochs[:n_epochs]), median(self._slow_to_alpha[:n_seconds])

    def objection(self, beginning: Beginning | None) -> str | None:
        """Why this is no baseline. `beginning` is that of the first attempt, if this is a later."""
        if len(self.epochs) < _LEAST_EPOCHS:
            return Message(
                "baseline_broken",
                "The baseline has too few unbroken epochs. Check the amplifier's connection.",
            )
        if (pt := _pt(self.epochs)) > _MOST_PT:
            return Message(
                "baseline_noisy",
                "The baseline is mostly noise (Pt {pt:.2f}). Check the electrodes' contact.",
                pt=pt,
            )
        is_low = pt <= FAINTING_PT and waking_pt(self.epochs, self.seconds) < _LEAST_PT_ABOVE_2_HZ
        if is_low or self.looks_slow > _MOST_LOOKS_SLOW:
            return Message(
                "baseline_slow",
                "The baseline is too slow for a waking EEG. Check the subject first; then ask for "
                "stillness, and mend the contact of the reference and of {sites}.",
                sites=self._slowest_sites(),
            )
        last_pt = _pt(self.epochs[-(len(self.epochs) // 3) :])
        last_ratio = median(self._slow_to_alpha[-(len(self.seconds) // 3) :])
        for first_pt, first_ratio in filter(None, (beginning, self.beginning())):
            if last_pt < _PT_FALL * first_pt and last_ratio > _SLOW_TO_ALPHA_RISE * first_ratio:
                return Message(
                    "baseline_falling",
                    "Pt fell during the baseline, from {first:.3f} to {last:.3f}. Check that the "
                    "subject is awake and breathes normal air; then mend the contact of {sites}.",
                    first=first_pt,
                    last=last_pt,
                    sites=self._slowest_sites(),
                )
        return None

    def baseline(self) -> Baseline:
        ps, rsf_ms, asf = (self._median(name) for name in ("ps", "rsf_ms", "asf"))
        start_s, end_s = self.seconds[0].start_s, self.seconds[-1].end_s
        return Baseline(start_s, end_s, _pt(self.epochs), ps, rsf_ms, asf)

    def amplitude(self) -> float:
        return float(np.nanmedian([second.measures[AMPLITUDE] for second in self.seconds]))

    def _slowest_sites(self) -> str:
        """Those whose delta most exceeds their alpha, the worst first."""
        total = np.nansum([second.powers[..., :N_ELECTRODES] for second in self.seconds], axis=0)
        pairs = zip(SITES_BY_SIDE, total[DELTA].flat, total[ALPHA].flat, strict=True)
        ratios = {site: delta / alpha for site, delta, alpha in pairs if alpha}
        return ", ".join(sorted(ratios, key=lambda site: -ratios[site])[:_N_NAMED])

    def _median(self, name: str) -> float | None:
        values = [value for epoch in self.epochs if (value := getattr(epoch, name)) is not None]
        return float(median(values)) if values else None


def waking_pt(epochs: list[Epoch], seconds: list[Second]) -> float:
    """The paper's Pt or, where artefacts have brought that low, the Pt above 2 Hz."""
    pt = _pt(epochs)
    return pt if pt > FAINTING_PT else pt_above_2_hz(seconds)


def _pt(epochs: list[Epoch]) -> float:
    return float(median(epoch.pt for epoch in epochs if epoch.pt is not None))
