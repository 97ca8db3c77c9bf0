"""The state machine of the pipeline's alarm conditions.

Each second gets one verdict. A high condition ends only after a run of seconds that could be
judged, so no fault can end it. Every second that could not be judged counts towards poor_signal.
"""

from collections import deque
from enum import Enum, auto
from statistics import median

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S, Condition, Kind
from hypoxia_monitor.core.results import Relapse
from hypoxia_monitor.core.settings import Rule
from hypoxia_monitor.core.wording import Message

BLIND_FOR_S = 8.0
_FLAT_STEPS = 3
_RECOVERY_STEPS = 10  # so that slowing that waxes and wanes is one alarm
_LULL_STEPS = 3  # after which slowing counts as a relapse
_SETTLED_EPOCHS = 8
_SETTLED_SHARE = {False: 0.75, True: 0.8}  # of the baseline: to begin, and to go on

_SLOW = {
    Rule.GUARDED: Message(
        "slowing", "Pt is below the threshold, and the slowing is sustained and widespread"
    ),
    Rule.PAPER: Message("epoch_low", "An epoch's Pt is below the threshold"),
}
_FLAT = Message("gone_flat", "The EEG has gone flat on nearly all channels")
_SETTLED = Message("pt_settled", "Pt has settled well under the baseline")


class Verdict(Enum):
    HEALTHY = auto()
    HOVERING = auto()  # just above the threshold: it neither begins nor ends an alarm
    SLOW = auto()
    FLAT = auto()
    SLOW_THEN_FLAT = auto()
    UNKNOWN = auto()


class Conditions:
    """Holds which conditions are present, and collects each change in `changes`."""

    def __init__(self, rule: Rule) -> None:
        self.present: dict[Kind, str] = {}
        self.changes: list[Condition | Relapse] = []
        self._rule = rule
        self._unjudged_s = 0.0
        self._n_flat = self._n_alive = self._n_healthy = self._n_lull = self._n_above_own = 0
        self._recent_pts: deque[float] = deque(maxlen=_SETTLED_EPOCHS)

    def set(self, kind: Kind, time_s: float, detail: str | None) -> None:
        """Begin a condition or change its detail; None ends it."""
        if self.present.get(kind) == detail:
            return
        self.changes.append(Condition(kind, detail is not None, time_s, detail or ""))
        if detail is None:
            del self.present[kind]
        else:
            self.present[kind] = detail

    def judge(self, time_s: float, verdict: Verdict, obstacle: str) -> None:
        """Take in one second. `obstacle` says why it was UNKNOWN, should that go on."""
        if verdict is Verdict.UNKNOWN:
            self.pass_unjudged(time_s, 1.0, obstacle)
            return
        is_flat = verdict in (Verdict.FLAT, Verdict.SLOW_THEN_FLAT)
        self._n_flat = self._n_flat + 1 if is_flat else 0
        self._n_alive = 0 if is_flat else self._n_alive + 1
        self._n_healthy = self._n_healthy + 1 if verdict is Verdict.HEALTHY else 0
        self._update_physiology(time_s, verdict)
        if verdict is Verdict.FLAT and Kind.FLAT_EEG not in self.present:
            self.pass_unjudged(time_s, 1.0, obstacle)
        else:
            self._unjudged_s = 0.0
            self.set(Kind.POOR_SIGNAL, time_s, None)

    def pass_unjudged(self, time_s: float, duration_s: float, obstacle: str) -> None:
        """A gap counts only until no_data is raised, so that poor_signal does not follow it."""
        self._unjudged_s += min(duration_s, NO_DATA_AFTER_S)
        self._n_healthy = self._n_alive = 0
        if self._unjudged_s >= BLIND_FOR_S and Kind.POOR_SIGNAL not in self.present:
            self.set(
                Kind.POOR_SIGNAL,
                time_s,
                Message(
                    "cannot_judge", "The pre-syncope alarm cannot judge: {cause}", cause=obstacle
                ),
            )

    def consider_epoch(
        self, time_s: float, pt: float, doubt: str | None, baseline_pt: float | None
    ) -> None:
        """`doubt`, if Pt is below the threshold, says why that is no pre-syncope alarm."""
        self._recent_pts.append(pt)
        share = _SETTLED_SHARE[self.present.get(Kind.CAUTION) == _SETTLED]
        is_full = len(self._recent_pts) == _SETTLED_EPOCHS
        detail = doubt and Message(
            "epoch_low_unconfirmed",
            "An epoch's Pt is below the threshold, but {doubt}",
            doubt=doubt,
        )
        if baseline_pt and is_full and median(self._recent_pts) < share * baseline_pt:
            detail = _SETTLED
        self.set(Kind.CAUTION, time_s, None if Kind.PRESYNCOPE in self.present else detail)

    def consider_threshold(
        self, time_s: float, own_pt: float | None, threshold: float, own_threshold: float
    ) -> None:
        """`own_pt` is the alarm's Pt at the calibrated or default threshold."""
        if own_pt is not None:
            self._n_above_own = self._n_above_own + 1 if own_pt >= own_threshold else 0
        may_hide = threshold < own_threshold and Kind.PRESYNCOPE not in self.present
        if not may_hide or self._n_above_own >= _RECOVERY_STEPS:
            self.set(Kind.THRESHOLD_LOW, time_s, None)
        elif own_pt is not None and own_pt < own_threshold:
            words = Message(
                "threshold_hides_slowing",
                "The EEG has slowed, and would alarm at {own:g}, but the threshold was set to "
                "{threshold:g} by hand. Check the subject now, and then the threshold",
                own=own_threshold,
                threshold=threshold,
            )
            self.set(Kind.THRESHOLD_LOW, time_s, words)

    def _update_physiology(self, time_s: float, verdict: Verdict) -> None:
        if verdict is not Verdict.FLAT:
            self._watch_for_relapse(time_s, verdict in (Verdict.SLOW, Verdict.SLOW_THEN_FLAT))
        if verdict in (Verdict.SLOW, Verdict.SLOW_THEN_FLAT):
            self.set(Kind.PRESYNCOPE, time_s, _SLOW[self._rule])
            self.set(Kind.CAUTION, time_s, None)
        elif self._n_healthy >= (1 if self._rule is Rule.PAPER else _RECOVERY_STEPS):
            self.set(Kind.PRESYNCOPE, time_s, None)
        if self._n_flat >= _FLAT_STEPS:
            self.set(Kind.FLAT_EEG, time_s, _FLAT)
        elif self._n_alive >= _FLAT_STEPS:
            self.set(Kind.FLAT_EEG, time_s, None)

    def _watch_for_relapse(self, time_s: float, is_slow: bool) -> None:
        if is_slow and self._n_lull >= _LULL_STEPS and Kind.PRESYNCOPE in self.present:
            self.changes.append(Relapse(time_s))
        self._n_lull = 0 if is_slow else self._n_lull + 1
