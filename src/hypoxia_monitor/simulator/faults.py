"""Things that can be made to go wrong at a chosen time. Light enough for `--help`."""

import math
import re
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Self

from hypoxia_monitor.core.errors import InputError


class FaultKind(StrEnum):
    BLINKS = "blinks"
    GAZE = "gaze"
    MUSCLE = "muscle"
    MOVEMENT = "movement"
    JOLT = "jolt"
    CAP = "cap"
    SWEAT = "sweat"
    POP = "pop"
    NOISY = "noisy"
    DEAD = "dead"
    RAILED = "railed"
    REFERENCE = "reference"
    EAR = "ear"
    DELTA = "delta"
    MAINS = "mains"
    FLAT = "flat"
    NAN = "nan"
    INFINITY = "infinity"
    LOST = "lost"
    BURSTS = "bursts"
    JITTER = "jitter"
    STEP_BACK = "step-back"
    WRONG_RATE = "wrong-rate"
    DRIFT = "drift"
    STALL = "stall"
    STALE = "stale"
    RESTART = "restart"
    RESTART_NO_ID = "restart-no-id"
    SILENT = "silent"
    DUPLICATE = "duplicate"
    SHARED_ID = "shared-id"
    OXIMETER_OFF = "oximeter-off"
    OXIMETER_SILENT = "oximeter-silent"


class Size(NamedTuple):
    default: float
    least: float
    most: float
    unit: str


def _microvolts(default: float) -> Size:
    return Size(default, 0, 1e6, "microvolts")


# These change the samples, and so can be written to a file too. The others need a stream.
ARTEFACT_SIZES = {
    FaultKind.BLINKS: _microvolts(200),
    FaultKind.GAZE: _microvolts(150),
    FaultKind.MUSCLE: _microvolts(25),
    FaultKind.MOVEMENT: _microvolts(150),
    FaultKind.JOLT: _microvolts(400),
    FaultKind.CAP: _microvolts(500),
    FaultKind.SWEAT: _microvolts(100),
    FaultKind.POP: _microvolts(500),
    FaultKind.NOISY: _microvolts(80),
    FaultKind.DEAD: None,
    FaultKind.RAILED: _microvolts(3200),
    FaultKind.REFERENCE: _microvolts(80),
    FaultKind.EAR: _microvolts(80),
    FaultKind.DELTA: _microvolts(60),
    FaultKind.MAINS: _microvolts(50),
    FaultKind.FLAT: _microvolts(0.7),
    FaultKind.NAN: Size(0.001, 0, 1, "as a share of the values"),
    FaultKind.INFINITY: Size(0.001, 0, 1, "as a share of the values"),
}
_SIZES = ARTEFACT_SIZES | {
    FaultKind.BURSTS: Size(0.5, 0.01, 60, "seconds"),
    FaultKind.JITTER: Size(0.02, 0, 10, "seconds"),
    FaultKind.STEP_BACK: Size(0.1, 0, 1e6, "seconds"),
    FaultKind.WRONG_RATE: Size(0.8, 0.1, 10, "times the declared rate"),
    FaultKind.DRIFT: Size(100, -1e5, 1e5, "parts per million"),
    FaultKind.STALE: Size(10, 0, 300, "seconds"),
}
# Events that would be pointless if they lasted to the end, as the others do by default.
_DURATIONS_S = {
    FaultKind.MOVEMENT: 3.0,
    FaultKind.JOLT: 3.0,
    FaultKind.CAP: 10.0,
    FaultKind.POP: 2.0,
    FaultKind.LOST: 1.0,
    FaultKind.STALL: 5.0,
    FaultKind.RESTART: 5.0,
    FaultKind.RESTART_NO_ID: 5.0,
}
_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_SYNTAX = re.compile(
    rf"(?P<kind>[a-z-]+)(?::(?P<sites>[^=@]+))?(?:=(?P<size>-?(?:{_NUMBER})))?"
    rf"(?:@(?P<start>{_NUMBER})(?:\+(?P<duration>{_NUMBER}))?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Fault:
    """Times are seconds of signal. What is left out takes the kind's default."""

    kind: FaultKind
    start_s: float = 0.0
    duration_s: float | None = None
    sites: tuple[str, ...] = ()
    size: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", _kind_named(self.kind))
        if not 0 <= self.start_s < self.end_s:
            raise InputError(f"'{self.kind}' needs a start from 0 s on, and a duration above 0 s.")
        if self.sites and not self.is_artefact:
            raise InputError(f"'{self.kind}' affects the whole stream. Leave out the sites.")
        if self.size is not None:
            _check_size(self.kind, self.size)

    @classmethod
    def parse(cls, text: str) -> Self:
        """From KIND[:SITES][=SIZE][@START[+DURATION]], such as "noisy:T3,T4=60@120+30"."""
        match = _SYNTAX.fullmatch(text.strip())
        if not match:
            raise InputError(
                f"Cannot read the fault {text!r}. Write KIND[:SITES][=SIZE][@START[+DURATION]] "
                "with times in seconds, such as muscle@120+30 or dead:T3@60."
            )
        return cls(
            _kind_named(match["kind"]),
            float(match["start"] or 0),
            float(match["duration"]) if match["duration"] else None,
            tuple(site.strip() for site in match["sites"].split(",")) if match["sites"] else (),
            float(match["size"]) if match["size"] else None,
        )

    @property
    def is_artefact(self) -> bool:
        return self.kind in ARTEFACT_SIZES

    @property
    def end_s(self) -> float:
        default_s = _DURATIONS_S.get(self.kind, math.inf)
        return self.start_s + (default_s if self.duration_s is None else self.duration_s)

    @property
    def amount(self) -> float:
        """The size, or the kind's default."""
        usual = _SIZES.get(self.kind)
        return self.size if self.size is not None else usual.default if usual else 0.0

    def covers(self, time_s: float) -> bool:
        return self.start_s <= time_s < self.end_s


def as_fault(fault: Fault | str) -> Fault:
    return Fault.parse(fault) if isinstance(fault, str) else fault


def _kind_named(name: str) -> FaultKind:
    try:
        return FaultKind(name.lower())
    except ValueError:
        kinds = ", ".join(FaultKind)
        raise InputError(f"There is no fault {name!r}. Choose from {kinds}.") from None


def _check_size(kind: FaultKind, size: float) -> None:
    allowed = _SIZES.get(kind)
    if allowed is None:
        raise InputError(f"'{kind}' has no size. Leave out '={size:g}'.")
    if not allowed.least <= size <= allowed.most:
        raise InputError(
            f"'{kind}' cannot have the size {size:g}. "
            f"Give {allowed.least:g} to {allowed.most:g} {allowed.unit}."
        )
