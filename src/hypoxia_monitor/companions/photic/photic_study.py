"""Each channel's locking to each train of a study, and to the same flashes imagined in the dark."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hypoxia_monitor.analysis.formats import listed
from hypoxia_monitor.companions.photic.controls import Controls
from hypoxia_monitor.companions.photic.flashes import (
    TRAIN_S,
    Flash,
    check_rate,
    from_markers,
    from_options,
    from_trigger,
)
from hypoxia_monitor.companions.photic.maths.locking import MIN_INDEX
from hypoxia_monitor.companions.photic.maths.orders import ORDERS, Order
from hypoxia_monitor.companions.photic.maths.response import (
    EEG_BAND,
    MIN_TRAIN_S,
    Locking,
    Response,
    respond,
)
from hypoxia_monitor.companions.photic.maths.stimulus import Train
from hypoxia_monitor.companions.shared.narrowband import Band
from hypoxia_monitor.companions.shared.study import Entry, Part, Study
from hypoxia_monitor.companions.shared.usable_signals import Interval, Stretch
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import phase_of

_OCCIPITAL = ("O1", "Oz", "O2")
_MAX_TRAIN_S = 120  # bounds the memory of a transform
_LOWEST_HZ = 0.5


@dataclass(frozen=True)
class PhoticOptions:
    """train_s: the length of a train whose marker has none."""

    pick: tuple[str, ...] | None = None
    flashes: tuple[Flash, ...] = ()
    trigger: str | None = None
    events: dict[str, float] = field(default_factory=dict)
    train_s: float = TRAIN_S
    band: Band = EEG_BAND
    orders: tuple[Order, ...] = ORDERS
    min_index: float = MIN_INDEX

    def __post_init__(self) -> None:
        self.band.check(math.inf)
        if self.band.low < _LOWEST_HZ:
            raise InputError(
                f"The band {self.band} is too slow. Start it at {_LOWEST_HZ} Hz or more."
            )
        if sum(map(bool, (self.flashes, self.trigger, self.events))) > 1:
            raise InputError("--flash, --trigger and --event each say when it flashed. Give one.")
        for rate_hz in (*self.events.values(), *(flash.rate_hz for flash in self.flashes)):
            check_rate(rate_hz)
        for start_s, end_s in [(0, self.train_s), *(flash[1:] for flash in self.flashes)]:
            if not (0 <= start_s <= end_s - MIN_TRAIN_S and math.isfinite(start_s + self.train_s)):
                raise InputError(
                    f"A train from {start_s:g} s to {end_s:g} s is impossible. Give one that "
                    f"lasts {MIN_TRAIN_S:g} s or more."
                )
        if not 0 < self.min_index < 1:
            raise InputError(f"The index cannot be {self.min_index:g}. Give one between 0 and 1.")
        if not self.orders or min(map(min, self.orders)) < 1:
            raise InputError("An order is two whole numbers from 1 up. Give one such as 3:2.")


class Trial(NamedTuple):
    """One channel during one train, at one order. control: the same without flashes."""

    part: Part
    channel: str
    train: Train
    locking: Locking
    control_s: float | None
    control: Locking | None

    @property
    def rate_hz(self) -> float:
        """Rounded, so that trains timed by a trigger fall together."""
        return round(self.train.rate_hz, 1)


class Example(NamedTuple):
    part: Part
    channel: str
    response: Response
    control: Response | None

    @property
    def merit(self) -> tuple[float, float]:
        return max((each.duration_s, each.mean_index) for each in self.response.lockings)


class PhoticRun:
    """examples: the longest locking at each rate. Keeping every transform would take gigabytes."""

    def __init__(self, study: Study, options: PhoticOptions, control: Entry | None) -> None:
        self._study, self._options, self._control = study, options, control
        self.examples: dict[float, Example] = {}

    def trials(self, entry: Entry) -> Iterator[Trial]:
        study, names = self._study, self._names(entry)
        given = sorted(self._trains(entry), key=lambda train: train.start_s)
        trains = [piece for train in given for piece in train.split(_MAX_TRAIN_S)]
        signals, parts = study.signals(entry, names, False), entry.parts(study.choices)
        self._options.band.check(signals.sfreq)
        dark = study.signals(self._control, names, False) if self._control else signals
        found: list[Trial] = []
        for row, name in enumerate(names):
            stretches = signals.stretches([name], [(study.choices.start_s, study.choices.end_s)])
            everything = dark.stretches([name], [(0, math.inf)])
            controls = Controls(everything, [] if self._control else trains)
            for done, whole in enumerate(trains):
                study.advance((row + done / len(trains)) / len(names))
                if usable := self._usable(entry, name, whole, stretches):
                    stretch, train = usable
                    part = _part_of(train, parts)
                    lit = self._respond(stretch, train, signals.sfreq)
                    unlit = (place := controls.near(train)) and self._respond(*place, dark.sfreq)
                    found += self._record(Example(part, name, lit, unlit or None))
        if not found:
            raise InputError(
                f"No train has {MIN_TRAIN_S:g} s of usable EEG and an order whose response lies "
                f"in {self._options.band}. Check the flashes' times, the channels and --band."
            )
        yield from found

    def _names(self, entry: Entry) -> list[str]:
        if self._options.pick:
            return entry.channels.pick(self._options.pick)
        return [name for name in _OCCIPITAL if name in entry.channels.eeg] or entry.channels.eeg

    def _trains(self, entry: Entry) -> list[Train]:
        options = self._options
        if options.flashes:
            return from_options(entry, options.flashes)
        if options.trigger:
            return from_trigger(entry, options.trigger)
        if options.events:
            self._note_other_markers(entry)
        return from_markers(entry, options.events, options.train_s)

    def _note_other_markers(self, entry: Entry) -> None:
        """A train that was not named would pass for a pause, and hide the response."""
        events, markers = self._options.events, entry.recording.markers
        texts = [m.text.strip() for m in markers if not m.is_bad and not phase_of(m.text)]
        if others := listed(repr(text) for text in texts if text not in events):
            advice = "Give --event for each that stands for flashes."
            self._study.note(entry.name, f"Markers taken for no flashes: {others}. {advice}")
        if absent := listed(repr(text) for text in events if text not in texts):
            self._study.note(entry.name, f"No marker fits --event {absent}.")

    def _usable(
        self, entry: Entry, name: str, train: Train, stretches: list[Stretch]
    ) -> tuple[Stretch, Train] | None:
        """The longest unbroken piece of a train."""
        choices = self._study.choices
        if train.end_s <= choices.start_s or train.start_s >= choices.end_s:
            return None
        pieces = [(s, piece) for s in stretches if (piece := train.within(s.start_s, s.end_s))]
        best = max(pieces, key=lambda each: each[1].duration_s, default=None)
        which = f"On {name}, the train at {train.start_s:.1f} s"
        if not stretches:
            self._study.note(entry.name, f"{name} is flat or missing, and is left out.")
        elif best is None or best[1].duration_s < MIN_TRAIN_S - 1e-6:
            self._study.note(entry.name, f"{which} has too little usable EEG, and is left out.")
        else:
            if best[1].duration_s < 0.95 * train.duration_s:
                self._study.note(entry.name, f"{which} is cut to {best[1].duration_s:.1f} s.")
            return best
        return None

    def _respond(self, stretch: Stretch, train: Train, sfreq: float) -> Response:
        chosen = (self._options.band, self._options.orders, self._options.min_index)
        return respond(stretch.samples[0], sfreq, stretch.start_s, train, *chosen)

    def _record(self, example: Example) -> list[Trial]:
        part, name, lit, unlit = example
        if unlit is None:
            remedy = "Give a recording without flashes as --control."
            self._study.note(part.file, f"It has no stretch long enough for a control. {remedy}")
        control_s = unlit.train.start_s if unlit else None
        trials = [
            Trial(part, name, lit.train, each, control_s, unlit.lockings[at] if unlit else None)
            for at, each in enumerate(lit.lockings)
        ]
        if trials:
            best = self.examples.get(trials[0].rate_hz, example)
            self.examples[trials[0].rate_hz] = max(best, example, key=lambda each: each.merit)
        return trials


def _part_of(train: Train, parts: dict[Part, list[Interval]]) -> Part:
    middle_s = (train.start_s + train.end_s) / 2
    return max(parts, key=lambda part: any(start <= middle_s < end for start, end in parts[part]))
