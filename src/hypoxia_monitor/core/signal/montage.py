"""Finding the paper's sites among a source's channels, by label and never by guess."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from statistics import median_low
from typing import NamedTuple

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.units import is_resistance
from hypoxia_monitor.core.wording import Message, first_of

MIN_SITES = 8
MIN_SFREQ = 120  # 125 Hz, with room for a rate that was measured
MAX_SFREQ = 20_000

_LATIN = str.maketrans("АСЕФМОРТЗ", "ACEFMOPTZ")  # from Cyrillic
_OLD_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
_SITE = re.compile(r"(?:FP|AF|FC|FT|CP|TP|PO|[NFCTPOI])(?:Z|10|[1-9])|[AM][12]")
# An electrode, and perhaps its reference with nothing between them: "Fp1A1", "O2Ref".
_ELECTRODES = re.compile(rf"(?:{_SITE.pattern}){{1,3}}(?:REF|AVG?|LE|AA)?")
_PREFIXES = ("EEG", "ЭЭГ", "POL", "RAW")
_ABOUT_A_SITE = re.compile(r"IMP(EDANCE)?|QUALITY|CQ|SAT(URATION)?")
_EARS = ("A1", "A2", "M1", "M2")
_NOT_EEG = "E[CKMO]G|ЭКГ|ЭМГ|ЭОГ"
_JOINED_OTHERS = re.compile(rf"-.|({_NOT_EEG})\W*({_NOT_EEG})")
_MOST_LISTED = 32
_NO_LABEL = Message("no_label", "(no label)")
_GIVE_ORDER = Message(
    "give_order",
    "Give the labels in the order of the channels with --channels, such as Fp1,Fp2,-,F7.",
)


class Montage(NamedTuple):
    """The sites in use, the index of each among the source's channels, and the absent sites."""

    ch_names: tuple[str, ...]
    indices: tuple[int, ...]
    missing: tuple[str, ...]


def site_of(label: str) -> str | None:
    """The 10-20 or 10-10 site that a label names: "EEG T7-REF" gives "T3", "F3-C3" gives "F3"."""
    sites = sites_in(label)
    return sites[0] if sites else None


def plan_montage(source: Source, settings: PipelineSettings) -> Montage:
    """Choose the channels to analyse, or raise InputError with the reason that none will do."""
    labels = _labels(source, settings.channels.order)
    if settings.channels.order is None:
        labels = _without_impedances(source)
    subset = settings.subset
    montage = _plan_sites(labels) if subset is None else _plan_subset(labels, subset)
    _check_rate(source.sfreq)
    return montage


def reference_notes(labels: Sequence[str]) -> list[str]:
    """Pt compares the channels with one another, so it depends on their reference."""
    own = (sites_in(label) for label in labels if site_of(label) in SITES)
    ears = sorted({sites[1] for sites in own if len(sites) == 2 and sites[1] in _EARS})
    words = Message(
        "several_references",
        "The two sides have different references ({ears}), and the paper has linked ears. Pt may "
        "differ from what a common reference gives.",
        ears=", ".join(ears),
    )
    return [words] if len(ears) > 1 else []


def check_order(source: Source, order: tuple[str, ...] | None) -> None:
    n_channels = len(source.ch_names)
    if order is not None and len(order) > n_channels:
        raise InputError(
            Message(
                "order_too_long",
                "--channels gives {n_labels} labels, but the source has {n_channels} channels. "
                "Give at most one label for each.",
                n_labels=len(order),
                n_channels=n_channels,
            )
        )


def check_commas(order: Sequence[str] | None) -> None:
    """In a typed order, a missing comma joins two labels, and shifts all that follow.

    Such a label shows in having more parts than the other sites' labels.
    """
    parts = {label: _parts_of(label) for label in order or ()}
    at_sites = [label for label, own in parts.items() if set(own) & set(SITES)]
    usual = median_low([len(parts[label]) for label in at_sites] or [1])
    joined = [label for label in at_sites if len(parts[label]) > usual]
    if joined := joined or list(filter(_JOINED_OTHERS.match, parts)):
        raise InputError(
            Message(
                "comma_missing",
                "A comma seems to be missing in '{label}', which would shift the labels after it. "
                "Add the comma, or write all the labels alike.",
                label=joined[0],
            )
        )


def _parts_of(label: str) -> list[str]:
    """["T3", "F3", "-", "ECG"] for "T7F3 -ECG"."""
    words = re.findall(r"[^\W_]+|-", re.sub(_NOT_EEG, r" \g<0> ", label))
    return list(dict.fromkeys(part for word in words for part in sites_in(word) or [word]))


def _plan_sites(labels: Sequence[str]) -> Montage:
    found = {site: _channels_at(site, labels) for site in SITES}
    used = {site: indices for site, indices in found.items() if indices}
    _refuse_bipolar([labels[i] for indices in used.values() for i in indices])
    if len(used) < MIN_SITES:
        raise InputError(
            Message(
                "too_few_sites",
                "Only {found} of the 16 sites were found, and {needed} are needed. The channels "
                "are {channels}; missing are {missing}. {remedy}",
                found=len(used),
                needed=MIN_SITES,
                channels=_listed(labels),
                missing=", ".join(site for site in SITES if site not in used),
                remedy=_GIVE_ORDER,
            )
        )
    indices = tuple(_only(site, indices, labels) for site, indices in used.items())
    return Montage(tuple(used), indices, tuple(site for site in SITES if site not in used))


def sites_in(label: str) -> list[str]:
    """The electrode that a label starts with, then any that it is measured against."""
    words = re.findall(r"[^\W_]+", label.upper().translate(_LATIN))
    words = [
        re.sub(r"^0(?=[12Z]$)", "O", w.removeprefix("EEG")) for w in words if w not in _PREFIXES
    ]
    if not words or not _ELECTRODES.fullmatch(words[0]) or any(map(_ABOUT_A_SITE.fullmatch, words)):
        return []
    found = [name for word in words if _ELECTRODES.fullmatch(word) for name in _SITE.findall(word)]
    names = [name.replace("FP", "Fp").replace("Z", "z") for name in found]
    # "T7/T3" gives one electrode both of its names.
    return list(dict.fromkeys(_OLD_NAMES.get(name, name) for name in names))


def _check_rate(sfreq: float) -> None:
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
        rate = (
            Message("rate_of", "a sampling rate of {rate:g} Hz", rate=sfreq)
            if sfreq > 0
            else Message("no_regular_rate", "no regular sampling rate")
        )
        raise InputError(
            Message(
                "unusable_rate",
                "The source has {rate}, and Pt needs 125 to {most} Hz. Choose the EEG itself, or "
                "set the amplifier to 250 Hz or more.",
                rate=rate,
                most=MAX_SFREQ,
            )
        )


def _labels(source: Source, order: tuple[str, ...] | None) -> Sequence[str]:
    n_channels = len(source.ch_names)
    if order is None and not any(label.strip() for label in source.ch_names):
        raise InputError(
            Message(
                "no_labels",
                "The source's {n} channels have no labels. {remedy}",
                n=n_channels,
                remedy=_GIVE_ORDER,
            )
        )
    check_order(source, order)
    return source.ch_names if order is None else order


def impedances(source: Source) -> list[int]:
    """The channels whose unit or type is an impedance's. They bear their electrodes' labels."""
    described = enumerate(zip_longest(source.units, source.types, fillvalue=""))
    return [i for i, (unit, kind) in described if is_resistance(unit) or "imped" in kind.lower()]


def _without_impedances(source: Source) -> list[str]:
    ohmic, labels = impedances(source), source.ch_names
    if len(ohmic) == len(labels):
        unit = source.units[0] or Message("no_stated_unit", "no stated unit")
        raise InputError(
            Message(
                "only_impedances",
                "Its channels are impedances, in {unit}. Choose the EEG itself.",
                unit=unit,
            )
        )
    return [
        Message("impedance_of", "impedance of {label}", label=label) if i in ohmic else label
        for i, label in enumerate(labels)
    ]


def _channels_at(site: str, labels: Sequence[str]) -> list[int]:
    return [i for i, label in enumerate(labels) if site_of(label) == site]


def _only(name: str, indices: list[int], labels: Sequence[str]) -> int:
    if len(indices) > 1:
        twins = [f"{i + 1} ({labels[i]})" for i in indices]
        raise InputError(
            Message(
                "site_twice",
                "{site} is there more than once, as channels {twins: and }. {remedy}",
                site=name,
                twins=twins,
                remedy=_GIVE_ORDER,
            )
        )
    return indices[0]


def _refuse_bipolar(labels: list[str]) -> None:
    """One scalp electrode may be the reference of all channels; several make a bipolar chain."""
    against = {label: set(sites_in(label)[1:]).difference(_EARS) for label in labels}
    if len(set().union(*against.values())) > 1:
        pairs = [label for label, references in against.items() if references]
        raise InputError(
            Message(
                "bipolar",
                "The montage is bipolar ({pairs}), and Pt needs each site against a common "
                "reference. Record or export a referential montage. If the labels are wrong: "
                "{remedy}",
                pairs=_listed(pairs),
                remedy=_GIVE_ORDER,
            )
        )


def _plan_subset(labels: Sequence[str], subset: tuple[str, ...]) -> Montage:
    chosen: dict[int, str] = {}
    for name in subset:
        site = site_of(name)
        exact = [i for i, label in enumerate(labels) if label.strip().lower() == name.lower()]
        indices = exact or (_channels_at(site, labels) if site else [])
        if not indices:
            raise InputError(
                Message(
                    "no_such_channel",
                    "There is no channel {name}. Choose among {channels}.",
                    name=name,
                    channels=_listed(labels),
                )
            )
        chosen[_only(name, indices, labels)] = (
            site if site and site not in chosen.values() else name
        )
    if len(chosen) < 2:
        raise InputError(
            Message(
                "subset_too_small", "A subset needs two or more different channels. Name another."
            )
        )
    return Montage(tuple(chosen.values()), tuple(chosen), ())


def _listed(labels: Sequence[str]) -> object:
    shown = [label if isinstance(label, Message) else label.strip() for label in labels]
    return first_of([label or _NO_LABEL for label in shown], _MOST_LISTED)
