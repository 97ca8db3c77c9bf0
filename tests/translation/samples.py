"""Messages of the service, which the report and the dashboard must translate alike."""

# ruff: noqa: RUF001
from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.judging.judge import BROKEN_UP
from hypoxia_monitor.core.results import ThresholdOrigin
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message, first_of, sentences
from hypoxia_monitor.monitor.models.log_words import alarm_words, marker_words

_BLIND = Message("cannot_judge", "The pre-syncope alarm cannot judge: {cause}", cause=BROKEN_UP)
_LATER = Message("of_a_later_release", "It says {n:g}.", n=2)
_LIMITS = [
    Message("setting", "{name} {value}", name=Message("limit_spo2_low", "spo2_low"), value=55.5),
    Message("setting", "{name} {value}", name=Message("limit_pulse_low", "pulse_low"), value=40.0),
]

SAID = {
    alarm_words(Kind.POOR_SIGNAL, State.ACTIVE, _BLIND, None): (
        "poor_signal: тревога. Тревога о предобмороке не может оценить ЭЭГ: "
        "сигнал всё время прерывается"
    ),
    Message(
        "threshold_in_force",
        "Threshold {pt:.3f} ({origin})",
        pt=0.13001,
        origin=ThresholdOrigin.CALIBRATED,
    ): "Порог 0,130 (по калибровке)",
    Message(
        "limits_set", "Limits: {limits:; }", limits=_LIMITS
    ): "Пределы: SpO₂ ниже 55,5; ЧСС ниже 40",
    Message("protocol_set", "Protocol: {name}", name="exposure"): "Протокол: «exposure»",
    marker_words(
        Marker(65, "Dr. X: {time} $& 2.5"), None
    ): "Метка «Dr. X: {time} $& 2.5» в 1:05 отозвана",
    Message("streams_found", "Found: {names}.", names=first_of("abc", 2)): "Найдены: a, b и ещё 1.",
    sentences(_LATER, Message("ended", "Ended")): "It says 2. Сеанс завершён",
    _LATER: "It says 2.",
    Message(
        "gap", "A gap, without the value that the Russian needs"
    ): "A gap, without the value that the Russian needs",
    "Sound resumed": "Sound resumed",
    "": "",
}
