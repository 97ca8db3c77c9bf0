"""A paragraph for the methods of a paper, with the version and the settings that were used."""

from collections.abc import Iterable, Iterator, Sequence

from hypoxia_monitor.analysis.session.provenance import Setup
from hypoxia_monitor.core.results import ThresholdOrigin
from hypoxia_monitor.core.settings import SFREQ, Rule
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.reports.page import Heading, Note, Part
from hypoxia_monitor.version import VERSION

_THRESHOLDS = {
    ThresholdOrigin.CALIBRATED: "70 % of the subject's median resting Pt, limited to 0.10-0.13",
    ThresholdOrigin.MANUAL: "set by hand",
    ThresholdOrigin.DEFAULT: "left at its default",
}
_RULES = {
    Rule.GUARDED: "the Pt of the last 6 s, renewed each second, was below the threshold and the "
    "software's guard against artefacts had confirmed slowing over both hemispheres",
    Rule.PAPER: "the Pt of a valid epoch was below the threshold",
}
_LIMITS = {
    "spo2_low": "an SpO2 below {} %",
    "pulse_low": "a pulse below {} a minute",
    "pulse_high": "a pulse above {} a minute",
    "pulse_drop": "a fall of the pulse during the exposure by more than {} a minute in any 30 s",
}
_TO_ADD = (
    "Add your amplifier, its reference electrode and the oximeter. The paragraph describes this "
    "analysis; if the alarms on the day came from another version or other settings, say so."
)


def methods_parts(setups: Sequence[Setup]) -> list[Part]:
    text = " ".join([*_signal(setups), *_alarms(setups)])
    return [Heading("A paragraph for your paper"), text, Note(_TO_ADD)]


def _signal(setups: Sequence[Setup]) -> Iterator[str]:
    settings = [setup.settings for setup in setups]
    yield (
        f"The EEG ({_span(setup.n_channels for setup in setups)} channels, sampled at "
        f"{_span(setup.sfreq for setup in setups)} Hz) was analysed with hypoxia-monitor {VERSION}."
    )
    if n_simulated := sum(setup.origin is Origin.SIMULATED for setup in setups):
        share = f" in {n_simulated} of {len(setups)} recordings" if len(setups) > 1 else ""
        yield f"The signal was simulated{share}."
    resampled = "resampled to 250 Hz and " * any(setup.sfreq != SFREQ for setup in setups)
    filtered = (
        "taken as recorded"
        if each.as_recorded
        else f"{resampled}filtered to {each.band} Hz by causal Butterworth filters, "
        "with 50 and 60 Hz removed and bad channels left out"
        for each in settings
    )
    yield f"It was {_either(filtered)}."
    yield (
        "The temporal and spatial indices Pt and Ps (Rozhkov et al., 2019) were computed from the "
        f"structure function of consecutive {_span(each.epoch_s for each in settings)} s epochs."
    )


def _alarms(setups: Sequence[Setup]) -> Iterator[str]:
    if judged := [setup for setup in setups if setup.thresholds]:
        rules = (_RULES[setup.settings.rule] for setup in judged)
        yield f"A pre-syncope alarm was raised when {_either(rules)}."
        used = [each for setup in judged for each in setup.thresholds]
        kinds = (
            f"{words} (value used: {_span(round(at, 3) for at, own in used if own is origin)})"
            for origin, words in _THRESHOLDS.items()
            if any(own is origin for _, own in used)
        )
        yield f"The threshold was {_either(kinds)}."
    limits = [
        words.format(_span(values))
        for name, words in _LIMITS.items()
        if (values := [value for setup in setups for own, value in setup.limits if own == name])
    ]
    if limits:
        yield f"The oximeter's alarms were set at {_either(limits)}."


def _span(values: Iterable[float]) -> str:
    least, *others = sorted(set(values))
    return f"{least:g} to {others[-1]:g}" if others else f"{least:g}"


def _either(texts: Iterable[str]) -> str:
    *others, last = dict.fromkeys(texts)
    return f"{', '.join(others)}, or {last}" if others else last
