from types import SimpleNamespace

import pytest

from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.monitor.live.unmarked_exposure import UnmarkedExposure
from hypoxia_monitor.monitor.models.views import Span

BASELINE = SimpleNamespace(phase=Phase.BASELINE, last_exposure=None)
EXPOSURE = SimpleNamespace(phase=Phase.EXPOSURE, last_exposure=None)
RECOVERY = SimpleNamespace(phase=Phase.RECOVERY, last_exposure=Span(start_s=-600, end_s=0))


@pytest.mark.parametrize(
    ("view", "spo2", "first_s"),
    [
        (BASELINE, [98] * 10 + [89] * 10, 15),
        (BASELINE, [98] * 10 + [90] * 100, None),
        (BASELINE, [98] * 10 + [70] * 5 + [98] * 10, None),  # a moved finger
        (BASELINE, [98] * 10 + [85] + [None] * 10, 15),
        (BASELINE, [89] * 10 + [84] * 100 + [82] * 10, 115),  # a lab at altitude
        (BASELINE, [79] * 10, 5),  # The gas was on from the start.
        (EXPOSURE, [98] * 10 + [60] * 200, None),
        (RECOVERY, [60] * 100 + [95] * 100, None),
        (RECOVERY, [60] * 200, 125),
    ],
)
def test_when_spo2_shows_that_the_gas_is_on(view, spo2, first_s):
    watch = UnmarkedExposure()
    asked_s = [time_s for time_s, each in enumerate(spo2) if watch.cause(view, each, time_s)]
    assert min(asked_s, default=None) == first_s
