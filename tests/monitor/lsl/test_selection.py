import pytest

from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.selection import Amplifier, Claims, NoChoiceError, Selector
from hypoxia_monitor.monitor.views import Link


def found(uid, source_id="", name="eeg", host="pc-1"):
    return Found(name, "EEG", source_id, host, uid, 250, 16, False)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (found("1", "serial-7"), found("2", "serial-7", host="pc-2")),
        (found("1"), found("2")),
        (found("1", "-4611686018427387904"), found("2", "2305843009213693951")),
    ],
)
def test_a_restarted_sender_is_taken_again(before, after):
    assert Selector("eeg", Amplifier.of(before)).choose([after]) == after


@pytest.mark.parametrize(
    ("before", "after"),
    [(found("1", "serial-7"), found("2", "serial-8")), (found("1"), found("2", host="pc-2"))],
)
def test_another_amplifier_is_not(before, after):
    with pytest.raises(NoChoiceError) as refusal:
        Selector("eeg", Amplifier.of(before)).choose([after])
    assert refusal.value.link is Link.REPLACED


def test_a_twin_that_ran_beside_ours_is_never_its_restart():
    ours, twin, restart = found("1"), found("2"), found("3")
    selector = Selector("eeg")
    selector.adopt(ours)
    selector.observe([ours, twin])
    assert selector.choose([ours, twin]) == ours
    with pytest.raises(NoChoiceError, match="another sender"):
        selector.choose([twin])
    assert selector.choose([twin, restart]) == restart


def test_one_search_that_spans_a_quick_restart_does_not_condemn_it():
    selector, search = Selector("eeg"), [found("1"), found("2")]
    selector.adopt(found("1"))
    selector.observe(search)
    selector.observe(search)
    assert selector.choose([found("2")]) == found("2")


def test_a_sender_serves_one_seat_even_across_its_restart():
    claims = Claims()
    by_id, by_name = Selector("id", claims=claims), Selector("eeg", claims=claims)
    by_id.choose([found("1", "id")])
    with pytest.raises(NoChoiceError, match="Another seat"):
        by_name.choose([found("2", "id")])
    by_id.release()
    assert by_name.choose([found("2", "id")]).uid == "2"


def test_two_streams_with_the_wanted_id_are_listed():
    with pytest.raises(NoChoiceError, match=r"2 streams.*'left'.*'right'"):
        Selector("id").choose([found("1", "id", "left"), found("2", "id", "right")])
