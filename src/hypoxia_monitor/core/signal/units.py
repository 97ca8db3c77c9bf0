"""The many ways in which sources write a unit of voltage."""

import re
import unicodedata

_PREFIXES = {
    **dict.fromkeys([""], 1e6),
    **dict.fromkeys(["m", "milli", "м"], 1e3),
    **dict.fromkeys(["u", "μ", "micro", "mc", "mk", "мк"], 1.0),
    **dict.fromkeys(["n", "nano", "н"], 1e-3),
}
_VOLTAGE = re.compile(r"(.*?)[\s_-]*(?:volts?|v|в)")
_POWERS_OF_TEN = {"0": 1e6, "-3": 1e3, "-6": 1.0, "-9": 1e-3}  # as MNE-LSL sends them


def microvolts_per(unit: str) -> float | None:
    """The microvolts in one `unit`, such as "V", "µV", "millivolts" or "-6"; None if unknown."""
    text = unicodedata.normalize("NFKC", unit).strip(" \t\0[]()").lower()
    match = _VOLTAGE.fullmatch(text)
    return _PREFIXES.get(match[1]) if match else _POWERS_OF_TEN.get(text)
