"""The recordings of a study, the parts into which they fall, and what is compared with what."""

import math
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from hypoxia_monitor.analysis.offline.overrides import overridden, settings_for
from hypoxia_monitor.companions.shared.named_channels import Channels
from hypoxia_monitor.companions.shared.pairing import people
from hypoxia_monitor.companions.shared.usable_signals import Interval, Signals
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings, SetChannels
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_spans

FACTORS = ("phases", "files", "groups", "none")
PART_COLUMNS = ("file", "group", "phase")

OnProgress = Callable[[float], None]
T = TypeVar("T")


@dataclass(frozen=True)
class Choices:
    """What the three analyses have in common. whole: do not split recordings into phases."""

    reference: tuple[str, ...] = ()
    start_s: float = 0.0
    end_s: float = math.inf
    whole: bool = False
    compare: str | None = None
    paired: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.start_s < self.end_s:
            raise InputError(
                f"From {self.start_s:g} s to {self.end_s:g} s is no stretch of time. Give a start "
                "and a later end, in seconds since the first sample."
            )
        if self.compare not in (None, *FACTORS):
            raise InputError(f"Cannot compare {self.compare!r}. Choose from {', '.join(FACTORS)}.")
        if self.seed < 0:
            raise InputError(f"The seed is {self.seed}. Give a whole number from 0 up.")


class Part(NamedTuple):
    """One phase of one file. A file without a group or without phases has ""."""

    file: str
    group: str
    phase: str

    def __str__(self) -> str:
        return f"{self.file}, {self.phase}" if self.phase else self.file


class Entry:
    """One recording of a study. given: what the user says of its channels."""

    def __init__(self, recording: Recording, given: ChannelSettings, group: str = "") -> None:
        self.recording, self.group, self.name = recording, group, recording.name
        controls = [timed.control for timed in overridden(recording, channels=given).controls]
        corrections = [each.channels for each in controls if isinstance(each, SetChannels)]
        self._settings = [settings_for(recording, channels=given).channels, *corrections][-1]
        self.channels = Channels(recording.source, self._settings.order, recording.bad_channels)

    def signals(self, names: Sequence[str], reference: Sequence[str] = ()) -> Signals:
        return Signals(self.recording, self._settings, names, reference)

    def parts(self, choices: Choices) -> dict[Part, list[Interval]]:
        spans = phase_spans(self.recording)
        named = not choices.whole and {span.phase for span in spans} != {"baseline"}
        parts: dict[Part, list[Interval]] = {}
        for span in spans:
            start_s, end_s = max(span.start_s, choices.start_s), min(span.end_s, choices.end_s)
            if start_s < end_s:
                part = Part(self.name, self.group, span.phase.value if named else "")
                parts.setdefault(part, []).append((start_s, end_s))
        if not parts:
            raise InputError(
                f"It ends at {self.recording.duration_s:g} s, before the start that was given. "
                "Give an earlier one."
            )
        return parts


class Study:
    """notes: what was assumed or left out, in words for the user."""

    def __init__(
        self, entries: Sequence[Entry], choices: Choices, on_progress: OnProgress | None = None
    ) -> None:
        if not entries:
            raise InputError("There is no recording to analyse. Give a file, or a session's id.")
        self.entries, self.choices = entries, choices
        self.notes: list[str] = []
        self._in_microvolts = True
        self._on_progress, self._n_done = on_progress, 0
        _name_distinctly(entries)
        self.factor = self._factor()
        self._people = self._paired() if choices.paired else {}

    @property
    def unit(self) -> str:
        return "µV" if self._in_microvolts else "file's units"

    @property
    def compares_single_files(self) -> bool:
        groups = {entry.group for entry in self.entries}
        return self.factor == "files" or len(groups) == len(self.entries)

    def note(self, subject: object, text: str) -> None:
        if (note := f"{subject}: {text}") not in self.notes:
            self.notes.append(note)

    def advance(self, share: float) -> None:
        """share: of the work on the present recording."""
        if self._on_progress:
            self._on_progress((self._n_done + share) / len(self.entries))

    def rng(self, *purpose: object) -> np.random.Generator:
        """Its numbers do not depend on what else is analysed in the same run."""
        return np.random.default_rng([self.choices.seed, zlib.crc32(ascii(purpose).encode())])

    def signals(self, entry: Entry, names: Sequence[str], needs_unit: bool = True) -> Signals:
        signals = entry.signals(names, self.choices.reference)
        if needs_unit and not signals.in_microvolts:
            self._in_microvolts = False
            self.note(entry.name, "It names no unit, so amplitudes are as stored. Give --unit.")
        return signals

    def gather(self, analyse: Callable[[Entry], Iterator[T]]) -> list[T]:
        """The results of every recording. One that is refused does not stop the others."""
        results: list[T] = []
        refusals = []
        for entry in self.entries:
            for text in entry.recording.notes:
                self.note(entry.name, text)
            try:
                results += list(analyse(entry))
            except InputError as error:
                refusals.append(f"{entry.name}: {error}")
                self.note(f"{entry.name} is left out", str(error))
            self.advance(1)
            self._n_done += 1
        if not results:
            raise InputError("\n".join(refusals))
        return results

    def as_whole(self, entry: Entry) -> dict[Part, list[Interval]]:
        return entry.parts(replace(self.choices, whole=True))

    def condition(self, part: Part) -> str:
        """Which of the things compared a part belongs to."""
        return {"phases": part.phase, "files": part.file, "groups": part.group}.get(self.factor, "")

    def stratum(self, part: Part) -> str:
        """Parts are compared only with those of the same stratum."""
        return part.group if self.factor == "phases" else part.phase

    def label(self, part: Part) -> str:
        """Parts with one label are pooled in figures."""
        words = ", ".join(filter(None, (self.condition(part), self.stratum(part))))
        return words or (part.file if len(self.entries) == 1 else "all files")

    def person(self, part: Part) -> object | None:
        """Equal for the parts that a paired test matches; None if the test is not paired."""
        if self.factor == "phases":
            return part.file
        return self._people.get(part.file)

    def _factor(self) -> str:
        groups = {entry.group for entry in self.entries}
        if len(groups) > 1 and "" in groups:
            raise InputError("Some files are in a group and some are not. Put each in a group.")
        has_phases = any(len(phase_spans(entry.recording)) > 1 for entry in self.entries)
        possible = {
            "groups": len(groups) > 1,
            "phases": has_phases and not self.choices.whole,
            "files": len(self.entries) > 1,
            "none": True,
        }
        factor = self.choices.compare or next(filter(possible.__getitem__, possible))
        if not possible[factor]:
            how = {"groups": "--group NAME=FILE", "phases": "--phase exposure=900"}
            remedy = f"Give them as {how.get(factor, 'FILE FILE')}."
            raise InputError(f"There are no two {factor} to compare. {remedy}")
        return factor

    def _paired(self) -> dict[str, str]:
        """Who each file is of, by its name."""
        if self.factor != "groups":
            raise InputError(
                "Pairing matches the files of two or more groups. Give them as --group NAME=FILE, "
                "or leave out --paired."
            )
        groups = {e.group: [o for o in self.entries if o.group == e.group] for e in self.entries}
        keys, ground = people({name: [e.recording for e in own] for name, own in groups.items()})
        files: dict[str, list[Entry]] = {}
        for name, own in groups.items():
            for entry, key in zip(own, keys[name], strict=True):
                files.setdefault(key, []).append(entry)
        pairs = [" with ".join(e.recording.name for e in own) for own in files.values() if own[1:]]
        self.note(f"Paired by {ground}", f"{'; '.join(pairs)}.")
        if alone := [
            f"{one.recording.name} ({one.group})" for one, *more in files.values() if not more
        ]:
            self.note("Without a partner, and so in no test", f"{', '.join(alone)}.")
        return {entry.name: key for key, own in files.items() for entry in own}


def _name_distinctly(entries: Sequence[Entry]) -> None:
    seen: Counter[str] = Counter()
    for entry in entries:
        seen[name := entry.recording.name] += 1
        entry.name = name if seen[name] == 1 else f"{name} ({seen[name]})"
