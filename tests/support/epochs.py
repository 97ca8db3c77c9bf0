"""Epochs that strain float32 arithmetic, and their parameters straight from the definitions."""

import numpy as np
from scipy import signal, stats
from scipy.spatial.distance import pdist, squareform

from hypoxia_monitor.core.indices.structure import Parameters


def autoregressive(rho, n_channels=16, n_samples=1000, seed=0):
    noise = np.random.default_rng(seed).standard_normal((n_channels, n_samples + 500))
    return signal.lfilter([1], [1, -rho], noise)[:, 500:]


def exact_curve(epoch):
    """The structure function at lags 0 to n_samples // 2, and its asymptote, in float64."""
    distances = pdist(epoch.T)
    square = squareform(distances)
    curve = [square.diagonal(lag).mean() for lag in range(epoch.shape[1] // 2 + 1)]
    return np.array(curve), distances.mean()


def exact_parameters(epoch, sfreq=250):
    n_channels, n_samples = epoch.shape
    centred = epoch - epoch.mean(axis=1, keepdims=True)
    # Singular values keep the digits that forming the covariance would lose.
    y = centred / stats.gmean(np.linalg.svd(centred, compute_uv=False) / np.sqrt(n_samples))
    curve, asf = exact_curve(y)
    above = np.flatnonzero(curve >= 0.7 * asf)[:1]
    lags = [np.interp(0.7 * asf, curve[lag - 1 : lag + 1], [lag - 1, lag]) for lag in above]
    rsf_ms = lags[0] / sfreq * 1000 if lags else None
    noise_asf = np.sqrt(2) * stats.chi(n_channels).mean()
    return Parameters(curve[1] / asf, noise_asf / asf, rsf_ms, asf, np.mean(y**2))


def _hard_epochs():
    eeg, time = autoregressive(0.95), np.arange(1000)
    rng = np.random.default_rng(1)
    rotation = stats.ortho_group.rvs(16, random_state=rng)
    one_channel = np.eye(16)[:, :1]
    return {
        "offsets of 1e8": eeg + rng.uniform(-1e8, 1e8, (16, 1)),
        "condition number 1e10": rotation * np.logspace(0, -5, 16) @ eeg,
        "one channel 1e6 times the others": eeg * (1 + 1e6 * one_channel),
        "a spike of 1e7 on one channel": eeg + 1e7 * one_channel * (time == 400),
        "a spike of 1e6 on all channels": eeg + 1e6 * (time == 0),
        "a step of 1e5": eeg + 1e5 * one_channel * (time > 300),
        "a drift of 1e5": eeg + 100 * one_channel * time,
        "one slow wave": eeg + 1e4 * rotation[:, :1] * np.sin(time / 200),
        "values near 1e-30": eeg * 1e-30,
        "values near 1e30": eeg * 1e30,
    }


HARD_EPOCHS = _hard_epochs()
