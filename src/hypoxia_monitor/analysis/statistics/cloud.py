"""The valid epochs of some stretch of time, as one array for each parameter."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.results import Epoch

Values = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Cloud:
    """Each array is (n_epochs,). Pt is always finite; a missing value elsewhere is NaN."""

    start_s: Values
    pt: Values
    ps: Values
    rsf_ms: Values
    asf: Values
    energy: Values

    @classmethod
    def of(cls, epochs: Iterable[Epoch]) -> Self:
        valid = [epoch for epoch in epochs if epoch.valid and epoch.pt is not None]
        columns = ([getattr(epoch, field.name) for epoch in valid] for field in fields(cls))
        return cls(*(np.array(column, dtype=float) for column in columns))

    @classmethod
    def pooled(cls, clouds: Iterable[Self]) -> Self:
        parts = [cls.of([]), *clouds]
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return self.start_s.size

    def where(self, chosen: NDArray[np.bool_]) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def within(self, spans: Iterable[tuple[float, float]], epoch_s: float) -> Self:
        """The epochs whose middle lies in one of the spans, so that none counts twice."""
        return self.where(in_spans(self.start_s + epoch_s / 2, spans))


def in_spans(times_s: Values, spans: Iterable[tuple[float, float]]) -> NDArray[np.bool_]:
    chosen = np.zeros(times_s.size, dtype=bool)
    for start_s, end_s in spans:
        chosen |= (start_s <= times_s) & (times_s < end_s)
    return chosen


def complete(*columns: Values) -> list[Values]:
    """The columns, without the epochs at which any of them is missing."""
    present = np.isfinite(columns).all(axis=0)
    return [column[present] for column in columns]
