"""Spectra and directed coupling for each pair of channels in each part of a study."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from hypoxia_monitor.companions.coupling.maths import spectra
from hypoxia_monitor.companions.coupling.maths.directed import (
    BANDS,
    MAX_DELAY_S,
    TAU_S,
    Influence,
    PhasePair,
)
from hypoxia_monitor.companions.shared.named_channels import Channels
from hypoxia_monitor.companions.shared.narrowband import Band
from hypoxia_monitor.companions.shared.study import Entry, Part, Study
from hypoxia_monitor.companions.shared.usable_signals import Interval, Signals
from hypoxia_monitor.core.errors import InputError

N_SURROGATES = 99
SPECTRAL_BANDS = (Band(0.1, 0.5), Band(0.5, 1), Band(1, 4), Band(4, 8), Band(8, 14))
_MIN_SURROGATES = 19  # the fewest that can give p = 0.05
_MIN_WINDOW_S = 2.0
_USUAL_PAIRS = (("F3", "F4"), ("C3", "C4"), ("P3", "P4"), ("O1", "O2"))

Pair = tuple[str, str]


@dataclass(frozen=True)
class CouplingOptions:
    """pairs: each holds two or more channels, and stands for every two of them."""

    pairs: tuple[tuple[str, ...], ...] = ()
    bands: tuple[Band, ...] = BANDS
    window_s: float = spectra.WINDOW_S
    tau_s: float = TAU_S
    max_delay_s: float = MAX_DELAY_S
    surrogates: int = N_SURROGATES

    def __post_init__(self) -> None:
        for band in self.bands:
            band.check(math.inf)
        limits = {
            "--window": (self.window_s, _MIN_WINDOW_S),
            "--tau": (self.tau_s, 0.1),
            "--max-delay": (self.max_delay_s, 0),
            "--surrogates": (self.surrogates, _MIN_SURROGATES),
        }
        for option, (value, least) in limits.items():
            if not least <= value < math.inf:
                raise InputError(f"{option} is {value:g}. Give a number from {least:g} up.")


class Link(NamedTuple):
    band: Band
    driver: str
    driven: str
    influence: Influence


class Coupled(NamedTuple):
    part: Part
    pair: Pair
    spectra: spectra.Spectra
    levels: spectra.Levels
    bands: dict[Band, spectra.BandSpectrum]
    links: list[Link]


def couple_entry(study: Study, options: CouplingOptions, entry: Entry) -> Iterator[Coupled]:
    pairs = _pairs(entry.channels, options.pairs)
    signals = study.signals(entry, [name for pair in pairs for name in pair])
    for band in options.bands:
        band.check(signals.sfreq)
    parts = entry.parts(study.choices)
    results, refusals = _couple_parts(study, options, signals, parts, pairs)
    if not results and len(parts) > 1:
        results, refusals = _couple_parts(study, options, signals, study.as_whole(entry), pairs)
        if results:
            study.note(entry.name, "No phase is long enough by itself, so it is analysed whole.")
    if not results:
        raise InputError(next(iter(refusals))[1])
    for (part, reason), refused in refusals.items():
        which = "" if len(refused) == len(pairs) else f" for {', '.join(map('-'.join, refused))}"
        study.note(f"{part} is left out{which}", reason)
    yield from results


def _pairs(channels: Channels, wanted: Sequence[Sequence[str]]) -> list[Pair]:
    usual = [pair for pair in _USUAL_PAIRS if set(pair) <= set(channels.eeg)]
    sets: Sequence[Sequence[str]] = [*map(channels.pick, wanted)] or usual or [channels.eeg[:2]]
    if any(len(names) < 2 for names in sets):
        raise InputError(
            "Coupling needs two different channels, such as --pair C3,C4. Choose among "
            f"{', '.join(channels.names)}."
        )
    return list(dict.fromkeys(pair for names in sets for pair in combinations(names, 2)))


def _couple_parts(
    study: Study,
    options: CouplingOptions,
    signals: Signals,
    parts: dict[Part, list[Interval]],
    pairs: list[Pair],
) -> tuple[list[Coupled], dict[tuple[Part, str], list[Pair]]]:
    results: list[Coupled] = []
    refusals: dict[tuple[Part, str], list[Pair]] = {}
    for done, (part, pair) in enumerate(product(parts, pairs)):
        study.advance(done / (len(parts) * len(pairs)))
        try:
            results.append(_couple(study, options, signals, part, parts[part], pair))
        except InputError as error:
            refusals.setdefault((part, str(error)), []).append(pair)
    return results, refusals


def _couple(
    study: Study,
    options: CouplingOptions,
    signals: Signals,
    part: Part,
    intervals: list[Interval],
    pair: Pair,
) -> Coupled:
    sfreq, rng = signals.sfreq, study.rng(pair, part.phase)
    samples = [stretch.samples for stretch in signals.stretches(pair, intervals)]
    if not samples:
        raise InputError(
            f"{' or '.join(pair)} is flat or missing throughout. Choose another --pair."
        )
    spectra.check_length([each.shape[1] / sfreq for each in samples], options.window_s)
    phases = {
        band: PhasePair(samples, sfreq, band, options.tau_s, options.max_delay_s)
        for band in options.bands
    }
    top_hz = min(max(band.high for band in (*SPECTRAL_BANDS, *options.bands)), 0.499 * sfreq)
    found = spectra.welch_spectra(samples, sfreq, options.window_s, top_hz)
    chance = spectra.chance_coherence(
        samples, sfreq, options.window_s, found, options.surrogates, rng
    )
    in_bands = {band: spectra.band_spectrum(found, chance, band) for band in SPECTRAL_BANDS}
    links = [
        Link(band, pair[row], pair[1 - row], phases[band].influence(row, options.surrogates, rng))
        for band, row in product(phases, (0, 1))
    ]
    resolved = {band: values for band, values in in_bands.items() if values}
    return Coupled(part, pair, found, spectra.coherence_levels(chance), resolved, links)
