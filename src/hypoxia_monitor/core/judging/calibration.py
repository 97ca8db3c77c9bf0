"""The threshold and the resting EEG in force, and when a baseline may set them."""

from enum import StrEnum
from typing import Any

import numpy as np

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.baseline import FAINTING_PT, Beginning, Collection, waking_pt
from hypoxia_monitor.core.judging.evidence import Finding
from hypoxia_monitor.core.judging.guarded_pt import pt_above_2_hz
from hypoxia_monitor.core.judging.resting import Rest, rest_of, without_drift
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.results import Baseline, Calibration, Epoch, ThresholdOrigin
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, EPOCH_S, Phase
from hypoxia_monitor.core.wording import Message

NEEDED_S = 60
_GRACE_S = 15  # past the end of a given baseline, to make up for seconds that were not clean
_SHARE_OF_BASELINE = 0.7
_LOWEST_THRESHOLD = 0.10
# Until there is a baseline, the first clean seconds stand in for the resting EEG: first these few,
# and then the next, longer stretch. The first are in before `poor_signal` would be raised.
_FIRST_OPENING_S, _SECOND_OPENING_S = 7, 24
_MOST_LOOKS_SLOW_IN_OPENING = 0.4

_ALARMED = Message(
    "baseline_alarmed",
    "The EEG slowed during the baseline. Check the subject first; a baseline needs a minute of "
    "normal EEG.",
)
_WRONG_PHASE = Message(
    "baseline_missed",
    "There were not {needed} s of clean EEG in the baseline phase. Set the threshold by hand, or "
    "return to that phase with the subject at rest in normal air.",
    needed=NEEDED_S,
)


class Stage(StrEnum):
    """Only a person, or other channels, can start the collection again once it is finished."""

    COLLECTING = "collecting"
    POSTPONED = "postponed"  # until the session is back in the baseline phase
    FINISHED = "finished"  # A baseline was accepted, or the given stretch was refused.


def check_threshold(threshold: float | None) -> float | None:
    if threshold is not None and not 0 < threshold <= 1:
        raise InputError(
            Message(
                "impossible_threshold",
                "A threshold of {threshold:g} is impossible, since Pt lies between 0 and 1. The "
                "usual one is {usual}.",
                threshold=threshold,
                usual=DEFAULT_THRESHOLD,
            )
        )
    return threshold and float(threshold)


def threshold_for(pt: float) -> float:
    return round(min(max(_SHARE_OF_BASELINE * pt, _LOWEST_THRESHOLD), FAINTING_PT), 3)


class Calibrator:
    """calibrated, amplitude: the threshold and the amplitude that a baseline gave.

    rest: from that baseline, or else from the opening seconds.
    is_rest_slow: whether those opening seconds may have been slowed already.
    objection: why the last baseline was refused, until one is accepted or asked for anew.
    was_refused: whether any baseline of this session was.
    """

    def __init__(self, manual: float | None, window: tuple[float, float] | None) -> None:
        self.stage, self.phase = Stage.COLLECTING, Phase.BASELINE
        self.manual = check_threshold(manual)
        self.baseline: Baseline | None = None
        self.calibrated: float | None = None
        self.amplitude: float | None = None
        self.objection: str | None = None
        self.was_refused = False
        self._window = window
        self._collection = Collection()
        self._beginning: Beginning | None = None
        self._opening: Collection | None
        self._set_rest(None, Collection())

    @property
    def own_threshold(self) -> float:
        """The threshold, were none given by hand."""
        return self.calibrated or DEFAULT_THRESHOLD

    @property
    def threshold(self) -> float:
        return self.manual or self.own_threshold

    def state(self, time_s: float) -> Calibration:
        origin = ThresholdOrigin.CALIBRATED if self.calibrated else ThresholdOrigin.DEFAULT
        is_done = self.stage is Stage.FINISHED and self.baseline
        return Calibration(
            time_s,
            self.threshold,
            ThresholdOrigin.MANUAL if self.manual else origin,
            self.stage is Stage.COLLECTING,
            float(NEEDED_S if is_done else min(len(self._collection.seconds), NEEDED_S)),
            float(NEEDED_S),
            self.baseline,
            self.objection or (_WRONG_PHASE if self.stage is Stage.POSTPONED else None),
        )

    def set_phase(self, phase: Phase) -> None:
        self.phase = phase
        if self.stage is Stage.FINISHED or self._window:
            return
        self.stage = Stage.COLLECTING if phase is Phase.BASELINE else Stage.POSTPONED
        if self.stage is Stage.POSTPONED:
            self._discard_attempt()

    def restart(self, window: tuple[float, float] | None = None) -> None:
        self.stage, self._window, self._collection = Stage.COLLECTING, window, Collection()
        self._beginning = self.objection = None
        self.set_phase(self.phase)

    def forget_channels(self) -> None:
        """The channels have other names or another scale: only the threshold still holds."""
        self.amplitude = None
        self._set_rest(None, Collection())
        self.restart(None if self.baseline else self._window)

    def forget_amplitudes(self) -> None:
        """The scale has been guessed anew, which does not happen once a baseline has fixed it."""
        if self.amplitude is None:
            self._set_rest(None, Collection())
            self._collection = Collection()

    def push(
        self, second: Second, epochs: list[Epoch], seen: Finding | str, *, alarming: bool
    ) -> None:
        """`seen` is what a clean second showed, or else the words for why it was not clean."""
        if isinstance(seen, Finding):
            self._collect_opening(second, seen)
        start_s, end_s = self._window or (0.0, 0.0)
        if self.stage is not Stage.COLLECTING or second.start_s < start_s:
            return
        if alarming:
            self._refuse(_ALARMED)
        elif self._window and second.end_s > end_s + _GRACE_S:
            self._refuse(self._too_short())
        else:
            self._collect(second, epochs, seen, start_s)
            if len(self._collection.seconds) >= NEEDED_S and second.end_s >= end_s:
                self._decide()

    def _collect_opening(self, second: Second, finding: Finding) -> None:
        """Appearance alone decides, since the first few seconds may have been unusually quiet."""
        if (opening := self._opening) is None:
            return
        opening.add(second, finding.looks_slow)
        if len(opening.seconds) < (_SECOND_OPENING_S if self.rest else _FIRST_OPENING_S):
            return
        if opening.looks_slow > _MOST_LOOKS_SLOW_IN_OPENING:
            self._opening = Collection()
        else:
            self._set_rest(rest_of(opening.seconds), None if self.rest else Collection())
            self.is_rest_slow = pt_above_2_hz(opening.seconds) <= FAINTING_PT

    def _collect(
        self, second: Second, epochs: list[Epoch], seen: Finding | str, start_s: float
    ) -> None:
        if isinstance(seen, str):
            self._collection.hindrances[seen] += 1
        else:
            self._collection.add(second, seen.looks_slow)
            self._collection.epochs += [
                epoch for epoch in epochs if epoch.valid and epoch.start_s > start_s - EPOCH_S / 2
            ]

    def _too_short(self) -> str:
        n_clean, hindrances = len(self._collection.seconds), self._collection.hindrances
        if not hindrances:
            return Message(
                "baseline_short",
                "The given baseline has {clean} s of clean EEG, and {needed} s are needed. Give a "
                "longer or a cleaner stretch.",
                clean=n_clean,
                needed=NEEDED_S,
            )
        return Message(
            "baseline_hindered",
            "The given baseline has {clean} s of clean EEG, and {needed} s are needed: {cause}. "
            "Give a longer or a cleaner stretch.",
            clean=n_clean,
            needed=NEEDED_S,
            cause=hindrances.most_common(1)[0][0],
        )

    def _decide(self) -> None:
        found = self._collection
        if objection := found.objection(self._beginning):
            self._refuse(objection)
            return
        self.baseline = found.baseline()
        self.calibrated = threshold_for(waking_pt(found.epochs, found.seconds))
        self._set_rest(rest := rest_of(found.seconds), None)
        self.amplitude = without_drift(found.amplitude(), rest)
        self.stage, self._collection, self.objection = Stage.FINISHED, Collection(), None

    def _refuse(self, objection: str) -> None:
        self.objection, self.was_refused = objection, True
        self._discard_attempt()
        if self._window:
            self.stage = Stage.FINISHED

    def _discard_attempt(self) -> None:
        # Compare each retry with the first attempt, so that a slow decline is not accepted.
        self._beginning = self._beginning or self._collection.beginning()
        self._collection = Collection()

    def _set_rest(self, rest: Rest | None, opening: Collection | None) -> None:
        """`opening` goes on collecting seconds for a better one."""
        self.rest, self._opening, self.is_rest_slow = rest, opening, False
        self._stored_rest = rest and rest.as_lists()  # Memory is asked for often.

    def memory(self) -> dict[str, Any]:
        return {
            "stage": self.stage.value,
            "phase": self.phase.value,
            "manual": self.manual,
            "baseline": self.baseline and dict(vars(self.baseline)),
            "calibrated": self.calibrated,
            "amplitude": self.amplitude,
            "rest": self._stored_rest,
            "objection": self.objection,
            "was_refused": self.was_refused,
            "window": self._window and list(self._window),
            "beginning": self._beginning and list(self._beginning),
        }

    def recall(self, memory: dict[str, Any]) -> None:
        """A baseline that was being collected starts anew."""
        self.stage, self.phase = Stage(memory["stage"]), Phase(memory["phase"])
        self.manual, self.calibrated = check_threshold(memory["manual"]), memory["calibrated"]
        self.baseline = memory["baseline"] and Baseline(**memory["baseline"])
        self.amplitude, self.objection = memory["amplitude"], memory["objection"]
        self.was_refused = memory["was_refused"]
        self._window = memory["window"] and tuple(memory["window"])
        self._beginning = memory["beginning"] and tuple(memory["beginning"])
        if memory["rest"]:
            self._set_rest(Rest(*(np.array(part, float) for part in memory["rest"])), None)
