"""The threshold in force, and when a baseline may set it."""

from dataclasses import asdict
from typing import Any

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.baseline import Collection, Second
from hypoxia_monitor.core.judging.guard import Profile
from hypoxia_monitor.core.results import Baseline, Calibration, Epoch, ThresholdOrigin
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, EPOCH_S, Phase

NEEDED_S = 60
_GRACE_S = 15  # past the end of a given baseline, to make up for seconds that were not clean
_SHARE_OF_BASELINE = 0.7
_THRESHOLD_RANGE = (0.10, 0.13)  # up to the top of the range at which people fainted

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
    """Collects until one baseline is accepted; only a person can make it collect again."""

    def __init__(self, manual: float | None, window: tuple[float, float] | None) -> None:
        self.manual = check_threshold(manual)
        self.phase = Phase.BASELINE
        self.baseline: Baseline | None = None
        self.profile: Profile | None = None
        self.usual_size: float | None = None
        self.wanted = True
        self._window = window
        self._refusal: str | None = None
        self._collection = Collection()
        self._opening: tuple[float, float] | None = None

    @property
    def derived(self) -> float:
        """The threshold, were none given by hand."""
        if self.baseline is None:
            return DEFAULT_THRESHOLD
        lowest, highest = _THRESHOLD_RANGE
        return round(min(max(_SHARE_OF_BASELINE * self.baseline.pt, lowest), highest), 3)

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
        self._window = self._opening = self._refusal = None
        self.set_phase(self.phase)

    def forget_channels(self) -> None:
        """The channels have other names or another scale: only the threshold still holds."""
        self.profile = self.usual_size = None
        window = None if self.baseline else self._window
        self.restart()
        self._window = window

    def push(self, second: Second, epochs: list[Epoch], *, clean: bool, alarming: bool) -> None:
        start_s, end_s = self._window or (0.0, 0.0)
        if not self.collecting or second.start_s < start_s:
            return
        if alarming:
            self._refuse(_ALARMED)
            return
        overdue = self._window is not None and second.end_s > end_s + _GRACE_S
        if not overdue:
            self._collect(second if clean else None, epochs, start_s)
        if len(self._collection.seconds) >= NEEDED_S and second.end_s >= end_s:
            self._decide()
        elif overdue:
            self._refuse(self._too_short())

    def _collect(self, second: Second | None, epochs: list[Epoch], start_s: float) -> None:
        if second:
            self._collection.add(second)
            self._collection.epochs += [
                epoch for epoch in epochs if epoch.valid and epoch.start_s > start_s - EPOCH_S / 2
            ]

    def _too_short(self) -> str:
        return (
            f"The given baseline has {len(self._collection.seconds)} s of clean EEG, and "
            f"{NEEDED_S} s are needed. Give a longer or a cleaner stretch."
        )

    def _decide(self) -> None:
        if objection := self._collection.objection(self._opening):
            self._refuse(objection)
            return
        self._adopt(self._collection.baseline(), self._collection.profile())
        self.wanted, self._collection, self._refusal = False, Collection(), None

    def _adopt(self, baseline: Baseline | None, profile: Profile | None) -> None:
        self.baseline, self.profile = baseline, profile
        self.usual_size = profile.size if profile else None

    def _refuse(self, reason: str) -> None:
        # A later attempt answers to the first one's start, so a decline is never learnt in parts.
        self._opening = self._opening or self._collection.opening()
        self._collection, self._refusal = Collection(), reason
        self.wanted = self._window is None

    def memory(self) -> dict[str, Any]:
        return {
            "manual": self.manual,
            "phase": self.phase.value,
            "baseline": self.baseline and asdict(self.baseline),
            "profile": self.profile and self.profile.sites,
            "wanted": self.wanted,
            "window": self._window and list(self._window),
            "opening": self._opening and list(self._opening),
            "refusal": self._refusal,
        }

    def recall(self, memory: dict[str, Any]) -> None:
        """A baseline that was being collected starts anew."""
        self.manual, self.phase = check_threshold(memory["manual"]), Phase(memory["phase"])
        self._adopt(
            memory["baseline"] and Baseline(**memory["baseline"]),
            memory["profile"] and Profile(memory["profile"]),
        )
        self.wanted, self._refusal = memory["wanted"], memory["refusal"]
        self._window = memory["window"] and tuple(memory["window"])
        self._opening = memory["opening"] and tuple(memory["opening"])
