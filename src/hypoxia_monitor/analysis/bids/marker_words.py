"""A marker's meaning in fixed words, since whatever a person typed may hold a name."""

import re

from hypoxia_monitor.analysis.bids.channel_labels import is_plain_label
from hypoxia_monitor.analysis.offline.events import event_of
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.signal import markers
from hypoxia_monitor.files.signals import NO_SIGNAL
from hypoxia_monitor.files.writers.parts import ALARM_PREFIX

NOTE = "note"
END_REASONS = (
    *("planned", "time_limit", "eeg_alarm", "vital_signs", "symptoms", "subject_asked"),
    *("fainted", "technical", "other"),
)
SYMPTOMS = (
    *("dizziness", "headache", "nausea", "visual change", "tingling", "hot flush"),
    *("breathlessness", "drowsiness", "euphoria", "confusion"),
)
_FIXED = {
    markers.OXYGEN_ON,
    "symptoms",
    *(f"exposure ended: {reason}" for reason in END_REASONS),
    *(f"symptom: {symptom}" for symptom in SYMPTOMS),
    *(markers.verdict_text(kind, is_true) for kind in Kind for is_true in (True, False)),
    *(f"{ALARM_PREFIX}{kind}{ending}" for kind in Kind for ending in ("", " ended")),
    *(f"BAD_{cause}" for cause in ("blink", "cable", "electrode", "movement", "muscle")),
}
# Too short for a date. A leading zero or letter, as in 007 or S12, is more likely a subject's code.
_TRIGGER_CODE = re.compile(r"-?[1-9][0-9]{0,4}|0|(Stimulus/S|Response/R)[ 0-9]{3}")


def fixed_words(marker: markers.Marker) -> str:
    """For a marker that starts no phase."""
    text = marker.text
    if text in _FIXED or _TRIGGER_CODE.fullmatch(text) or markers.blood_pressure_of(text):
        return text
    if text.startswith(NO_SIGNAL) and is_plain_label(text.removeprefix(NO_SIGNAL)):
        return text
    if marker.is_bad:
        return "BAD_other"
    if event := event_of(text):
        return event.value
    if rate_hz := markers.flash_rate_of(text):
        return f"flash {rate_hz:g} Hz"
    return "symptom: other" if markers.symptom_of(text) else NOTE
