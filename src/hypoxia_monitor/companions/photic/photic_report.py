"""The report of the photic analysis."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import fmean

from hypoxia_monitor.analysis.formats import MISSING, number, p_value
from hypoxia_monitor.companions.photic import photic_figures
from hypoxia_monitor.companions.photic.against_control import LEAST_TRAINS, ControlTest
from hypoxia_monitor.companions.photic.maths.orders import Order
from hypoxia_monitor.companions.photic.maths.response import Locking
from hypoxia_monitor.companions.photic.photic_figures import Shown
from hypoxia_monitor.companions.photic.photic_study import Example, Trial
from hypoxia_monitor.companions.shared.pages import Series, grouped
from hypoxia_monitor.reports.page import Figure, Note, Part, Section, Table

_MAX_EXAMPLES = 8
_TOO_FEW = "and too few trains or controls to test for a weaker response"
_TERMS = (
    "A trial is one channel during one train, and durations are means of the trials that locked. "
    "The index and the prominence are means over whole trains. Prominence is the power at the "
    "expected frequency over that around it: noise gives about 1, and a response too weak to lock "
    "can still raise it."
)


def headlines(series: Series[Trial], tests: Sequence[ControlTest]) -> Iterator[str]:
    for (rate_hz, order), trials in _cells(series.results).items():
        lit, unlit = _lockings(trials)
        if any(each.episodes for each in (*lit, *unlit)):
            control = f"without flashes {_share(unlit)}" if unlit else "no control"
            locked = [each.duration_s for each in lit if each.episodes]
            lasting = f", for {fmean(locked):.1f} s" if locked else ""
            found = f"{order} in {_share(lit)} trials{lasting}"
            yield f"{series.label}, {rate_hz:g} Hz: {found}; {control}"
    parts = {trial.part for trial in series.results}
    own = [test for test in tests if test.part in parts]
    responses = grouped((t for t in own if t.shows_response), lambda t: (t.rate_hz, t.order))
    for (rate_hz, order), raised in sorted(responses.items()):
        best = min(raised, key=lambda test: test.p)
        evidence = f"p = {best.p:.2g}, q = {best.q:.2g}"
        if len(parts) > 1:
            evidence = f"in {len({test.part for test in raised})} of {len(parts)} files"
        yield f"{series.label}, {rate_hz:g} Hz: {order} responds beyond control ({evidence})"
    if not any(trial.locking.episodes for trial in series.results):
        if responses:
            yield f"{series.label}: the response is too weak for an episode of locking"
        else:
            tested = "and no response beyond the control" if own else _TOO_FEW
            yield f"{series.label}: no locking during the flashes, {tested}"


def sections(
    series: Shown, tests: Sequence[ControlTest], examples: Mapping[float, Example], min_index: float
) -> list[Section]:
    caveat = Note(
        "These are measurements, not a diagnosis. Ongoing alpha near the expected frequency can "
        "keep step by chance: read each result beside its control without flashes."
    )
    durations = Figure(
        photic_figures.durations(series),
        "Time locked in each trial, at every order that locked at all. Controls are grey.",
    )
    any_locked = any(trial.locking.episodes for each in series for trial in each.results)
    shown = sorted(examples.items())[:_MAX_EXAMPLES]
    return [
        Section("Locking", [caveat, _table(series), _TERMS, *([durations] if any_locked else [])]),
        Section("Against the control", _against_control(tests)),
        *(Section(f"{rate:g} Hz", _example(example, min_index)) for rate, example in shown),
    ]


def _against_control(tests: Sequence[ControlTest]) -> list[Part]:
    if not tests:
        return [f"Not tested: that takes {LEAST_TRAINS} trains of one rate, and as many controls."]
    rows = [
        [
            *(str(test.part), f"{test.rate_hz:g}", str(test.order), test.measure.replace("_", " ")),
            f"{test.n_trains} / {test.n_controls}",
            f"{number(test.flashes, 2)} / {number(test.control, 2)}",
            *(p_value(test.p), p_value(test.q), "response" if test.shows_response else ""),
        ]
        for test in tests
        if test.order == (1, 1) or test.shows_response
    ]
    columns = ("", "Flashes (Hz)", "Order", "Measure", "n", "Medians", "p", "q", "")
    caption = (
        "Trains / controls, by Wilcoxon's rank-sum test; q is adjusted over all rates, orders and "
        "both measures of a recording. Order 1:1, and every other that responded."
    )
    return [Table(columns, rows, caption)]


def _cells(trials: Iterable[Trial]) -> dict[tuple[float, Order], list[Trial]]:
    by_rate = sorted(trials, key=lambda trial: trial.rate_hz)
    return grouped(by_rate, lambda trial: (trial.rate_hz, trial.locking.order))


def _lockings(trials: Sequence[Trial]) -> tuple[list[Locking], list[Locking]]:
    return [t.locking for t in trials], [t.control for t in trials if t.control]


def _share(lockings: Sequence[Locking]) -> str:
    return f"{sum(bool(each.episodes) for each in lockings)} of {len(lockings)}"


def _table(series: Shown) -> Table:
    rows = []
    for label, _, results in series:
        for (rate_hz, order), trials in _cells(results).items():
            lit, unlit = _lockings(trials)
            if order == (1, 1) or any(each.episodes for each in (*lit, *unlit)):
                ratios = [each.longest.ratio for each in lit if each.longest]
                ratio = number(fmean(ratios)) if ratios else MISSING
                both = map(" / ".join, zip(_measures(lit), _measures(unlit), strict=True))
                rows.append([label, f"{rate_hz:g}", str(order), ratio, *both])
    columns = (
        *("", "Flashes (Hz)", "Order", "Frequency ratio"),
        *("Trials locked", "Duration (s)", "Mean index", "Prominence"),
    )
    return Table(columns, rows, "With flashes / without. Order 1:1, and every other that locked.")


def _measures(lockings: Sequence[Locking]) -> list[str]:
    if not lockings:
        return [MISSING] * 4
    locked = [each.duration_s for each in lockings if each.episodes]
    return [
        _share(lockings),
        number(fmean(locked) if locked else None, 1),
        number(fmean(each.mean_index for each in lockings), 2),
        number(fmean(each.prominence for each in lockings), 1),
    ]


def _example(example: Example, min_index: float) -> list[Part]:
    best = max(example.response.lockings, key=lambda each: (each.duration_s, each.mean_index))
    why = (
        f"the longest locking at this rate, {best.order} for {best.duration_s:.1f} s (green)"
        if best.episodes
        else f"nothing locked at this rate, and {best.order} here came nearest"
    )
    caption = (
        f"{example.channel} of {example.part}: {why}. From the top: EEG and flashes; "
        "synchrosqueezed transform, with its energy during the train on the right; index; "
        "frequency ratio; phase difference about its mean."
    )
    return [Figure(photic_figures.example(example, best, min_index), caption)]
