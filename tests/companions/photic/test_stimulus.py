import numpy as np
import pytest

from hypoxia_monitor.companions.photic.maths.stimulus import Train, pulse_times, trains_in


def test_the_light_is_the_papers_sum_of_gaussians():
    train, times_s = Train.regular(18, 1, 2), np.arange(1000) / 250
    expected = np.exp(-((times_s[:, None] - train.times_s) ** 2) / (4 * 0.01**2)).sum(axis=1)
    np.testing.assert_allclose(train.light(times_s), expected, atol=1e-9)


@pytest.mark.parametrize(("rest", "pulse"), [(0, 5), (255, 0)])
def test_trains_are_read_from_a_trigger_line_of_either_polarity(rest, pulse):
    sent = [Train.regular(4, 1, 8), Train.regular(18, 12, 8), Train.regular(6, 20.3, 5)]
    line = np.full(30 * 250, float(rest))
    line[np.round(np.concatenate([[0.2], *(t.times_s for t in sent)]) * 250).astype(int)] = pulse
    found = trains_in(pulse_times(line, 250))
    assert [t.rate_hz for t in found] == pytest.approx([4, 18, 6], abs=0.01)
    assert [t.start_s for t in found] == pytest.approx([1, 12, 20.3], abs=0.004)
    assert [t.duration_s for t in found] == pytest.approx([8, 8, 5], abs=0.01)


def test_a_long_train_is_split_without_losing_a_flash():
    pieces = Train.regular(10, 5, 300).split(120)
    assert [(each.start_s, each.end_s) for each in pieces] == [(5, 105), (105, 205), (205, 305)]


def test_a_silent_line_has_no_trains():
    assert trains_in(pulse_times(np.zeros(1000), 250)) == []
