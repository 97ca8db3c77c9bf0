"""Commands, routes, messages, settings and Python names may be added to, but never lost."""

import pytest

from tests.surface.current import breaks, current, released


def test_all_that_was_released_is_still_there():
    assert breaks(released(), current()) == []


@pytest.mark.parametrize(
    ("new", "found"),
    [
        ({"f": {"a", "b", "c"}, "f needs": {"a"}, "g": {"x"}, "g needs": {"x"}}, []),
        ({"f": {"a", "b"}}, []),
        ({"f": {"a"}, "f needs": {"a"}}, ["f lost b"]),
        ({"f": {"a", "b"}, "f needs": {"a", "b"}}, ["f needs b"]),
        ({}, ["f is gone"]),
    ],
)
def test_a_loss_or_a_new_demand_is_a_break_and_an_addition_is_not(new, found):
    assert breaks({"f": {"a", "b"}, "f needs": {"a"}}, new) == found
