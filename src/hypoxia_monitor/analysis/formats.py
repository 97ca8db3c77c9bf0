"""Numbers as notes and reports write them. A missing value is a dash."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hypoxia_monitor.analysis.statistics.anova import Anova

MISSING = "\N{EN DASH}"


def number(value: float | None, decimals: int = 3, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    digits = f"{value:z.{decimals}f}".replace("-", "\N{MINUS SIGN}")
    return f"{digits}\N{NO-BREAK SPACE}{unit}" if unit else digits


def percent(fraction: float | None, decimals: int = 0) -> str:
    return number(None if fraction is None else 100 * fraction, decimals, "%")


def p_value(p: float | None) -> str:
    return "< 0.001" if p is not None and p < 0.001 else number(p)


def f_ratio(anova: "Anova | None") -> str:
    if anova is None:
        return MISSING
    return f"F({anova.df_between}, {anova.df_within}) = {anova.f:.1f}"


def clock(seconds: float | None) -> str:
    """Such as 75:03, to be found on an axis in minutes. It rounds down, as the dashboard does."""
    if seconds is None:
        return MISSING
    minutes, rest = divmod(_whole(seconds), 60)
    return f"{minutes}:{rest:02d}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(_whole(seconds), 60)
    if not minutes:
        return f"{rest} s"
    return f"{minutes} min {rest} s" if rest else f"{minutes} min"


def _whole(seconds: float) -> int:
    """From 90.00002 s to 270 s is three minutes."""
    return math.floor(seconds + 1e-3)


def listed(names: Iterable[str], most: int = 5) -> str:
    different = list(dict.fromkeys(names))
    more = f" and {len(different) - most} more" if different[most:] else ""
    return ", ".join(different[:most]) + more


def count(n: int, noun: str) -> str:
    return f"{n} {noun}" if n == 1 else f"{n} {noun}s"
