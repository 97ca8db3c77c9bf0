import numpy as np

from hypoxia_monitor.core.judging.passband import PassbandWatch
from tests.support.seconds import powers


def narrow(ratios, was_narrow):
    watch = PassbandWatch()
    halves = (5 * np.square(ratio) for ratio in ratios)
    return [watch.is_narrow(powers(drift=half, slow_delta=half), was_narrow) for half in halves]


def test_a_narrow_band_begins_after_15_s_without_slow_waves_on_either_side():
    assert narrow([0.149] * 15, False) == [False] * 14 + [True]
    assert narrow([1] * 40 + [0.1] * 8, False)[-2:] == [False, True]
    for ratio in (0.151, (0.1, 1), (1, 0.1)):
        assert not any(narrow([ratio] * 15, False))


def test_a_narrow_band_ends_on_a_minute_that_is_well_clear():
    assert narrow([0.226] * 60, True) == [True] * 59 + [False]
    assert all(narrow([0.224] * 60, True))
    assert narrow([0.1] * 90 + [1] * 31, True)[-1] is False
