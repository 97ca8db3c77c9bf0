"""The check before the gas: whether all is in place to watch this person."""

from collections.abc import Sequence

from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.judging.baseline import FAINTING_PT
from hypoxia_monitor.core.judging.vital_signs import turned_off
from hypoxia_monitor.core.results import ChannelState, ThresholdOrigin
from hypoxia_monitor.core.wording import Message, sentences
from hypoxia_monitor.monitor.live.exposure import allowed_s
from hypoxia_monitor.monitor.live.gas import EEG_UNWATCHED
from hypoxia_monitor.monitor.live.vitals import Vitals
from hypoxia_monitor.monitor.models.checks import CheckItem, Finding
from hypoxia_monitor.monitor.models.log_words import threshold_words, turned_off_words
from hypoxia_monitor.monitor.models.views import Link, SessionView
from hypoxia_monitor.monitor.sound.alarm_sound import AlarmSound

# Starting the exposure answers `unmarked_exposure`, and the others have findings of their own.
_TOLD_ELSEWHERE = EEG_UNWATCHED | {Kind.NO_VITALS, Kind.RECORDING_FAILED, Kind.UNMARKED_EXPOSURE}
_USUAL_THRESHOLDS = 0.1, FAINTING_PT
_NO_EEG = Message("check_no_eeg", "No EEG has arrived.")

_Verdict = tuple[bool, str]
"""Whether something is amiss, and the words."""


def findings_of(
    view: SessionView, has_eeg: bool, vitals: Vitals, sound: AlarmSound
) -> tuple[Finding, ...]:
    verdicts = {
        CheckItem.EEG: _eeg(view, has_eeg),
        CheckItem.THRESHOLD: _threshold(view),
        CheckItem.ELECTRODES: _electrodes(view),
        CheckItem.OXIMETER: _oximeter(vitals),
        CheckItem.LIMITS: _limits(view),
        CheckItem.RECORDING: _recording(view),
        CheckItem.SOUND: _sound(sound),
        CheckItem.SIGNALS: _signals(view),
        CheckItem.ALARMS: _alarms(view),
    }
    return tuple(
        Finding(item=item, is_amiss=verdict[0], text=verdict[1])
        for item, verdict in verdicts.items()
        if verdict
    )


def start_words(amiss: Sequence[Finding], was_asked: bool) -> str:
    """For the log. was_asked: an operator saw the findings, and chose to go on."""
    causes = sentences(*(finding.text for finding in amiss))
    if not amiss:
        return Message("started_ready", "Nothing was amiss before the gas.")
    if was_asked:
        return Message(
            "started_despite", "The operator chose to start despite this: {causes}", causes=causes
        )
    return Message(
        "started_unasked", "Started without a question, despite this: {causes}", causes=causes
    )


def _eeg(view: SessionView, has_eeg: bool) -> _Verdict:
    faults = [alarm.detail for alarm in view.alarms if alarm.kind in EEG_UNWATCHED]
    if faults or not has_eeg:
        return True, sentences(*faults) or _NO_EEG
    return False, Message("check_eeg", "The EEG arrives and is judged.")


def _threshold(view: SessionView) -> _Verdict:
    calibration, (least, most) = view.calibration, _USUAL_THRESHOLDS
    if calibration.origin is ThresholdOrigin.DEFAULT:
        uncalibrated = Message("check_uncalibrated", "The threshold is not calibrated.")
        return True, sentences(uncalibrated, calibration.refusal)
    if calibration.baseline and calibration.baseline.pt <= FAINTING_PT:
        return True, Message(
            "check_slow_baseline",
            "Slow waves in the baseline may hide a collapse. Calibrate again.",
        )
    if not least <= calibration.threshold <= most:
        pt = calibration.threshold
        return True, Message("check_unusual_threshold", "The threshold {pt:.3f} is unusual.", pt=pt)
    return False, threshold_words(calibration)


def _electrodes(view: SessionView) -> _Verdict:
    if not view.quality:
        return True, Message("check_electrodes_unknown", "The electrodes are not judged yet.")
    fine = (ChannelState.GOOD, ChannelState.MISSING)
    if bad := [each.site for each in view.quality if each.state not in fine]:
        return True, Message("check_bad_electrodes", "Bad electrodes: {sites}.", sites=bad)
    return False, Message("check_electrodes", "No electrode is bad.")


def _oximeter(vitals: Vitals) -> _Verdict:
    spo2, pulse = vitals.value("spo2"), vitals.value("pulse")
    if spo2 and pulse:
        return False, Message(
            "check_oximeter",
            "SpO2 is {spo2:.0f} %, and the pulse is {pulse:.0f}.",
            spo2=spo2,
            pulse=pulse,
        )
    if pulse:
        return True, Message("check_no_spo2", "There is no reading of SpO2.")
    if spo2:
        return True, Message("check_no_pulse", "There is no reading of the pulse.")
    return True, vitals.unwatched() or Message("check_no_oximeter", "No oximeter gives a reading.")


def _limits(view: SessionView) -> _Verdict:
    if off := turned_off(view.limits):
        return True, Message("sentence", "{text}.", text=turned_off_words(off))
    limits, longest_s = view.limits, allowed_s(view)
    signs = Message(
        "check_limits",
        "Alarms are set for SpO2 below {spo2:g} %, and a pulse outside {low:g} to {high:g}.",
        spo2=limits.spo2_low,
        low=limits.pulse_low,
        high=limits.pulse_high,
    )
    time = (
        Message(
            "check_time_limit", "The exposure may last {minutes:.3g} min.", minutes=longest_s / 60
        )
        if longest_s
        else Message("check_no_time_limit", "The exposure has no time limit.")
    )
    return False, sentences(signs, time)


def _recording(view: SessionView) -> _Verdict:
    for alarm in view.alarms:
        if alarm.kind is Kind.RECORDING_FAILED:
            return True, alarm.detail
    return False, Message("check_recording", "The session is being recorded.")


def _sound(sound: AlarmSound) -> _Verdict:
    if sound.paused_s():
        return True, Message("check_sound_paused", "The sound is paused.")
    if not sound.is_heard():
        return True, Message(
            "check_sound_unheard", "Nobody has confirmed that they hear the alarm; use Test sound."
        )
    return False, Message("check_sound", "Someone has confirmed that they hear the alarm.")


def _signals(view: SessionView) -> _Verdict | None:
    links = view.signal_connections
    if absent := [name for name, link in links.items() if link.state is not Link.CONNECTED]:
        return True, Message(
            "check_signals_absent", "Not being recorded: {streams}.", streams=absent
        )
    if links:
        return False, Message("check_signals", "Being recorded: {streams}.", streams=list(links))
    return None


def _alarms(view: SessionView) -> _Verdict | None:
    audible = (alarm.kind for alarm in view.alarms if alarm.priority is not Priority.LOW)
    if kinds := [kind.value for kind in audible if kind not in _TOLD_ELSEWHERE]:
        return True, Message("check_alarms", "Alarms stand: {kinds}.", kinds=kinds)
    return None
