import pytest

from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.selection import Amplifier, NoChoiceError, Selector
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
    selector = Selector("eeg", Amplifier.of(ours))
    selector.note_rivals(ours, [ours, twin])
    with pytest.raises(NoChoiceError, match="another sender"):
        selector.choose([twin])
    assert selector.choose([twin, restart]) == restart


def test_two_streams_with_the_wanted_id_are_listed():
    with pytest.raises(NoChoiceError, match=r"2 streams.*'left'.*'right'"):
        Selector("id").choose([found("1", "id", "left"), found("2", "id", "right")])
