"""Messages of the service, which the report and the dashboard must translate alike."""

# ruff: noqa: RUF001
SAID = {
    "poor_signal raised. The pre-syncope alarm cannot judge: the signal keeps breaking off": (
        "Плохой сигнал: тревога. Тревога о предобмороке не может оценить ЭЭГ: "
        "сигнал всё время прерывается"
    ),
    "presyncope ended, and waits to be acknowledged": (
        "Предобморок: причина прошла, тревога ещё не принята"
    ),
    "Threshold 0.125 (calibrated)": "Порог 0,125 (по калибровке)",
    "Limits: spo2_low 55.5; pulse_drop 30.0": "Пределы: SpO₂ ниже 55,5; падение ЧСС на 30,0",
    "Protocol: exposure": "Протокол: «exposure»",
    "Marker “Dr. X: {1} $& 2.5” at 1:05 withdrawn": "Метка «Dr. X: {1} $& 2.5» в 1:05 отозвана",
    "A later release says this. Watch the subject yourself.": (
        "A later release says this. Следите за испытуемым сами."
    ),
    "a.edf: It is an archive. Unpack it first.": "a.edf: Это архив. Сначала распакуйте его.",
    "": "",
}
