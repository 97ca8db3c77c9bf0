"""The commands, routes, messages, settings and Python names in the user docs are never lost."""

import pytest

from tests.surface.current import breaks, current, documented, released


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


def test_only_what_the_docs_show_is_released():
    surface = {
        "command analyze": {"--out", "--rule:paper", "--unheard-of", "argument0..."},
        "command analyze needs": {"--out"},
        "command unheard-of": {"--out"},
        "message epoch": {"pt:number", "unheard_of:number"},
    }
    assert documented(surface) == {
        "command analyze": {"--out", "--rule:paper", "argument0..."},
        "command analyze needs": {"--out"},
        "message epoch": {"pt:number"},
    }
