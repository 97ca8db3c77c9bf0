"""What the commands of the three companion analyses have in common."""

import glob
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from hypoxia_monitor.cli import console, options
from hypoxia_monitor.core.errors import InputError

if TYPE_CHECKING:
    from hypoxia_monitor.companions.shared.findings import Findings
    from hypoxia_monitor.companions.shared.study import Entry, Study

_WHAT = "What to analyse and compare"

Files = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE...", help="Recordings, or ids of stored sessions."),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Gets the tables and the report.")]


def _option(name: str, help_text: str, metavar: str | None = None, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=help_text, rich_help_panel=_WHAT, **more)


Groups = Annotated[
    list[str] | None,
    _option("--group", "Files of a group, such as 'closed=rest/*.edf'. Repeatable.", "NAME=FILES"),
]
Compare = Annotated[
    Literal["phases", "files", "groups", "none"] | None,
    _option(
        "--compare",
        "phases, files, groups or none.",
        "WHAT",
        show_default="groups, else phases, else files",
    ),
]
Paired = Annotated[
    bool, _option("--paired", "The groups hold the same people, matched by name or else by order.")
]
Whole = Annotated[bool, _option("--whole", "Do not split a recording into its phases.")]
Start = Annotated[float, _option("--start", "Leave out what comes before.", "SECONDS")]
End = Annotated[float | None, _option("--end", "Leave out what comes after.", "SECONDS")]
Reference = Annotated[
    str | None, _option("--reference", "Subtract the mean of these, such as A1,A2.", "CHANNELS")
]
Seed = Annotated[int, _option("--seed", "The same seed gives the same results.")]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The shared arguments. Each field becomes an option of every companion command."""

    files: Files = None
    out: Out
    group: Groups = None
    compare: Compare = None
    paired: Paired = False
    whole: Whole = False
    start: Start = 0.0
    end: End = None
    reference: Reference = None
    seed: Seed = 0
    phase: options.PhaseOptions = None
    phases: options.PhaseTable = None
    source: options.FileOptions

    def entry(self, file: Path, group: str = "") -> "Entry":
        from hypoxia_monitor.analysis.offline.phase_plan import plan_phases
        from hypoxia_monitor.companions.shared.study import Entry

        recording = self.source.open(self.source.locate(file))
        recording = plan_phases(self.phase or (), self.phases).applied_to(recording)
        return Entry(recording, self.source.channels.settings(), group)

    def run(self, analysis: str, analyse: Callable[["Study"], "Findings"]) -> None:
        from hypoxia_monitor.companions.shared.study import Choices, Study

        end_s = math.inf if self.end is None else self.end
        reference = options.comma_list(self.reference) or ()
        choices = Choices(
            reference, self.start, end_s, self.whole, self.compare, self.paired, self.seed
        )
        members = [(file, "") for file in self.files or ()]
        members += [member for option in self.group or () for member in _members(option)]
        self._check_out(analysis, [file for file, _ in members])
        with console.progress("Analysing") as advance:
            findings = analyse(Study([self.entry(*each) for each in members], choices, advance))
            *_, report = findings.save(self.out)
        for line in findings.summary:
            console.out.print(line)
        for note in findings.notes:
            console.warn(note)
        console.out.print(f"Report: {report}, with the tables beside it")

    def _check_out(self, analysis: str, files: list[Path]) -> None:
        if self.out.is_file():
            raise InputError(f"{self.out} is a file. Give --out a folder.")
        for file in files:
            is_ours = re.fullmatch(rf"{analysis}(-[a-z]+)?\.csv", file.name.lower())
            if is_ours and file.resolve().parent == self.out.resolve():
                raise InputError(f"A table might overwrite {file}. Choose another --out.")


def numbers(option: str, text: str, pattern: str, example: str) -> list[float]:
    """The numbers in an option's value. In `pattern`, # stands for one."""
    match = re.fullmatch(pattern.replace("#", r"\s*(\d+\.?\d*|\.\d+)\s*"), text)
    if match is None:
        raise InputError(f"{option} {text!r} cannot be read. Write it like {example}.")
    return [float(group) for group in match.groups() if group is not None]


def band_edges(text: str) -> list[float]:
    return numbers("--band", text, "#[-:]#", "7.5-13")


def _members(option: str) -> list[tuple[Path, str]]:
    """Patterns are expanded here, since no shell does that after "NAME="."""
    name, _, pattern = option.partition("=")
    if not name.strip() or not pattern:
        raise InputError(f"--group {option!r} cannot be read. Write it like 'closed=rest/*.edf'.")
    path = Path(pattern).expanduser()
    matches = [] if path.exists() else sorted(glob.glob(str(path)))  # noqa: PTH207 (may be absolute)
    return [(file, name.strip()) for file in [*map(Path, matches)] or [path]]
