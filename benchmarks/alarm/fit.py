"""Fit the weights of the evidence, and write them into the product.

uv run --group fit python -m benchmarks.alarm.fit [--data FOLDER]
"""

import argparse
from collections import Counter
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
from joblib import Parallel, delayed

from benchmarks.alarm.examples import (
    LEAD_S,
    STRETCH_S,
    WITH_REST,
    WITHOUT_REST,
    Example,
    examples_of,
)
from benchmarks.alarm.recordings import laboratory_of, patient_paths, waking_paths
from benchmarks.outside import DATA
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.judging import fitted_weights
from hypoxia_monitor.core.judging.debounce import LIMIT, MEMORY
from hypoxia_monitor.core.judging.evidence import Weights
from hypoxia_monitor.core.judging.quantities import Appearance, Change

SEED = 0
_N_COLUMNS, _N_STEPS, _BATCH, _DECAY = 11, 6000, 768, 4e-5
# A single fit has blind spots that depend on its random start, so the mean of two is taken.
_STARTS = (1, 2)
# The quantities that can only speak for slowing as they grow, and only against it.
_FOR = {"slow_delta_over_alpha", "delta_rise", "slow_rise", "recent_rise"}
_AGAINST = {"pt", "alpha_rise", "recent_alpha_rise"}
# Real EEG counts for more than constructed artefacts. Adaptation lasts for half an hour.
_COSTS = {"collapse": 1.0, "constructed": 1.0, "real": 5.0, "adaptation": 6.0}
# Sessions lack a resting EEG at their start, before there is any sweat or adaptation.
_COSTS_WITHOUT_REST = {"collapse": 1.0, "constructed": 1.0, "real": 10.0, "adaptation": 1.0}
# What it costs to have no alarm by so many seconds into a collapse.
_DEADLINES = {8: 0.25, 12: 0.8, 20: 1.2}
_EARLIEST_S = 3  # An alarm before this has not seen the collapse.
_SHARPNESS = 14


def all_examples(data: Path) -> list[Example]:
    """A laboratory's cases grow with the square root of its recordings, so that none dominates."""
    paths, patients = waking_paths(data), patient_paths(data)
    sizes = Counter(map(laboratory_of, paths))
    jobs = (
        delayed(examples_of)(
            path, patients, int(220 / sizes[laboratory_of(path)] ** 0.5), [SEED, i]
        )
        for i, path in enumerate(paths)
    )
    return [example for found in Parallel(-1)(jobs) for example in found]


def fit(examples: list[Example]) -> Weights:
    logs, is_judged, thresholds, sources, *_ = map(np.array, zip(*examples, strict=True))

    def table(
        columns: slice, names: tuple[str, ...], costs: dict[str, float], seed: int
    ) -> Doubles:
        own = logs[..., columns]
        is_low = own[:, LEAD_S:, names.index("pt")] < np.log(thresholds)[:, None]
        arrays = own, is_judged, is_low, sources == "collapse", np.vectorize(costs.get)(sources)
        # Without a low Pt, no evidence alarms.
        return _fit_table(names, seed, *(array[is_low.any(axis=1)] for array in arrays))

    names = Appearance._fields + Change._fields
    with_rest = np.hstack([table(WITH_REST, names, _COSTS, start) for start in _STARTS])
    with_rest[-1] = (with_rest[-1] / len(_STARTS)).round(2)
    return Weights(with_rest, table(WITHOUT_REST, Appearance._fields, _COSTS_WITHOUT_REST, SEED))


def _loss(weights: dict, logs, is_judged, is_low, is_collapse, costs):
    """A smooth count of the false alarms and the late ones, after the debounce."""
    log_odds = jnp.tanh(logs @ weights["inner"] + weights["offset"]) @ weights["outer"]
    log_odds += weights["constant"]
    age = np.arange(LEAD_S, LEAD_S + STRETCH_S) - np.arange(LEAD_S + STRETCH_S)[:, None]
    level = (jax.nn.sigmoid(log_odds) * is_judged) @ (
        (age >= 0) * (1 - MEMORY) * MEMORY ** age.clip(0)
    )
    margin = jnp.where(is_low, _SHARPNESS * (level - LIMIT), -9)

    def error(wrongness):  # It grows slowly, since some cases are beyond any rule.
        return jnp.log1p(jax.nn.softplus(wrongness))

    late = sum(cost * error(-margin[:, _EARLIEST_S:by].max(1)) for by, cost in _DEADLINES.items())
    # A little weight on each single second keeps the evidence high while a collapse goes on.
    by_second = jax.nn.softplus(jnp.where(is_collapse[:, None], -1, 1) * log_odds[:, LEAD_S + 4 :])
    errors = jnp.where(is_collapse, late, error(margin.max(1))) + 0.03 * by_second.mean(1)
    size = (weights["inner"] ** 2).sum() + 0.1 * (weights["outer"] ** 2).sum()
    return jnp.average(errors, weights=costs) + _DECAY * size


def _fit_table(names: tuple[str, ...], seed: int, logs: Doubles, *labels: Doubles) -> Doubles:
    rng = np.random.default_rng(seed)
    mean, spread = logs.mean(axis=(0, 1)), logs.std(axis=(0, 1))
    arrays = [jnp.array(each) for each in ((logs - mean) / spread, *labels)]
    signs = np.array([(name in _FOR) - (name in _AGAINST) for name in names])[:, None]
    adam = optax.adam(optax.cosine_decay_schedule(0.03, _N_STEPS))

    @jax.jit
    def step(weights, state, batch, arrays):
        change, state = adam.update(jax.grad(_loss)(weights, *(a[batch] for a in arrays)), state)
        weights = optax.apply_updates(weights, change)
        inner = jnp.where(weights["inner"] * signs < 0, 0, weights["inner"])
        return weights | {"inner": inner, "outer": weights["outer"].clip(0)}, state

    weights = {
        "inner": rng.normal(0, 0.5 / len(names) ** 0.5, (len(names), _N_COLUMNS)),
        "offset": rng.normal(0, 0.3, _N_COLUMNS),
        "outer": abs(rng.normal(0, 0.5, _N_COLUMNS)),
        "constant": -1.0,
    }
    state = adam.init(weights)
    for batch in rng.integers(len(logs), size=(_N_STEPS, _BATCH)):
        weights, state = step(weights, state, batch, arrays)
    inner = np.array(weights["inner"]) / spread[:, None]
    columns = np.vstack([inner, weights["offset"] - mean @ inner, weights["outer"]])
    constant = np.r_[np.zeros(len(names)), 9, weights["constant"]]  # The tanh of 9 is 1.
    return np.column_stack([columns, constant]).astype(float).round(2) + 0.0


def as_source(weights: Weights) -> str:
    def text(table: Doubles, names: tuple[str, ...]) -> str:
        return "\n".join(
            block(each, names) for each in np.hsplit(table, table.shape[1] // (_N_COLUMNS + 1))
        )

    def block(table: Doubles, names: tuple[str, ...]) -> str:
        rows = zip((*names, "offset", "weight"), table, strict=True)
        return "".join(f"{name:22}{''.join(f' {x:5.2f}' for x in row)}\n" for name, row in rows)

    return f'''"""The weights of the evidence. `python -m benchmarks.alarm.fit` writes this file.

Each column is a score: its offset, plus the logarithm of each quantity times that row's number.
The log odds of slowing are the sum of each score's tanh, times its weight. A table in
several blocks is the mean of as many fits.
"""

WITH_REST = """
{text(weights.with_rest, Appearance._fields + Change._fields)}"""

WITHOUT_REST = """
{text(weights.without_rest, Appearance._fields)}"""
'''


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=DATA)
    source = as_source(fit(all_examples(parser.parse_args().data)))
    Path(fitted_weights.__file__).write_text(source, encoding="utf-8")


if __name__ == "__main__":
    main()
