"""Results as a Markdown table."""

from typing import NamedTuple

MISSED = "missed"


class Row(NamedTuple):
    """A figure without a target is there for comparison."""

    figure: str
    measured: str
    target: str = ""
    met: bool | None = None


def print_table(rows):
    print("| Figure | Measured | Target | Result |\n|---|---|---|---|")
    for figure, measured, target, met in rows:
        result = "" if met is None else "met" if met else MISSED
        print(f"| {figure} | {measured} | {target} | {result} |", flush=True)
    print()
