"""The habits of real amplifiers: what they call their channels, and how they send values."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.conditioning.scaling import given_scale
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator.rate_change import at_rate
from hypoxia_monitor.simulator.sample_times import Times, timed_blocks

_MODERN = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
# Each gets a channel's site and the next channel's.
_LABEL_STYLES: dict[str, Callable[[str, str], str]] = {
    "none": lambda site, _: "",
    "modern": lambda site, _: _MODERN.get(site, site),
    "edf": lambda site, _: f"EEG {site.upper()}-REF",
    "dotted": lambda site, _: _MODERN.get(site, site).ljust(4, "."),
    "ears": lambda site, _: f"{site}-A{1 if site[-1] in '13579' else 2}",
    "bipolar": lambda site, neighbour: f"{site}-{neighbour}",
    "duplicate": lambda site, _: "Fp1" if site == "Fp2" else site,
}
_EXTRA = Source(0.0, ("ECG", "Trigger", "Counter"), ("uV", "", ""))
# The step of a common 24-bit converter, the ADS1299, at a gain of 24.
_USUAL_COUNT_UV = 0.02235
_FORMS = (
    f"labels={'|'.join(_LABEL_STYLES)}, shuffled, extra, without=SITES, unit=V|mV|nV|-6, "
    "says=UNIT|none, counts[=MICROVOLTS], offset=MICROVOLTS, rate=HZ"
)


@dataclass(frozen=True)
class Quirks:
    """labels: a style of channel label.

    shuffled, extra, without: another order; ECG, trigger and counter channels; absent sites.
    unit: that of the EEG's values. says: the unit declared instead, or "none".
    counts: whole numbers of this many microvolts, without a unit.
    offset: each electrode gets a steady offset of up to this many microvolts.
    """

    labels: str | None = None
    shuffled: bool = False
    extra: bool = False
    without: tuple[str, ...] = ()
    unit: str | None = None
    says: str | None = None
    counts: float | None = None
    offset: float = 0.0
    rate: float | None = None

    def __post_init__(self) -> None:
        if self.labels is not None and self.labels not in _LABEL_STYLES:
            styles = ", ".join(_LABEL_STYLES)
            raise InputError(f"There is no label style {self.labels!r}. Choose from {styles}.")
        if self.unit is not None and microvolts_per(self.unit) is None:
            raise InputError(f"{self.unit!r} is not a unit of voltage. Give V, mV, uV, nV or -6.")
        if self.unit is not None and self.counts is not None:
            raise InputError("Counts have no unit. Give either 'unit' or 'counts'.")
        _check_range("counts", self.counts, 1e-6, 100)
        _check_range("offset", self.offset, 0, 1e7)
        _check_range("rate", self.rate, 50, 20_000)

    @classmethod
    def parse(cls, texts: Iterable[str]) -> Self:
        """From words such as "shuffled" and "unit=mV"."""
        return cls(**dict(map(_setting, texts)))


def with_quirks(recording: Recording, quirks: Quirks) -> Recording:
    if quirks == Quirks():
        return recording
    _check_without(quirks, recording.source)
    if quirks.rate is not None:
        recording = at_rate(recording, quirks.rate)
    return _changed(recording, lambda block, times: _quirky(block, times, quirks))


def described(recording: Recording, channels: ChannelSettings) -> Recording:
    """With the labels and the scale that the recording lacks, as a person gave them."""
    scale, order = given_scale(channels), channels.order or ()
    if len(order) > len(recording.source.ch_names):
        raise InputError(
            f"--channels gives {len(order)} labels, but {recording.name} has "
            f"{len(recording.source.ch_names)} channels. Give at most one label for each."
        )

    def describe(block: Block, _: Times) -> Block:
        source, samples = block.source, block.samples
        if order:
            given = ["" if label == "-" else label for label in order]
            others = ["" if site_of(label) else label for label in source.ch_names[len(order) :]]
            source = replace(source, ch_names=(*given, *others)[: len(source.ch_names)])
        if scale is not None:
            is_eeg = [site_of(label) is not None for label in source.ch_names]
            is_eeg = is_eeg if any(is_eeg) else [True] * len(is_eeg)
            samples = samples * np.where(is_eeg, scale, 1.0)[:, None]
            units = ("uV" if eeg else unit for eeg, unit in zip(is_eeg, source.units, strict=True))
            source = replace(source, units=tuple(units))
        return replace(block, source=source, samples=samples)

    return _changed(recording, describe) if order or scale is not None else recording


def _changed(recording: Recording, change: Callable[[Block, Times], Block]) -> Recording:
    def blocks() -> Iterator[Block]:
        return (change(block, times) for block, times in timed_blocks(recording))

    nothing = Block(recording.source, np.empty((len(recording.source.ch_names), 0)))
    return replace(recording, source=change(nothing, np.empty(0)).source, blocks=blocks)


def _quirky(block: Block, times: Times, quirks: Quirks) -> Block:
    absent = {site_of(name) for name in quirks.without} - {None}
    names = block.source.ch_names
    block = _rows(block, [i for i, name in enumerate(names) if site_of(name) not in absent])
    block = _rescaled(block, quirks)
    if quirks.extra:
        block = _with_extra_channels(block, times)
    if quirks.labels is not None:
        block = _relabelled(block, quirks.labels)
    if quirks.shuffled:
        block = _rows(block, np.random.default_rng(0).permutation(len(block.samples)).tolist())
    return block


def _rows(block: Block, rows: list[int]) -> Block:
    whole = block.source
    names, units = (tuple(texts[i] for i in rows) for texts in (whole.ch_names, whole.units))
    return replace(block, source=Source(whole.sfreq, names, units), samples=block.samples[rows])


def _rescaled(block: Block, quirks: Quirks) -> Block:
    """Channels that are not EEG stay as they are, unless no channel has a site's label."""
    source = block.source
    rows = [i for i, label in enumerate(source.ch_names) if site_of(label)]
    samples, units = block.samples.copy(), list(source.units)
    for row in rows or range(len(units)):
        own_uv = microvolts_per(units[row]) or 1.0
        # The golden angle spreads the offsets over both signs.
        microvolts = block.samples[row].astype(float) * own_uv + quirks.offset * math.cos(2.4 * row)
        if quirks.counts is not None:
            samples[row], units[row] = np.rint(microvolts / quirks.counts), ""
        else:
            units[row] = quirks.unit or units[row]
            samples[row] = microvolts / (microvolts_per(units[row]) or 1.0)
        if quirks.says is not None:
            units[row] = "" if quirks.says == "none" else quirks.says
    return replace(block, source=replace(source, units=tuple(units)), samples=samples)


def _with_extra_channels(block: Block, times: Times) -> Block:
    source = block.source
    ecg = 900 * np.exp(-(((times % 0.85 - 0.4) / 0.015) ** 2))
    counter = np.rint(times * source.sfreq) % 256
    samples: Floats = np.vstack([block.samples, ecg, np.zeros_like(times), counter])
    return replace(
        block,
        source=Source(source.sfreq, source.ch_names + _EXTRA.ch_names, source.units + _EXTRA.units),
        samples=samples.astype(block.samples.dtype),
    )


def _relabelled(block: Block, style: str) -> Block:
    labels = ["" if style == "none" else label for label in block.source.ch_names]
    sites = {i: site for i, label in enumerate(labels) if (site := site_of(label))}
    rows = list(sites)
    neighbours = rows[1:] + rows[:1]
    for row, neighbour in zip(rows, neighbours, strict=True):
        labels[row] = _LABEL_STYLES[style](sites[row], sites[neighbour])
    samples = block.samples
    if style == "bipolar":
        samples = samples.copy()
        samples[rows] -= block.samples[neighbours]
    return replace(block, source=replace(block.source, ch_names=tuple(labels)), samples=samples)


def _setting(text: str) -> tuple[str, Any]:
    name, _, value = (part.strip() for part in text.partition("="))
    try:
        if name in ("shuffled", "extra") and not value:
            return name, True
        if name == "counts":
            return name, float(value or _USUAL_COUNT_UV)
        if name in ("offset", "rate"):
            return name, float(value)
    except ValueError:
        raise InputError(f"The quirk {text!r} needs a number after '='.") from None
    if name in ("labels", "unit", "says") and value:
        return name, value
    if name == "without" and value:
        return name, tuple(site.strip() for site in value.split(","))
    raise InputError(f"There is no quirk {text!r}. Choose from {_FORMS}.")


def _check_range(name: str, value: float | None, least: float, most: float) -> None:
    if value is not None and not least <= value <= most:
        raise InputError(f"The quirk '{name}' cannot be {value:g}. Give {least:g} to {most:g}.")


def _check_without(quirks: Quirks, source: Source) -> None:
    sites = [site for label in source.ch_names if (site := site_of(label))]
    for name in quirks.without:
        if site_of(name) not in sites:
            known = ", ".join(sites) or "none"
            raise InputError(f"There is no site {name!r} to leave out. The sites are: {known}.")
    if quirks.without and {site_of(name) for name in quirks.without} >= set(sites):
        raise InputError("The quirk 'without' leaves no EEG at all. Keep at least one site.")
