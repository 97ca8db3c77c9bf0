"""One second's verdict, from its quality, the guard and the threshold."""

from hypoxia_monitor.core.judging.baseline import Second
from hypoxia_monitor.core.judging.calibration import Calibrator
from hypoxia_monitor.core.judging.conditions import Conditions, Verdict
from hypoxia_monitor.core.judging.guard import Guard
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.results import Epoch, Judgement
from hypoxia_monitor.core.settings import EPOCH_S, Rule

_CLEAR_OF = 1.1
BROKEN_UP = "the signal keeps breaking off"
_HINDRANCES = {
    Signal.CLEAR: BROKEN_UP,
    Signal.SWAMPED: "muscle or noise covers most channels",
    Signal.FLAT: "the channels carry no signal",
    Signal.LOST: "too few channels are usable",
}


class Judge:
    def __init__(self, rule: Rule, calibrator: Calibrator, conditions: Conditions) -> None:
        self._rule = rule
        self._calibrator = calibrator
        self._conditions = conditions
        self._guard = Guard()
        self._last_epoch: Epoch | None = None
        # An amplifier that is silent from the start has not shown an EEG going flat.
        self.has_seen_eeg = False

    def judge(self, second: Second, signal: Signal, epochs: list[Epoch]) -> Judgement:
        calibrator, time_s = self._calibrator, second.end_s
        threshold = calibrator.threshold
        self.has_seen_eeg |= signal is Signal.CLEAR
        guarded = self._guarded_pt(second, signal)
        alarm_pt = guarded if self._rule is Rule.GUARDED else self._paper_pt(time_s, signal, epochs)
        verdict = self._verdict(signal, alarm_pt, threshold)
        self._conditions.judge(time_s, verdict, _HINDRANCES[signal])
        for epoch in epochs:
            if epoch.valid and epoch.pt is not None and signal is Signal.CLEAR:
                baseline_pt = calibrator.baseline.pt if calibrator.baseline else None
                self._conditions.consider_epoch(time_s, epoch.pt, threshold, baseline_pt)
        is_slow = guarded is not None and guarded < calibrator.derived
        calibrator.push(second, epochs, clean=signal is Signal.CLEAR, alarming=is_slow)
        return Judgement(time_s, alarm_pt, threshold)

    def _guarded_pt(self, second: Second, signal: Signal) -> float | None:
        calibrator, time_s = self._calibrator, second.end_s
        if signal is Signal.LOST:
            return None
        if signal is Signal.FLAT:
            return self._guard.add_flat(time_s, calibrator.threshold)
        level = self._guard.level(
            second.measures,
            second.ch_names,
            second.left_out,
            calibrator.profile,
            calibrator.derived,
        )
        if signal is Signal.CLEAR:
            return self._guard.add(time_s, level)
        # Through heavy noise, a second can give warning but no comfort.
        alarm_pt = self._guard.add(time_s, level) if level < calibrator.threshold else None
        return alarm_pt if alarm_pt is not None and alarm_pt < calibrator.threshold else None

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
