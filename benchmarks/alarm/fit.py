"""Fit the weights of the evidence, and write them into the product.

uv run --group fit python -m benchmarks.alarm.fit [--data FOLDER]
"""

import argparse
import os
from collections import Counter
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
from joblib import Parallel, delayed

from benchmarks.alarm.cases import ADAPTATION, FADING, GRADUAL, SUDDEN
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

os.environ["PJRT_NPROC"] = "1"  # With more threads, the weights would depend on their number.

SEED = 0
_N_STEPS, _BATCH, _DECAY = 3000, 512, 1e-4
_SCORES_WITH_REST, _SCORES_WITHOUT_REST = 23, 11
# A single fit has blind spots that depend on its random start, so the mean of two is taken.
_STARTS = (1, 28)
_BLOCK = 12  # the columns that fit in a line
# The quantities that can only speak for slowing as they grow, and only against it.
_FOR = {"slow_delta_over_alpha", "delta_rise", "slow_rise", "recent_delta_theta"}
_AGAINST = {"pt", "alpha_rise", "recent_alpha"}
# What an example weighs in the fit with a resting EEG, and in that without. The plainer a case,
# the likelier it is. Sessions lack a resting EEG at their start, when few people have adapted.
_COSTS = {
    "real": (20, 16),
    "eyes opened": (10, 3),
    "blinks": (8, 1),
    ADAPTATION: (4, 1),
    "drowsiness": (6, 3),
    "restlessness": (2.5, 1),
    "one artefact at most": (3, 3),
    "artefacts": (1, 1),
    "gradual decline": (5, 3),
    "clean collapse": (8, 2),
    "collapse": (2, 1.2),
}
# A tug begins just as a sudden collapse does, and a faded EEG looks like the calm after a jolt.
# Weights that learnt either would be late for a collapse, or fooled by restlessness.
_NOT_LEARNT = {"tugs", FADING}
# What it costs to have no alarm by so many seconds into a collapse.
_DEADLINES = {5: 0.3, 8: 0.25, 12: 0.8, 20: 1.2}
_SUDDEN_COST = 1  # of no alarm in the first second that the debounce allows
_EARLIEST_S = 3  # An alarm before this has not seen the collapse.
_SHARPNESS = 10


def all_examples(data: Path) -> list[Example]:
    """A laboratory's cases grow with the square root of its recordings, so that none dominates."""
    paths, patients = waking_paths(data), patient_paths(data)
    sizes = Counter(map(laboratory_of, paths))
    jobs = (
        delayed(examples_of)(
            path, patients, int(500 / sizes[laboratory_of(path)] ** 0.5), [SEED, i]
        )
        for i, path in enumerate(paths)
    )
    return [example for found in Parallel(-1)(jobs) for example in found]


def fit(examples: list[Example]) -> Weights:
    mean = np.hstack([_fit_table(examples, start, has_rest=True) for start in _STARTS])
    mean[-1] = (mean[-1] / len(_STARTS)).round(2)
    return Weights(mean, _fit_table(examples, SEED, has_rest=False))


def _kind(example: Example) -> str:
    if example.during:
        abrupt = "collapse" if example.before else "clean collapse"
        return "gradual decline" if GRADUAL in example.during else abrupt
    if example.before is None:
        return "real"
    if len(example.before) > 1:
        return "artefacts"
    return next((name for name in example.before if name in _COSTS), "one artefact at most")


def _loss(weights: dict, logs, is_judged, is_low, is_collapse, is_sudden):
    """A smooth count of the false alarms and the late ones, after the debounce."""
    outer = jax.nn.softplus(weights["outer"])  # Clipped at 0, a score could drop out for good.
    log_odds = jnp.tanh(logs @ weights["inner"] + weights["offset"]) @ outer + weights["constant"]
    age = np.arange(LEAD_S, LEAD_S + STRETCH_S) - np.arange(LEAD_S + STRETCH_S)[:, None]
    level = (jax.nn.sigmoid(log_odds) * is_judged) @ (
        (age >= 0) * (1 - MEMORY) * MEMORY ** age.clip(0)
    )
    margin = jnp.where(is_low, _SHARPNESS * (level - LIMIT), -9)

    def error(wrongness):  # It grows slowly, since some cases are beyond any rule.
        return jnp.log1p(jax.nn.softplus(wrongness))

    late = sum(cost * error(-margin[:, _EARLIEST_S:by].max(1)) for by, cost in _DEADLINES.items())
    late += is_sudden * _SUDDEN_COST * error(-margin[:, _EARLIEST_S])
    # A little weight on each single second keeps the evidence high while a collapse goes on.
    by_second = jax.nn.softplus(jnp.where(is_collapse[:, None], -1, 1) * log_odds[:, LEAD_S + 4 :])
    errors = jnp.where(is_collapse, late, error(margin.max(1))) + 0.1 * by_second.mean(1)
    return errors.mean() + _DECAY * ((weights["inner"] ** 2).sum() + 0.1 * (outer**2).sum())


def _fit_table(examples: list[Example], seed: int, *, has_rest: bool) -> Doubles:
    columns = WITH_REST if has_rest else WITHOUT_REST
    names = Appearance._fields + (Change._fields if has_rest else ())
    n_scores = _SCORES_WITH_REST if has_rest else _SCORES_WITHOUT_REST
    rows = []
    for each in examples:
        logs, during = each.logs[:, columns], each.during or []
        is_low = logs[LEAD_S:, names.index("pt")] < np.log(each.threshold)
        # Without a low Pt, no evidence alarms.
        if is_low.any() and _NOT_LEARNT.isdisjoint([*(each.before or []), *during]):
            labels = each.is_judged, is_low, bool(during), SUDDEN in during
            rows.append((_COSTS[_kind(each)][0 if has_rest else 1], logs, *labels))
    shares, logs, *labels = map(np.array, zip(*rows, strict=True))
    rng = np.random.default_rng(seed)
    mean, spread = logs.mean(axis=(0, 1), dtype=float), logs.std(axis=(0, 1), dtype=float)
    arrays = [jnp.array(each) for each in ((logs - mean) / spread, *labels)]
    signs = np.array([(name in _FOR) - (name in _AGAINST) for name in names])[:, None]
    adam = optax.adam(optax.cosine_decay_schedule(0.03, _N_STEPS))

    def step(carried, batch):
        weights, state = carried
        change, state = adam.update(jax.grad(_loss)(weights, *(a[batch] for a in arrays)), state)
        weights = optax.apply_updates(weights, change)
        inner = jnp.where(weights["inner"] * signs < 0, 0, weights["inner"])
        return (weights | {"inner": inner}, state), None

    weights = {
        "inner": rng.normal(0, 0.5 / len(names) ** 0.5, (len(names), n_scores)),
        "offset": rng.normal(0, 0.3, n_scores),
        "outer": rng.normal(-0.5, 0.3, n_scores),
        "constant": -1.0,
    }
    batches = rng.choice(len(logs), (_N_STEPS, _BATCH), p=shares / shares.sum())
    (weights, _), _ = jax.lax.scan(step, (weights, adam.init(weights)), batches)
    inner = np.array(weights["inner"]) / spread[:, None]
    columns = np.vstack(
        [inner, weights["offset"] - mean @ inner, jax.nn.softplus(weights["outer"])]
    )
    constant = np.r_[np.zeros(len(names)), 9, weights["constant"]]  # The tanh of 9 is 1.
    return np.column_stack([columns, constant]).astype(float).round(2) + 0.0


def as_source(weights: Weights) -> str:
    def text(table: Doubles, names: tuple[str, ...]) -> str:
        return "\n".join(block(each, names) for each in np.hsplit(table, table.shape[1] // _BLOCK))

    def block(table: Doubles, names: tuple[str, ...]) -> str:
        rows = zip((*names, "offset", "weight"), table, strict=True)
        return "".join(f"{name:22}{''.join(f' {x:5.2f}' for x in row)}\n" for name, row in rows)

    return f'''"""The weights of the evidence. `python -m benchmarks.alarm.fit` writes this file.

Each column is a score: its offset, plus the logarithm of each quantity times that row's number.
The log odds of slowing are the sum of each score's tanh, times its weight. A wide table goes
on in further blocks.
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
