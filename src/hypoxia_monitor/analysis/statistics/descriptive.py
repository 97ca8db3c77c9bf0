"""Location and spread of a parameter, and the histograms of Trifonov and Panasevich (2022)."""

from dataclasses import dataclass

import numpy as np

from hypoxia_monitor.analysis.statistics.cloud import Values, complete

# Bins are centred on multiples of their width, as the paper's modes (0.33, 0.42) show.
BIN_WIDTH = 0.03


@dataclass(frozen=True)
class Description:
    """mode: the centre of the fullest bin, which suits Pt and Ps. cv: SD over mean."""

    n: int
    mean: float
    sd: float
    cv: float
    median: float
    mode: float


@dataclass(frozen=True, eq=False)
class Histogram:
    """pt, ps: centres of the bins. shares: (len(ps), len(pt)), summing to 1."""

    pt: Values
    ps: Values
    shares: Values

    @property
    def mode(self) -> tuple[float, float]:
        row, column = np.unravel_index(self.shares.argmax(), self.shares.shape)
        return float(self.pt[column]), float(self.ps[row])


def describe(values: Values) -> Description | None:
    """Of a positive parameter. None for fewer than two values."""
    (values,) = complete(values)
    if values.size < 2:
        return None
    mean, sd = float(values.mean()), float(values.std(ddof=1))
    bins, counts = np.unique(np.rint(values / BIN_WIDTH), return_counts=True)
    mode = float(bins[counts.argmax()] * BIN_WIDTH)
    return Description(values.size, mean, sd, sd / mean, float(np.median(values)), mode)


def median(values: Values) -> float | None:
    (values,) = complete(values)
    return float(np.median(values)) if values.size else None


def plane_histogram(pt: Values, ps: Values) -> Histogram | None:
    pt, ps = complete(pt, ps)
    if not pt.size:
        return None
    across, up = _centres(pt), _centres(ps)
    edges = [np.append(axis, axis[-1] + BIN_WIDTH) - BIN_WIDTH / 2 for axis in (up, across)]
    return Histogram(across, up, np.histogram2d(ps, pt, bins=edges)[0] / pt.size)


def serial_correlation(groups: list[Values]) -> float | None:
    """Correlation of each value with the next, about the mean of its own group."""
    present = (complete(group)[0] for group in groups)
    residuals = [group - group.mean() for group in present if group.size > 1]
    total = sum(float(part @ part) for part in residuals)
    return sum(float(part[1:] @ part[:-1]) for part in residuals) / total if total else None


def _centres(values: Values) -> Values:
    """With an empty bin on either side."""
    first, last = round(values.min() / BIN_WIDTH), round(values.max() / BIN_WIDTH)
    return np.arange(first - 1, last + 2, dtype=float) * BIN_WIDTH
