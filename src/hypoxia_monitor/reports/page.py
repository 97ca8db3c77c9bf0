"""One HTML file that needs nothing else. Every string given here is shown as text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from hypoxia_monitor.analysis.formats import clock, duration
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.reports.charts import Chart
from hypoxia_monitor.version import VERSION

# Plotly draws heat maps as data: images, and saves a figure through a blob.
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_BANNERS = {
    Origin.SIMULATED: "Simulated data: not a recording of a person.",
    Origin.REPLAYED: "Replayed data: played back from a file, not recorded live.",
}


@dataclass(frozen=True)
class Note:
    """A caveat, set apart from the running text."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Tile:
    """A headline figure. alert: it needs the reader's attention."""

    label: str
    value: str
    detail: str = ""
    alert: bool = False


@dataclass(frozen=True)
class Tiles:
    items: Sequence[Tile]


@dataclass(frozen=True)
class Table:
    """Cells are already formatted. Columns of numbers are set flush right.

    groups: headings above those of the columns, each with the number of columns under it.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    groups: Sequence[tuple[str, int]] = ()

    def numeric_columns(self) -> list[bool]:
        def is_number(cell: str) -> bool:
            return len(cell) < 24 and cell[:1] in "0123456789+-<>\N{MINUS SIGN}\N{EN DASH}"

        columns = range(len(self.columns))
        return [at > 0 and all(is_number(row[at]) for row in self.rows) for at in columns]


@dataclass(frozen=True)
class Figure:
    chart: Chart
    caption: str


@dataclass(frozen=True)
class Heading:
    """A heading within a section."""

    text: str


@dataclass(frozen=True)
class Folded:
    """Detail that is shown, and printed, only once the reader opens it."""

    title: str
    parts: Sequence["Part"]


Part = str | Note | Bullets | Tiles | Table | Figure | Heading | Folded


@dataclass(frozen=True)
class Section:
    """A plain string among the parts is a paragraph."""

    title: str
    parts: Sequence[Part]


def render_page(
    title: str,
    sections: Sequence[Section],
    *,
    facts: Sequence[tuple[str, str]] = (),
    origins: Iterable[Origin] = (),
    first_page: str = "",
    preface: Sequence[str] = (),
) -> str:
    """facts: (label, value) pairs under the title. origins: of the data, for the banner.

    first_page: from `render_part`. The sections then follow it as the re-analysis.
    preface: notes on all the sections.
    """
    return render_part(
        "page.html",
        title=title,
        sections=sections,
        facts=facts,
        first_page=first_page,
        preface=preface,
        banners=origin_words(origins),
        policy=CONTENT_SECURITY_POLICY,
        plotly_script=_plotly_script,
    )


def origin_words(origins: Iterable[Origin]) -> list[str]:
    """What is not a live recording of a person: all of the data, or how many recordings."""
    counts = Counter(origins)
    if len(counts) == 1:
        return [text for origin, text in _BANNERS.items() if origin in counts]
    return [
        f"{n} of {counts.total()} recordings {'is' if n == 1 else 'are'} {origin}."
        for origin in _BANNERS
        if (n := counts[origin])
    ]


def render_part(template: str, **values: object) -> str:
    return _environment().get_template(template).render(version=VERSION, **values)


def check_page_path(path: Path) -> None:
    """Before the work is done. The suffix also keeps a slip from overwriting a recording."""
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"{path} is not an HTML file. Give --out a name such as report.html.")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda part: type(part).__name__
    environment.filters |= {"clock": clock, "duration": duration}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _plotly_script() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
