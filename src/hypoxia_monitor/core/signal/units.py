"""The many ways in which sources write a unit of voltage, or of resistance."""

import re
import unicodedata

_PREFIXES = {
    **dict.fromkeys([""], 1e6),
    **dict.fromkeys(["m", "milli", "м"], 1e3),
    **dict.fromkeys(["u", "μ", "micro", "mc", "mk", "мк"], 1.0),
    **dict.fromkeys(["n", "nano", "н"], 1e-3),
}
_VOLTAGE = re.compile(r"(.*?)[\s_-]*(?:volts?|v|в)")
_MULTIPLE = re.compile(r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?) ?[*x] ?(.+)")
_RESISTANCE = re.compile(r"(k|kilo|m|mega|к)?[\s-]*(ohms?|ω|ом)")
_POWERS_OF_TEN = {"0": 1e6, "-3": 1e3, "-6": 1.0, "-9": 1e-3}  # as MNE-LSL sends them


def microvolts_per(unit: str) -> float | None:
    """The microvolts in one `unit`, such as "V", "µV", "-6" or "0.1*uV"; None if unknown."""
    text, factor = _plain(unit), 1.0
    if multiple := _MULTIPLE.fullmatch(text):
        text, factor = multiple[2], abs(float(multiple[1]))
    match = _VOLTAGE.fullmatch(text)
    microvolts = _PREFIXES.get(match[1]) if match else _POWERS_OF_TEN.get(text)
    return microvolts * factor if microvolts and 1e-30 < factor < 1e30 else None


def is_resistance(unit: str) -> bool:
    return _RESISTANCE.fullmatch(_plain(unit)) is not None


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).strip(" \t\0[]()").lower()
