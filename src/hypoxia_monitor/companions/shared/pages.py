"""What the three reports have in common."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from hypoxia_monitor.analysis.formats import MISSING, count, p_value
from hypoxia_monitor.analysis.sheets import Sheet
from hypoxia_monitor.companions.shared.comparison import CONTRAST_COLUMNS, Contrast
from hypoxia_monitor.companions.shared.findings import Findings
from hypoxia_monitor.companions.shared.study import Part, Study
from hypoxia_monitor.reports import page
from hypoxia_monitor.reports.charts import COLOURS

SIGNIFICANT = 0.05
_MAX_CONTRASTS = 30
_MAX_FILES_NAMED = 6


class _OfAPart(Protocol):
    @property
    def part(self) -> Part: ...


R = TypeVar("R", bound=_OfAPart)
K = TypeVar("K")
T = TypeVar("T")


class Series(NamedTuple, Generic[R]):
    """The results that figures pool and draw in one colour."""

    label: str
    colour: str
    results: list[R]


class Compared(NamedTuple):
    """key_columns: the names of what each contrast's key holds."""

    key_columns: Sequence[str]
    contrasts: Sequence[Contrast]


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def series_of(study: Study, results: Iterable[R]) -> list[Series[R]]:
    groups = grouped(results, lambda result: study.label(result.part))
    if len(groups) > len(COLOURS):
        study.note(
            "Report",
            f"It shows the first {len(COLOURS)} of {len(groups)} conditions, and the CSV tables "
            "hold all. Pool files with --group or --compare none.",
        )
    shown = zip(groups.items(), COLOURS, strict=False)
    return [Series(label, colour, own) for (label, own), colour in shown]


def significant_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}" if math.isfinite(value) else MISSING


def conclude(
    analysis: str,
    title: str,
    study: Study,
    *,
    options: Any,
    facts: Sequence[tuple[str, str]],
    sheets: Mapping[str, Sheet],
    compared: Compared,
    summary: Sequence[str],
    sections: Callable[[], list[page.Section]],
) -> Findings:
    """Add what every analysis ends with: its comparison, its notes and its settings."""

    if study.factor in ("files", "groups") and not compared.contrasts:
        remedy = "If they differ only in their phases, give --whole."
        study.note("Comparison", f"The {study.factor} have no measure in common. {remedy}")

    def report() -> str:
        ending = [page.Section("Notes", [page.Bullets(study.notes)])] if study.notes else []
        return page.render_page(
            title,
            [*sections(), *_comparison(analysis, study, compared), *ending],
            facts=[*_facts(study), *facts],
            origins=[entry.recording.origin for entry in study.entries],
        )

    columns = (*compared.key_columns, *CONTRAST_COLUMNS)
    sheets = {**sheets, "comparison": Sheet(columns, lambda: map(Contrast.row, compared.contrasts))}
    chosen = {**asdict(study.choices), "compare": study.factor, **asdict(options)}
    settings = {name: None if value == math.inf else value for name, value in chosen.items()}
    return Findings(analysis, sheets, report, settings | {"unit": study.unit}, summary, study.notes)


def _facts(study: Study) -> list[tuple[str, str]]:
    names, choices = [entry.name for entry in study.entries], study.choices
    files = ", ".join(names) if len(names) <= _MAX_FILES_NAMED else count(len(names), "file")
    end = f"{choices.end_s:g} s" if choices.end_s < math.inf else "the end"
    is_cut = choices.start_s > 0 or choices.end_s < math.inf
    facts = {
        "Recordings" if len(names) > 1 else "Recording": files,
        "Stretch": f"{choices.start_s:g} s to {end}" if is_cut else "",
        "Reference": ", ".join(choices.reference),
    }
    return [(label, value) for label, value in facts.items() if value]


def _comparison(analysis: str, study: Study, compared: Compared) -> list[page.Section]:
    if not compared.contrasts:
        return []
    tested = sorted((c for c in compared.contrasts if c.p is not None), key=lambda c: c.p or 0)
    low_p = sum((c.p or 0) < SIGNIFICANT for c in tested)
    low_q = sum((c.q or 0) < SIGNIFICANT for c in tested)
    parts: list[page.Part] = [
        f"Of {count(len(tested), 'test')}, {low_p} have p < {SIGNIFICANT}, and {low_q} keep "
        f"q < {SIGNIFICANT} after adjustment for the false discovery rate."
        if tested
        else "There are too few repeats for a test, so the values are only set side by side."
    ]
    if tested and study.compares_single_files:
        caveat = "The samples are repeats within a recording: they describe it, not a population."
        parts.append(page.Note(caveat))
    rows = [
        [
            ", ".join(str(word) for word in (*c.key, c.within) if word != ""),
            " / ".join(filter(None, (c.first, c.second))),
            " / ".join(str(n) for n in (c.n_first, c.n_second) if n),
            " / ".join(
                significant_digits(m) for m in (c.mean_first, c.mean_second) if m is not None
            ),
            c.test or MISSING,
            *map(p_value, (c.p, c.q)),
        ]
        for c in (tested or compared.contrasts)[:_MAX_CONTRASTS]
    ]
    which = "The lowest p values" if tested else "The first rows"
    columns = (
        ", ".join(compared.key_columns).capitalize(),
        "Between",
        "n",
        "Means",
        "Test",
        "p",
        "q",
    )
    parts.append(page.Table(columns, rows, f"{which}; {analysis}-comparison.csv has all."))
    return [page.Section(f"Comparison of {study.factor}", parts)]
