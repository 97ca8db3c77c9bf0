"""The course of a session: its markers, phases and reasons for ending, as corrections leave them.

The database's log and the recording's each tell a `Course` their entries, in the order in which
they were written. Everything that shows or analyses a session reads the result.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal

from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.markers import FAINTED, Marker, is_faint
from hypoxia_monitor.files.phase_spans import PhaseSpan

Topic = Literal["marker", "phase", "alarm"]

# Both logs have always stored a reason for ending in these words.
REASON_PREFIX, NO_REASON = "Why the exposure ended: ", "not given"
_ENDING = "exposure ended: "


@dataclass(frozen=True)
class Noted:
    """who: None for the monitor itself. reason: why a correction was made."""

    time_s: float
    text: str
    who: str | None = None
    is_corrected: bool = False
    reason: str | None = None
    duration_s: float = 0.0


@dataclass(frozen=True)
class _Reason:
    """exposure: the key of the latest exposure's start when the reason was given."""

    time_s: float
    text: str
    exposure: int | None


class Course:
    def __init__(self) -> None:
        self._notes: dict[Topic, dict[int, Noted]] = defaultdict(dict)
        self._reasons: list[_Reason] = []

    def put(self, topic: Topic, key: int, note: Noted | None) -> None:
        """Add an entry, or replace the one that has this key. None withdraws it."""
        was = self._notes[topic].pop(key, None)
        if note:
            self._notes[topic][key] = note
        if topic == "marker" and was and is_faint(was.text) and self.fainted_s is None:
            self._reasons = [
                replace(each, text=NO_REASON) if each.text == FAINTED else each
                for each in self._reasons
            ]

    def put_reason(self, time_s: float, words: str) -> None:
        """words: an entry's text, which begins with REASON_PREFIX."""
        latest = next(reversed(self._exposure_starts()), None)
        self._reasons.append(_Reason(time_s, words.removeprefix(REASON_PREFIX), latest))

    def standing(self, topic: Topic) -> dict[int, Noted]:
        """The markers, the phases' starts or the verdicts on alarms, by key and in time order."""
        return dict(sorted(self._notes[topic].items(), key=lambda item: item[1].time_s))

    @property
    def fainted_s(self) -> float | None:
        """The time of the latest faint."""
        markers = self._notes["marker"].values()
        return max((each.time_s for each in markers if is_faint(each.text)), default=None)

    def phases(self, end_s: float) -> list[PhaseSpan]:
        spans = [PhaseSpan(Phase.BASELINE, 0.0, end_s)]
        for note in self.standing("phase").values():
            if note.text != spans[-1].phase:
                spans[-1] = replace(spans[-1], end_s=note.time_s)
                spans.append(PhaseSpan(Phase(note.text), note.time_s, max(end_s, note.time_s)))
        return spans

    @property
    def end_reason(self) -> str | None:
        """Of the last exposure."""
        reason = self._reasons_by_exposure().get(self._exposure_at(math.inf))
        return reason.text if reason else None

    def endings(self) -> list[Marker]:
        """A marker for each reason: where its exposure ended, or else where it was given."""
        markers = []
        for exposure, reason in self._reasons_by_exposure().items():
            end_s = exposure.end_s if exposure else math.inf
            given_s = max(reason.time_s, exposure.start_s if exposure else 0.0)
            markers.append(Marker(given_s if end_s == math.inf else end_s, _ENDING + reason.text))
        return markers

    def _exposure_starts(self) -> dict[int | None, float]:
        starts = self.standing("phase").items()
        return {key: note.time_s for key, note in starts if note.text == Phase.EXPOSURE}

    def _exposure_at(self, time_s: float) -> PhaseSpan | None:
        """The last that had begun by then."""
        exposures = (span for span in self.phases(math.inf) if span.phase is Phase.EXPOSURE)
        return next((span for span in reversed([*exposures]) if span.start_s <= time_s), None)

    def _reasons_by_exposure(self) -> dict[PhaseSpan | None, _Reason]:
        """A reason follows its exposure. If that is withdrawn, it displaces no other's reason."""
        starts = self._exposure_starts()
        latest = {
            self._exposure_at(starts.get(reason.exposure, reason.time_s)): reason
            for reason in sorted(self._reasons, key=lambda each: each.exposure in starts)
        }
        return {span: reason for span, reason in latest.items() if reason.text != NO_REASON}


def reason_of(marker_text: str) -> str | None:
    """The reason that a marker such as "exposure ended: planned" gives."""
    reason = marker_text.removeprefix(_ENDING)
    return None if reason == marker_text else reason
