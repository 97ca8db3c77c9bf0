"""The report of the coupling analysis."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from hypoxia_monitor.analysis.formats import MISSING, count, number, p_value
from hypoxia_monitor.companions.coupling import coupling_figures
from hypoxia_monitor.companions.coupling.coupling_figures import Shown
from hypoxia_monitor.companions.coupling.coupling_study import Coupled, Link, Pair
from hypoxia_monitor.companions.coupling.maths.directed import MAX_PHASE_LOCKING, Influence
from hypoxia_monitor.companions.coupling.maths.surrogates import ALPHA
from hypoxia_monitor.companions.shared.pages import Series, grouped, significant_digits
from hypoxia_monitor.companions.shared.study import Study
from hypoxia_monitor.reports.page import Figure, Note, Part, Section, Table

_MAX_PAIRS = 8
_FEW_WINDOWS = 10


def headlines(series: Series[Coupled]) -> Iterator[str]:
    links = [link for result in series.results for link in result.links]
    clear = [link for link in links if link.influence.significant and link.influence.separable]
    n_separable = sum(link.influence.separable for link in links)
    yield (
        f"{series.label}: a direction can be told in {n_separable} of {len(links)} tests, "
        f"and {len(clear)} of those reach p <= {ALPHA} (chance gives about "
        f"{ALPHA * n_separable:.1f})"
    )
    if len({result.part.file for result in series.results}) == 1:
        for band, driver, driven, influence in clear:
            delay = f"delay in s {_delay(influence)}"
            yield f"  {driver} to {driven} at {band}: {delay}, p = {influence.p:.3g}"


def sections(study: Study, series: Shown) -> list[Section]:
    pairs = list(dict.fromkeys(result.pair for each in series for result in each.results))
    more = [f"Figures follow for the first {_MAX_PAIRS} pairs."] if pairs[_MAX_PAIRS:] else []
    return [
        Section("Directed coupling", [_links(series), *_caveats(series), *more]),
        *(_pair_section(series, pair, study.unit) for pair in pairs[:_MAX_PAIRS]),
    ]


def _links(series: Shown) -> Table:
    rows = []
    for label, _, results in series:
        links = (link for result in results for link in result.links)
        for (band, driver, driven), own in grouped(links, lambda link: link[:3]).items():
            rows.append([label, str(band), f"{driver} → {driven}", *_cells(own)])
    columns = ("", "Band", "Direction", "Strength", "Level", "p", "Delay (s)", "Locking", "Finding")
    caption = (
        f"The greatest strength over the trial delays, in rad², and the level for p = {ALPHA}. "
        "Several files give medians, and the number in which coupling is significant and the "
        "direction can be told. Only those have a delay, given for one file with its 95 % interval."
    )
    return Table(columns, rows, caption)


def _cells(links: Sequence[Link]) -> list[str]:
    influences = [link.influence for link in links]
    delays = [each.delay.seconds for each in influences if each.delay]
    n_found = sum(each.significant and each.separable for each in influences)
    pooled = number(median(delays), 1) if delays else MISSING
    return [
        significant_digits(median(each.strength for each in influences)),
        significant_digits(median(each.level for each in influences)),
        p_value(median(each.p for each in influences)),
        _delay(influences[0]) if len(links) == 1 and n_found else pooled,
        number(median(each.phase_locking for each in influences), 2),
        _finding(influences[0]) if len(links) == 1 else f"in {n_found} of {len(links)}",
    ]


def _delay(influence: Influence) -> str:
    if influence.delay is None:
        return f"{influence.delays_s[-1]:g} or more"
    seconds, low_s, high_s = influence.delay
    return f"{seconds:g} ({low_s:g} {'or more' if high_s is None else f'to {high_s:g}'})"


def _finding(influence: Influence) -> str:
    if not influence.separable:
        return "cannot be told"
    return "significant" if influence.significant else "none"


def _caveats(series: Shown) -> Iterator[Part]:
    results = [result for each in series for result in each.results]
    if any(not link.influence.separable for result in results for link in result.links):
        yield Note(
            f"No direction can be told where phase locking exceeds {MAX_PHASE_LOCKING}, where the "
            "channels share a signal without a lag, or where the would-be driver has it second. On "
            "the scalp, one source under both electrodes or their common reference is enough."
        )
    if (fewest := min(result.spectra.n_windows for result in results)) < _FEW_WINDOWS:
        yield Note(
            f"Some spectra rest on only {count(fewest, 'window')}, so coherence is high by chance "
            "and is not comparable between stretches of different length. A shorter --window gives "
            "more of them."
        )
    yield (
        f"Of many tests, about one in twenty reaches p ≤ {ALPHA} by chance, and more where the "
        "channels share sources. Trust a direction that repeats between recordings."
    )


def _pair_section(series: Shown, pair: Pair, unit: str) -> Section:
    narrowed = [s._replace(results=[r for r in s.results if r.pair == pair]) for s in series]
    own = [each for each in narrowed if each.results]
    spread = " Shading is ± 1 SD between files." if any(len(s.results) > 1 for s in own) else ""
    return Section(
        " and ".join(pair),
        [
            Figure(
                coupling_figures.spectra(own, pair, unit),
                "Power and coherence: smoothed on the left, and the slow end as it is on the "
                "right. Chance exceeds the "
                f"dashed line at a given frequency with p = {ALPHA}, and the dotted line at any "
                f"frequency.{spread}",
            ),
            _bands(own),
            Figure(
                coupling_figures.delay_scans(own),
                f"Strength of coupling at each trial delay; the dashed line is p = {ALPHA} for its "
                "maximum. Long increments pull the peak towards zero, so the table's delay comes "
                "from another scan.",
            ),
        ],
    )


def _bands(series: Shown) -> Table:
    bands = list(series[0].results[0].bands)
    rows = [[label] for label, *_ in series]
    for row, (*_, results) in zip(rows, series, strict=True):
        for band in bands:
            found = [result.bands[band] for result in results if band in result.bands]
            pairs = [(each.coherence, each.coherence_level) for each in found] or [(np.nan, np.nan)]
            row.append(" / ".join(number(value, 2) for value in np.mean(pairs, axis=0)))
    caption = f"Mean coherence in each band / its level for p = {ALPHA}."
    return Table(["", *map(str, bands)], rows, caption)
