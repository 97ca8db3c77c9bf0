"""How strongly one second speaks for generalised slowing, from 0 to 1."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging import fitted_weights
from hypoxia_monitor.core.judging.band_powers import ALPHA
from hypoxia_monitor.core.judging.guarded_pt import guarded_pt
from hypoxia_monitor.core.judging.history import History
from hypoxia_monitor.core.judging.plain_rule import has_stayed_slow, is_plainly_slow
from hypoxia_monitor.core.judging.quantities import Appearance, Change, appearance, change
from hypoxia_monitor.core.judging.resting import Rest, rhythms

# A resting EEG may have been a poor one, so appearance alone still counts, at these lower log odds.
_DISCOUNT_BESIDE_REST = 3.0
# A few opening seconds may not be typical, so a change from them counts at these lower log odds.
_DISCOUNT_WITHOUT_BASELINE = 1.0


class Weights(NamedTuple):
    """Two tables of the form that fitted_weights.py describes."""

    with_rest: Doubles
    without_rest: Doubles


class Finding(NamedTuple):
    """looks_slow: the evidence of the appearance alone."""

    evidence: float
    looks_slow: float
    appearance: Appearance
    change: Change | None


def read_table(text: str, quantities: tuple[str, ...]) -> Doubles:
    rows: dict[str, list[str]] = defaultdict(list)
    for name, *numbers in filter(None, map(str.split, text.splitlines())):
        rows[name] += numbers
    return np.array([rows[name] for name in (*quantities, "offset", "weight")], dtype=float)


FITTED = Weights(
    read_table(fitted_weights.WITH_REST, Appearance._fields + Change._fields),
    read_table(fitted_weights.WITHOUT_REST, Appearance._fields),
)


def examine(history: History, rest: Rest | None, *, has_baseline: bool) -> Finding:
    """Without an accepted baseline, `rest` is that of the opening seconds."""
    looks = appearance(history, guarded_pt(history.measures, rest))
    log_odds = by_looks = _log_odds(np.array(looks), FITTED.without_rest)
    changed, has_stayed, reference = None, False, history.powers[-1, ALPHA]
    if rest:
        changed = change(history, rest.powers)
        has_stayed = has_baseline and has_stayed_slow(history, looks, rest.powers)
        reference = np.fmax(reference, rhythms(rest.powers))
        with_rest = _log_odds(np.array(looks + changed), FITTED.with_rest)
        with_rest -= 0 if has_baseline else _DISCOUNT_WITHOUT_BASELINE
        log_odds = max(with_rest, by_looks - _DISCOUNT_BESIDE_REST)
    is_plain = has_stayed or is_plainly_slow(history.powers, reference)
    return Finding(1.0 if is_plain else _chance(log_odds), _chance(by_looks), looks, changed)


def _chance(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))


@kernel
def _log_odds(quantities: Doubles, table: Doubles) -> float:
    """A quantity that the usable electrodes cannot give is passed over."""
    scores = table[-2].copy()
    for row, quantity in enumerate(quantities):
        if quantity > 0:
            scores += table[row] * math.log(quantity)
    return float((table[-1] * np.tanh(scores)).sum())
