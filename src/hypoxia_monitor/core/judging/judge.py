"""One second's verdict, from its quality, the guard and the threshold."""

import math

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.judging.calibration import Calibrator
from hypoxia_monitor.core.judging.clean_pt import clean_pt
from hypoxia_monitor.core.judging.conditions import Conditions, Verdict
from hypoxia_monitor.core.judging.guard import Finding, Guard
from hypoxia_monitor.core.judging.movement import MovementWatch
from hypoxia_monitor.core.judging.passband import PassbandWatch
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.judging.second import Second
from hypoxia_monitor.core.judging.slowing import broadband_rise, slowing_index
from hypoxia_monitor.core.results import Epoch, Judgement
from hypoxia_monitor.core.settings import EPOCH_S, Phase, Rule

_CLEAR_OF = 1.1
_STEADY_WEIGHT = 1.5
BROKEN_UP = "the signal keeps breaking off"
_HINDRANCES = {
    Signal.NOISY: "muscle or noise covers most channels",
    Signal.MOVING: "the head or the cap is moving",
    Signal.FLAT: "the channels carry no signal",
    Signal.LOST: "too few channels are usable",
}
_NO_BASELINE = "Pt is below the threshold, and there is no baseline to compare the EEG with"
_EYES = "the slow waves come from blinks or eye movements"
_REFERENCE = "one wave is on every electrode of a side, as from a loose reference"
_UNCONFIRMED = "the slowing is not new, sustained and on both sides of the head"
_NARROW = (
    "The signal has no slow waves, so a collapse would be missed. Set the amplifier's high-pass "
    "filter to 0.5 Hz or lower, or use its unfiltered stream"
)


class Judge:
    def __init__(self, rule: Rule, calibrator: Calibrator, conditions: Conditions) -> None:
        self._rule = rule
        self._calibrator = calibrator
        self._conditions = conditions
        self._guard, self._movement, self._passband = Guard(), MovementWatch(), PassbandWatch()
        self._last_epoch: Epoch | None = None
        self._doubt = _UNCONFIRMED
        # An amplifier that is silent from the start has not shown an EEG going flat.
        self.has_seen_eeg = False
        self.is_near_alarm = False

    def judge(self, second: Second, signal: Signal, epochs: list[Epoch]) -> Judgement:
        calibrator, time_s = self._calibrator, second.end_s
        threshold = calibrator.threshold
        self.has_seen_eeg |= signal is Signal.CLEAR
        seen = self._observe(second, signal, epochs)
        if self._rule is Rule.GUARDED:
            alarm_pt = self._guarded_pt(time_s, seen, threshold)
        else:
            alarm_pt = self._paper_pt(time_s, signal, epochs)
        verdict = self._verdict(signal, alarm_pt, threshold)
        otherwise = _NO_BASELINE if self._lacks_baseline(time_s, threshold) else BROKEN_UP
        self._conditions.judge(time_s, verdict, _HINDRANCES.get(seen, otherwise))
        if signal is Signal.CLEAR:
            self._consider(second, epochs, _HINDRANCES.get(seen))
        is_own = self._rule is Rule.GUARDED and threshold == calibrator.derived
        own_pt = alarm_pt if is_own else self._guarded_pt(time_s, seen, calibrator.derived)
        self._conditions.consider_threshold(time_s, own_pt, threshold, calibrator.derived)
        self.is_near_alarm = signal is Signal.FLAT or self._guard.is_slowing(time_s, threshold)
        is_slow = own_pt is not None and own_pt < calibrator.derived
        calibrator.push(second, epochs, _HINDRANCES.get(seen), alarming=is_slow)
        return Judgement(time_s, alarm_pt, threshold)

    def forget_amplitudes(self) -> None:
        """For when the scale changes."""
        self._movement = MovementWatch()
        self._calibrator.forget_amplitudes()

    def _observe(self, second: Second, signal: Signal, epochs: list[Epoch]) -> Signal:
        """Give the guard what this second shows of the brain. Returns the signal, or MOVING."""
        calibrator = self._calibrator
        if signal is Signal.FLAT:
            self._guard.add_flat(second.end_s, max(calibrator.threshold, calibrator.derived))
        if signal in (Signal.FLAT, Signal.LOST):
            return signal
        if self._movement.is_moving(second):
            return Signal.MOVING
        finding = self._finding(second)
        self._guard.add(finding, epochs)
        # Slow waves would make the pass band look other than it is.
        if finding.guarded_pt(calibrator.derived) >= calibrator.derived:
            was_narrow = Kind.NARROW_BAND in self._conditions.present
            is_narrow = self._passband.is_narrow(second.bands, was_narrow)
            self._conditions.set(Kind.NARROW_BAND, second.end_s, _NARROW if is_narrow else None)
        return signal

    def _finding(self, second: Second) -> Finding:
        usual, bands = self._calibrator.powers, second.bands
        pt = clean_pt(second, self._calibrator.profile)
        if self._calibrator.resting_pt is None:
            index = slowing_index(bands, usual)
            if self._calibrator.baseline:  # Its artefacts must not hide what alarms without it.
                index = max(index, slowing_index(bands, None))
            return Finding(second.end_s, pt, index, 0.0)
        if usual is None:  # Only the resting Pt is known, so its fall must count unconfirmed.
            return Finding(second.end_s, pt, math.inf, 0.0)
        index = slowing_index(bands, usual) * (_STEADY_WEIGHT if self._calibrator.is_steady else 1)
        return Finding(second.end_s, pt, index, broadband_rise(bands, usual))

    def _guarded_pt(self, time_s: float, signal: Signal, threshold: float) -> float | None:
        alarm_pt = None if signal is Signal.LOST else self._guard.alarm_pt(time_s, threshold)
        # A second that is not clear can give warning, but no comfort.
        is_slow = alarm_pt is not None and alarm_pt < threshold
        can_comfort = signal is Signal.CLEAR and not self._lacks_baseline(time_s, threshold)
        return alarm_pt if is_slow or can_comfort else None

    def _lacks_baseline(self, time_s: float, threshold: float) -> bool:
        """An exposure may have begun before the session, and slowing then does not look new."""
        is_exposed = self._calibrator.phase is Phase.EXPOSURE
        return (
            is_exposed and not self._calibrator.baseline and self._guard.is_low(time_s, threshold)
        )

    def _consider(self, second: Second, epochs: list[Epoch], hindrance: str | None) -> None:
        """A low epoch is a caution, which names the last artefact seen in it."""
        if hindrance:
            self._doubt = hindrance
        elif any(second.bands.eyes.tolist()):
            self._doubt = _EYES
        elif any(second.bands.reference.tolist()):
            self._doubt = _REFERENCE
        baseline, threshold = self._calibrator.baseline, self._calibrator.threshold
        for epoch in epochs:
            if epoch.valid and epoch.pt is not None:
                doubt = self._doubt if epoch.pt < threshold else None
                baseline_pt = baseline.pt if baseline else None
                self._conditions.consider_epoch(second.end_s, epoch.pt, doubt, baseline_pt)
            self._doubt = _UNCONFIRMED

    def _paper_pt(self, time_s: float, signal: Signal, epochs: list[Epoch]) -> float | None:
        epoch = self._last_epoch = epochs[-1] if epochs else self._last_epoch
        if (
            not epoch
            or not epoch.valid
            or epoch.pt is None
            or time_s >= epoch.start_s + 2 * EPOCH_S
        ):
            return None
        if signal is not Signal.CLEAR and epoch.pt >= self._calibrator.threshold:
            self._last_epoch = None
            return None
        return epoch.pt

    def _verdict(self, signal: Signal, alarm_pt: float | None, threshold: float) -> Verdict:
        is_slow = alarm_pt is not None and alarm_pt < threshold
        if signal is Signal.FLAT and self.has_seen_eeg:
            return Verdict.SLOW_THEN_FLAT if is_slow else Verdict.FLAT
        if alarm_pt is None:
            return Verdict.UNKNOWN
        if is_slow:
            return Verdict.SLOW
        hovers = self._rule is Rule.GUARDED and alarm_pt < _CLEAR_OF * threshold
        return Verdict.HOVERING if hovers else Verdict.HEALTHY
