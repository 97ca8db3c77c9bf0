"""One second's verdict by the chosen rule, and the words for the operator."""

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.judging.calibration import Calibrator
from hypoxia_monitor.core.judging.conditions import Conditions, Verdict
from hypoxia_monitor.core.judging.evidence import Finding
from hypoxia_monitor.core.judging.guarded_rule import GuardedRule
from hypoxia_monitor.core.judging.paper_rule import PaperRule
from hypoxia_monitor.core.judging.passband import PassbandWatch
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.judging.quantities import Appearance
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.results import Epoch, Judgement
from hypoxia_monitor.core.settings import Phase, Rule
from hypoxia_monitor.core.wording import Message, sentences

_CLEAR_OF = 1.1  # times the threshold, for a guarded alarm to end
BROKEN_UP = Message("signal_broken_up", "the signal keeps breaking off")
_HINDRANCES = {
    Signal.NOISY: Message("signal_noisy", "muscle or noise covers most channels"),
    Signal.FLAT: Message("signal_flat", "the channels carry no signal"),
    Signal.LOST: Message("signal_lost", "too few channels are usable"),
}
_NO_REST = Message(
    "no_rest_to_compare",
    "Pt is below the threshold, and there is no baseline to compare the EEG with",
)
_NARROW = Message(
    "narrow_band",
    "The signal has no slow waves, so a collapse would be missed. Set the amplifier's high-pass "
    "filter to 0.5 Hz or lower, or use its unfiltered stream",
)
_REFUSED = Message(
    "exposure_without_baseline", "The exposure runs without a baseline, so slowing may be missed."
)
_UNCONFIRMED = Message(
    "doubt_unconfirmed", "the slowing is not new, sustained and on both sides of the head"
)
_EYES = Message("doubt_eyes", "the slow waves come from blinks or eye movements")
_REFERENCE = Message(
    "doubt_reference", "one wave is on every electrode of a side, as from a loose reference"
)
_DRIFT = Message("doubt_drift", "the slow waves are mostly drift, as from sweat or deep breathing")


class Judge:
    """The guarded rule runs under the paper's too, since it decides what may be a baseline."""

    def __init__(self, rule: Rule, calibrator: Calibrator, conditions: Conditions) -> None:
        self._calibrator = calibrator
        self._conditions = conditions
        self._guarded = GuardedRule()
        self._paper = PaperRule() if rule is Rule.PAPER else None
        self._passband = PassbandWatch()
        self._doubt: str = _UNCONFIRMED
        # An amplifier that is silent from the start has not shown an EEG going flat.
        self.has_seen_eeg = False

    def judge(self, second: Second, signal: Signal, epochs: list[Epoch]) -> Judgement:
        calibrator, guarded, time_s = self._calibrator, self._guarded, second.end_s
        threshold, own_threshold = calibrator.threshold, calibrator.own_threshold
        self.has_seen_eeg |= signal is Signal.CLEAR
        # A slow opening is to be heard, but must not keep a false alarm from ending.
        is_rest_slow = calibrator.is_rest_slow and Kind.PRESYNCOPE not in self._conditions.present
        rest, amplitude = calibrator.rest, calibrator.amplitude
        guarded.observe(second, signal, rest, amplitude, is_rest_slow=is_rest_slow)
        if self._paper:
            alarm_pt = self._paper.alarm_pt(time_s, signal, epochs, threshold)
        else:
            alarm_pt = guarded.alarm_pt(threshold)
        otherwise = _NO_REST if guarded.lacks_rest(threshold) else BROKEN_UP
        verdict = self._verdict(signal, alarm_pt, threshold)
        self._conditions.judge(time_s, verdict, _HINDRANCES.get(signal, otherwise))

        own_pt = guarded.alarm_pt(own_threshold)
        self._conditions.consider_threshold(time_s, own_pt, threshold, own_threshold)
        seen = _HINDRANCES.get(signal) or guarded.finding or BROKEN_UP
        if isinstance(seen, Finding):
            self._consider_epochs(time_s, epochs, _artefact(seen.appearance))
        is_slow = own_pt is not None and own_pt < own_threshold
        if signal in (Signal.CLEAR, Signal.NOISY) and not is_slow:
            self._check_passband(second)
        calibrator.push(second, epochs, seen, alarming=is_slow)
        self._check_baseline(time_s)
        return Judgement(time_s, alarm_pt, threshold)

    def _verdict(self, signal: Signal, alarm_pt: float | None, threshold: float) -> Verdict:
        is_slow = alarm_pt is not None and alarm_pt < threshold
        if signal is Signal.FLAT and self.has_seen_eeg:
            return Verdict.SLOW_THEN_FLAT if is_slow else Verdict.FLAT
        if alarm_pt is None:
            return Verdict.UNKNOWN
        if is_slow:
            return Verdict.SLOW
        hovers = not self._paper and alarm_pt < _CLEAR_OF * threshold
        return Verdict.HOVERING if hovers else Verdict.HEALTHY

    def _consider_epochs(self, time_s: float, epochs: list[Epoch], artefact: str | None) -> None:
        """A low epoch is a caution, which names the last artefact seen in it."""
        self._doubt = artefact or self._doubt
        baseline, threshold = self._calibrator.baseline, self._calibrator.threshold
        for epoch in epochs:
            if epoch.valid and epoch.pt is not None:
                doubt = self._doubt if epoch.pt < threshold else None
                baseline_pt = baseline.pt if baseline else None
                self._conditions.consider_epoch(time_s, epoch.pt, doubt, baseline_pt)
            self._doubt = _UNCONFIRMED

    def _check_passband(self, second: Second) -> None:
        was_narrow = Kind.NARROW_BAND in self._conditions.present
        is_narrow = self._passband.is_narrow(second.powers, was_narrow)
        self._conditions.set(Kind.NARROW_BAND, second.end_s, _NARROW if is_narrow else None)

    def _check_baseline(self, time_s: float) -> None:
        calibrator = self._calibrator
        words = None
        if (
            calibrator.phase is Phase.EXPOSURE
            and calibrator.was_refused
            and not calibrator.calibrated
        ):
            words = sentences(_REFUSED, calibrator.objection)
        self._conditions.set(Kind.NO_BASELINE, time_s, words)


def _artefact(looks: Appearance) -> str | None:
    """Only for the words of a caution: no alarm depends on it."""
    if looks.front_over_back > 25:
        return _EYES
    if looks.pairs_over_electrodes < 0.1:
        return _REFERENCE
    if looks.drift_over_slow > 3:
        return _DRIFT
    return None
