"""The threshold in force, and when a baseline may set it."""

from typing import Any

import numpy as np

from hypoxia_monitor.core.conditioning.resampling import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.band_powers import amplitude
from hypoxia_monitor.core.judging.baseline import FAINTING_PT, Collection
from hypoxia_monitor.core.judging.clean_pt import Profile
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.results import Baseline, Calibration, Epoch, ThresholdOrigin
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, EPOCH_S, Phase

NEEDED_S = 60
_GRACE_S = 15  # past the end of a given baseline, to make up for seconds that were not clean
_OPENING_S = 15  # which stand in for a baseline until there is one
_SHARE_OF_BASELINE = 0.7
_LOWEST_THRESHOLD = 0.10
_WITH_DRIFT = 1.5  # a clean EEG's amplitude over that at 1.5-13 Hz

_ALARMED = (
    "The EEG slowed during the baseline. Check the subject first; a baseline needs a minute of "
    "normal EEG."
)
_WRONG_PHASE = (
    f"There were not {NEEDED_S} s of clean EEG in the baseline phase. Set the threshold by hand, "
    "or return to that phase with the subject at rest in normal air."
)


def check_threshold(threshold: float | None) -> float | None:
    if threshold is not None and not 0 < threshold <= 1:
        raise InputError(
            f"A threshold of {threshold:g} is impossible, since Pt lies between 0 and 1. "
            f"The usual one is {DEFAULT_THRESHOLD}."
        )
    return threshold


class Calibrator:
    """Collects until one baseline is accepted; only a person can make it collect again.

    powers: the subject's resting band powers, from the baseline or else the opening seconds.
    """

    def __init__(self, manual: float | None, window: tuple[float, float] | None) -> None:
        self.manual = check_threshold(manual)
        self.phase = Phase.BASELINE
        self.baseline: Baseline | None = None
        self.profile: Profile | None = None
        self.usual_size: float | None = None
        self.powers: Doubles | None = None
        self._stored_powers: list[Any] | None = None
        self.wanted = True
        self.is_complete = False
        self._window = window
        self._refusal: str | None = None
        self._collection = Collection()
        self._opening = Collection()
        self._beginning: tuple[float, float] | None = None

    @property
    def derived(self) -> float:
        """The threshold, were none given by hand."""
        if (pt := self.resting_pt) is None:
            return DEFAULT_THRESHOLD
        return round(min(max(_SHARE_OF_BASELINE * pt, _LOWEST_THRESHOLD), FAINTING_PT), 3)

    @property
    def resting_pt(self) -> float | None:
        """A waking baseline with a fainting person's Pt shows its artefacts, not its brain."""
        return self.baseline.pt if self.baseline and self.baseline.pt > FAINTING_PT else None

    @property
    def is_steady(self) -> bool:
        """Whether Pt stayed above the threshold at rest, so that its fall means more."""
        return self.profile is not None and self.profile.low_pt > self.derived

    @property
    def threshold(self) -> float:
        return self.manual or self.derived

    @property
    def collecting(self) -> bool:
        return self.wanted and (self._window is not None or self.phase is Phase.BASELINE)

    def state(self, time_s: float) -> Calibration:
        origin = ThresholdOrigin.CALIBRATED if self.baseline else ThresholdOrigin.DEFAULT
        collected_s = (
            len(self._collection.seconds) if self.wanted else NEEDED_S * bool(self.baseline)
        )
        return Calibration(
            time_s,
            self.threshold,
            ThresholdOrigin.MANUAL if self.manual else origin,
            self.collecting,
            float(min(collected_s, NEEDED_S)),
            float(NEEDED_S),
            self.baseline,
            self._refusal,
        )

    def set_phase(self, phase: Phase) -> None:
        self.phase = phase
        if self.wanted and not self.collecting:
            self._refuse(_WRONG_PHASE)
        elif self._refusal == _WRONG_PHASE:
            self._refusal = None

    def restart(self) -> None:
        self.wanted, self._collection = True, Collection()
        self._window = self._beginning = self._refusal = None
        self.set_phase(self.phase)

    def forget_channels(self) -> None:
        """The channels have other names or another scale: only the threshold still holds."""
        self._adopt(self.baseline, None, None)
        window = None if self.baseline else self._window
        self.restart()
        self._window = window

    def forget_amplitudes(self) -> None:
        """The scale has been guessed anew. A baseline would have kept it as it was."""
        if self.profile is None:
            self._adopt(self.baseline, None, None)
            self._collection = Collection()

    def push(
        self, second: Second, epochs: list[Epoch], hindrance: str | None, *, alarming: bool
    ) -> None:
        """`hindrance` says why the second is not clean."""
        if self.powers is None and not hindrance:
            self._collect_opening(second, alarming)
        start_s, end_s = self._window or (0.0, 0.0)
        if not self.collecting or second.start_s < start_s:
            return
        if alarming:
            self._refuse(_ALARMED)
            return
        overdue = self._window is not None and second.end_s > end_s + _GRACE_S
        if not overdue:
            self._collect(second, epochs, hindrance, start_s)
        if len(self._collection.seconds) >= NEEDED_S and second.end_s >= end_s:
            self.is_complete = True
        elif overdue:
            self._refuse(self._too_short())

    def settle(self) -> bool:
        """Accept or refuse a baseline, if the last second completed one. Due before any change."""
        self._collection.catch_up()
        self._opening.catch_up()
        was_complete, self.is_complete = self.is_complete, False
        if was_complete:
            self._decide()
        return was_complete

    def _collect_opening(self, second: Second, alarming: bool) -> None:
        self._opening.add(second)
        is_full = len(self._opening.seconds) == _OPENING_S
        if is_full and not alarming and self._opening.is_waking:
            self._adopt(self.baseline, self.profile, self._opening.powers())
        elif is_full or alarming:
            self._opening = Collection()

    def _collect(
        self, second: Second, epochs: list[Epoch], hindrance: str | None, start_s: float
    ) -> None:
        if hindrance:
            self._collection.hindrances[hindrance] += 1
        else:
            self._collection.add(second)
            self._collection.epochs += [
                epoch for epoch in epochs if epoch.valid and epoch.start_s > start_s - EPOCH_S / 2
            ]

    def _too_short(self) -> str:
        causes = "".join(f": {cause}" for cause, _ in self._collection.hindrances.most_common(1))
        return (
            f"The given baseline has {len(self._collection.seconds)} s of clean EEG, and "
            f"{NEEDED_S} s are needed{causes}. Give a longer or a cleaner stretch."
        )

    def _decide(self) -> None:
        if objection := self._collection.objection(self._beginning):
            self._refuse(objection)
            return
        found = self._collection
        self._adopt(found.baseline(), found.profile(), found.powers())
        self.wanted, self._collection, self._refusal = False, Collection(), None

    def _adopt(
        self, baseline: Baseline | None, profile: Profile | None, powers: Doubles | None
    ) -> None:
        self.baseline, self.profile, self.powers = baseline, profile, powers
        self.usual_size = profile.amplitude if profile else None
        if self.usual_size and powers is not None:  # Drift is no amplitude of the brain's.
            self.usual_size = min(self.usual_size, _WITH_DRIFT * amplitude(powers))
        self._stored_powers = None if powers is None else powers.tolist()
        self._opening = Collection()

    def _refuse(self, reason: str) -> None:
        # A later attempt answers to the first one's start, so a decline is never learnt in parts.
        self._beginning = self._beginning or self._collection.beginning()
        self._collection, self._refusal = Collection(), reason
        self.wanted = self._window is None

    def memory(self) -> dict[str, Any]:
        return {
            "manual": self.manual,
            "phase": self.phase.value,
            "baseline": self.baseline and dict(vars(self.baseline)),
            "profile": self.profile
            and {"sites": self.profile.sites, "low_pt": self.profile.low_pt},
            "powers": self._stored_powers,
            "wanted": self.wanted,
            "window": self._window and list(self._window),
            "beginning": self._beginning and list(self._beginning),
            "refusal": self._refusal,
        }

    def recall(self, memory: dict[str, Any]) -> None:
        """A baseline that was being collected starts anew."""
        self.manual, self.phase = check_threshold(memory["manual"]), Phase(memory["phase"])
        self._adopt(
            memory["baseline"] and Baseline(**memory["baseline"]),
            memory["profile"] and Profile(**memory["profile"]),
            memory["powers"] and np.array(memory["powers"]),
        )
        self.wanted, self._refusal = memory["wanted"], memory["refusal"]
        self._window = memory["window"] and tuple(memory["window"])
        self._beginning = memory["beginning"] and tuple(memory["beginning"])
