"""The structure-function kernel on one thread, beside other ways to compute it."""

import os

# Before NumPy loads its BLAS.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))
os.environ.update(dict.fromkeys(("MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"))

import math
import statistics
import threading
import time
from functools import partial

import numba
import numpy as np
from scipy import signal
from scipy.spatial.distance import pdist

from benchmarks.table import Row, print_table
from hypoxia_monitor.core.indices.structure import parameters, warm_up
from hypoxia_monitor.core.indices.vectors import LANES, add_squared_difference, load, store
from tests.support.epochs import HARD_EPOCHS, exact_parameters

ROUNDS = 60
CHAINS = 12


def eeg_like(n_channels, n_samples=1000):
    rng = np.random.default_rng(0)
    sources = signal.lfilter([1], [1, -0.95], rng.standard_normal((n_channels, n_samples)))
    return rng.standard_normal((n_channels, n_channels)) @ sources


def best_times(*functions, rounds=ROUNDS):
    """Seconds a call. They take turns, so that a busy moment on the machine favours none."""
    repeats = [math.ceil(0.001 / seconds(function, 1)) for function in functions]
    times = [list(map(seconds, functions, repeats)) for _ in range(rounds)]
    return np.min(times, axis=0)


def seconds(function, repeats):
    start = time.perf_counter()
    for _ in range(repeats):
        function()
    return (time.perf_counter() - start) / repeats


def pdist_asymptote(y):
    return pdist(y).mean()


def numpy_all_lags(epoch):
    lags = range(1, epoch.shape[1])
    return [np.linalg.norm(epoch[:, lag:] - epoch[:, :-lag], axis=0).sum() for lag in lags]


def matrix_product_pt(epoch):
    """|a - b|^2 = |a|^2 + |b|^2 - 2 a.b, for all pairs in one float32 product."""
    centred = epoch - epoch.mean(axis=1, keepdims=True)
    y = (centred / np.abs(centred).max()).astype(np.float32)
    n, squares = y.shape[1], (y * y).sum(axis=0)
    ones = np.ones_like(squares)
    distances = np.vstack([-2 * y, squares, ones]).T @ np.vstack([y, ones, squares])
    np.sqrt(np.maximum(distances, 0, out=distances), out=distances)
    return distances.diagonal(1).mean() / (distances.sum() / (n * (n - 1)))


@numba.njit
def registers_only(values, n_rounds):
    """The kernel's subtraction and multiply-add with nothing else: no load, root or store."""
    x = load(values, CHAINS * LANES)
    a, b, c = load(values, 0), load(values, LANES), load(values, 2 * LANES)
    d, e, f = load(values, 3 * LANES), load(values, 4 * LANES), load(values, 5 * LANES)
    g, h, i = load(values, 6 * LANES), load(values, 7 * LANES), load(values, 8 * LANES)
    j, k, m = load(values, 9 * LANES), load(values, 10 * LANES), load(values, 11 * LANES)
    step = add_squared_difference
    for _ in range(n_rounds):
        a, b, c, d = step(a, a, x), step(b, b, x), step(c, c, x), step(d, d, x)
        e, f, g, h = step(e, e, x), step(f, f, x), step(g, g, x), step(h, h, x)
        i, j, k, m = step(i, i, x), step(j, j, x), step(k, k, x), step(m, m, x)
    for index, vector in enumerate((a, b, c, d, e, f, g, h, i, j, k, m)):
        store(values, index * LANES, vector)


def against_peers():
    epoch = eeg_like(16)
    peers = {
        "`pdist(y).mean()`, the asymptote alone": partial(pdist_asymptote, epoch.T.copy()),
        "Plain NumPy, all lags": partial(numpy_all_lags, epoch),
        "float32 matrix product, Pt alone": partial(matrix_product_pt, epoch),
    }
    ours, *others = best_times(partial(parameters, epoch), *peers.values())
    yield Row("All parameters of a 16 x 1000 epoch", f"{ours * 1e3:.3f} ms")
    for name, other in zip(peers, others, strict=True):
        yield Row(name, f"{other * 1e3:.2f} ms, {other / ours:.1f} times ours")


def accuracy():
    ours = product = 0
    for epoch in HARD_EPOCHS.values():
        exact = exact_parameters(epoch)
        ours = max(ours, np.abs(np.divide(parameters(epoch), exact) - 1).max())
        product = max(product, abs(matrix_product_pt(epoch) / exact.pt - 1))
    name = f"Largest relative error on {len(HARD_EPOCHS)} hard epochs"
    yield Row(name, f"{ours:.1e}", "1e-4 or less", ours <= 1e-4)
    yield Row("The same for the matrix product's Pt", f"{product:.1e}")


def share_of_peak():
    n_rounds = 100_000
    peak = partial(registers_only, np.zeros((CHAINS + 1) * LANES, np.float32), n_rounds)
    peak()
    ours_s, peak_s = best_times(partial(parameters, eeg_like(16)), peak)
    ours = 3 * 16 * math.comb(1000, 2) / ours_s / 1e9
    ceiling = 3 * CHAINS * LANES * n_rounds / peak_s / 1e9
    yield Row(f"Arithmetic peak, {LANES} lanes", f"{ceiling:.0f} GFLOP/s")
    measured = f"{ours:.0f} GFLOP/s, {ours / ceiling:.0%}"
    yield Row(
        "Useful arithmetic of the whole call", measured, "60 % or more", ours >= 0.6 * ceiling
    )


def channel_counts():
    for n_channels in (8, 20, 64):
        epoch = eeg_like(n_channels)
        ours, peer = best_times(
            partial(parameters, epoch), partial(pdist_asymptote, epoch.T.copy())
        )
        measured = f"{ours * 1e3:.3f} ms; `pdist` takes {peer / ours:.1f} times that"
        yield Row(f"{n_channels} channels", measured)


def the_minute():
    minute, epoch = partial(parameters, eeg_like(16, 15_000)), partial(parameters, eeg_like(16))
    (minute_s,) = best_times(minute, rounds=5)
    yield Row("A minute's structure function, 16 x 15000", f"{minute_s * 1e3:.0f} ms")
    beside = threading.Thread(target=seconds, args=(minute, 20))
    beside.start()
    waits = []
    while beside.is_alive():
        due = time.perf_counter() + 0.002
        time.sleep(0.002)
        epoch()
        waits.append(time.perf_counter() - due)
    # Were the GIL held, an epoch would wait for the whole minute.
    typical = statistics.median(waits)
    yield Row(
        "An epoch while another thread computes minutes",
        f"median {typical * 1e3:.2f} ms, longest {max(waits) * 1e3:.1f} ms",
        "median under a tenth of the minute",
        typical < minute_s / 10,
    )


def main():
    warm_up()
    parts = (against_peers, accuracy, share_of_peak, channel_counts, the_minute)
    print_table(row for part in parts for row in part())
