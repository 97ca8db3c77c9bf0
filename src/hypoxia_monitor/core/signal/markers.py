"""Notes on the time axis, and the texts that mean something: a phase, a faint, a bad stretch."""

import re
import unicodedata
from dataclasses import dataclass

from hypoxia_monitor.core.settings import Phase

OXYGEN_ON = "oxygen on"
FAINTED = "fainted"
MIN_FLASH_HZ, MAX_FLASH_HZ = 0.5, 100.0

_PHASE_NAMES = {
    Phase.BASELINE: "baseline|фон|фоновая запись|исходный фон|исходное состояние",
    Phase.EXPOSURE: "exposure|hypoxia|гипокси[яи]|воздействи[ея]|экспозици[яи]",
    Phase.RECOVERY: "recovery|восстановлени[ея]|реоксигенаци[яи]",
}
_PHASE_MARKER = re.compile(r"(?:(?:phase|фаза|этап|начало) )?(.+?)(?: (?:start|начало))?")
_FAINT = re.compile(
    "((the )?subject |participant |s?he )?(fainted|collapsed|passed out|lost consciousness)(,.*)?"
    "|(испытуем(ый|ая) |она? )?(упала? в обморок|потеряла? сознание)(,.*)?"
    "|faint|fainting|collapse|syncope|обморок|потеря сознания"
)
_ABOUT_A_FAINT = re.compile(r"\b(faint|collaps|syncop|passed out|обморо)|conscious|сознани")

_LAMP = r"(?:flash(?:es)?|flicker|photic|photo|ips|фото\w*)(?:[\s_-]*stim\w*)?"
_FLASH = re.compile(rf"(?:.*/)?{_LAMP}[\s:=_-]*(\d+(?:[.,]\d+)?)\s*(?:hz|гц)?", re.I)


@dataclass(frozen=True)
class Marker:
    time_s: float
    text: str
    duration_s: float = 0.0

    @property
    def is_bad(self) -> bool:
        """MNE's "BAD_blink" or BrainVision's "Bad Interval", but not a remark like "bad lead"."""
        word = re.match(r"bad(_|\b)", self.text, re.I)
        return word is not None and (word[1] == "_" or self.duration_s > 0)


def phase_of(text: str) -> Phase | None:
    """The phase that a marker such as "exposure", "Phase: recovery" or "фон" starts, if any."""
    plain = unicodedata.normalize("NFKC", text).lower()
    match = _PHASE_MARKER.fullmatch(re.sub(r"[\s\0:=/_.!-]+", " ", plain).strip())
    name = match[1] if match else ""
    return next((phase for phase, names in _PHASE_NAMES.items() if re.fullmatch(names, name)), None)


def is_faint(text: str) -> bool:
    """Not a sentence that only speaks of one, such as "fainted last year" or "syncope: none"."""
    return _FAINT.fullmatch(plain_words(text)) is not None


def speaks_of_faint(text: str) -> bool:
    return _ABOUT_A_FAINT.search(plain_words(text)) is not None


def plain_words(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text.casefold()).strip(" .!")


def symptom_of(text: str) -> str | None:
    """The symptom that a marker such as "symptom: dizziness" records, if any."""
    match = re.fullmatch(r"symptom: (.+)", text)
    return match[1] if match else None


def blood_pressure_text(systolic: int, diastolic: int) -> str:
    return f"blood pressure: {systolic}/{diastolic}"


def blood_pressure_of(text: str) -> tuple[int, int] | None:
    """The mmHg that a marker such as "blood pressure: 120/80" records, if any."""
    match = re.fullmatch(r"blood pressure: (\d{2,3})/(\d{2,3})", text)
    return (int(match[1]), int(match[2])) if match else None


def flash_rate_of(text: str) -> float | None:
    """The rate in Hz that a marker such as "flash 10 Hz" records, if any."""
    match = _FLASH.fullmatch(text)
    rate_hz = float(match[1].replace(",", ".")) if match else 0.0
    return rate_hz if MIN_FLASH_HZ <= rate_hz <= MAX_FLASH_HZ else None


def verdict_text(kind: str, is_true: bool) -> str:
    """The marker over an alarm that was judged. A plain "false alarm" means pre-syncope."""
    verdict = "true" if is_true else "false"
    return f"{verdict} alarm" if kind == "presyncope" else f"{verdict} {kind} alarm"
