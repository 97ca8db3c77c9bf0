"""Signals in which the companion analyses have a known answer to find."""

import math

import numpy as np

SFREQ = 250
# Each order that Dick and Glazov list, at a flash rate where they saw it: (n, m, rate in Hz).
PAPER_ORDERS = [
    *((1, 1, 12), (1, 2, 4), (1, 3, 6), (2, 1, 10), (3, 1, 18)),
    *((4, 1, 16), (3, 2, 12), (4, 5, 4), (4, 7, 4)),
]


def pink_noise(rng, n_samples, sfreq=SFREQ):
    """Power falls as 1/f above 1 Hz. The standard deviation is 1."""
    slope = np.sqrt(np.fft.rfftfreq(n_samples, 1 / sfreq).clip(1))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(n_samples)) / slope, n_samples)
    return noise / noise.std()


def amplitude_steps(rng, alpha_hz=10, ratio=2, apart_s=(0.4, 1.2), noise=0.3, sfreq=SFREQ):
    """A rhythm that steps between amplitudes 1, `ratio` and its square, and the steps' times."""
    ends_s = np.cumsum(rng.uniform(*apart_s, 101))
    levels = [0]
    while len(levels) < ends_s.size:
        levels.append(rng.choice([0, 2]) if levels[-1] == 1 else 1)
    times_s = np.arange(int(ends_s[-1] * sfreq)) / sfreq
    amplitude = float(ratio) ** np.array(levels)[np.searchsorted(ends_s, times_s)]
    rhythm = amplitude * np.sin(2 * np.pi * alpha_hz * times_s + rng.uniform(0, 2 * np.pi))
    return rhythm + noise * rng.standard_normal(times_s.size), ends_s[:-1]


def oscillators(
    rng, duration_s, coupling, delay_s=0.0, hz=(0.8, 0.68), sfreq=20, jitter=(0.5, 0.3)
):
    """(2, n_samples): noisy phase oscillators, of which row 0 pulls on row 1 after a delay."""
    n_samples, lag = round(duration_s * sfreq), round(delay_s * sfreq)
    steps = [
        2 * np.pi * f / sfreq + sd / math.sqrt(sfreq) * rng.standard_normal(n_samples + lag)
        for f, sd in zip(hz, jitter, strict=True)
    ]
    driver, driven = np.cumsum(steps[0]), [rng.uniform(0, 2 * np.pi)]
    for earlier, step in zip(driver[: n_samples - 1].tolist(), steps[1].tolist(), strict=False):
        driven.append(driven[-1] + step + coupling / sfreq * math.sin(earlier - driven[-1]))
    return np.cos([driver[lag:], driven]) + 0.2 * rng.standard_normal((2, n_samples))


def passed_on(rng, duration_s, delay_s, sfreq=20):
    """(2, n_samples): noise, and the same noise later in as much of its own."""
    n_samples, lag = round(duration_s * sfreq), round(delay_s * sfreq)
    source = rng.standard_normal(n_samples + lag)
    return np.array([source[lag:], source[:n_samples] + rng.standard_normal(n_samples)])


def sharing(rng, duration_s, share, common=None, sfreq=20):
    """(2, n_samples): noise, with a share of its power from a source common to both."""
    noise = rng.standard_normal((3, round(duration_s * sfreq)))
    return np.sqrt(1 - share) * noise[:2] + np.sqrt(share) * (
        noise[2] if common is None else common
    )


def flash_response(rng, response_hz, start_s, duration_s, total_s=12, noise=0.3, sfreq=SFREQ):
    """A wave of amplitude 1 that lasts for a while, in pink noise."""
    times_s = np.arange(round(total_s * sfreq)) / sfreq
    wave = np.cos(2 * np.pi * response_hz * times_s + rng.uniform(0, 2 * np.pi))
    during = (times_s >= start_s) & (times_s < start_s + duration_s)
    return wave * during + noise * pink_noise(rng, times_s.size, sfreq)
