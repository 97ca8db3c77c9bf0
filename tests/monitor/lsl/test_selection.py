from dataclasses import replace
from types import SimpleNamespace

import pytest

from hypoxia_monitor.monitor.lsl import selection
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.selection import Amplifier, Claims, NoChoiceError, Selector
from hypoxia_monitor.monitor.models.views import Link


def found(uid, source_id="", name="eeg", host="pc-1"):
    return Found(name, "EEG", source_id, host, uid, 250, 16, False)


def connected_to(sender, **options):
    selector = Selector("eeg", **options)
    selector.adopt(selector.choose([sender]))
    return selector


def refusal(selector, streams):
    with pytest.raises(NoChoiceError) as refused:
        selector.choose(streams)
    assert "'eeg'" in str(refused.value)
    return refused.value.connection.state


def restarted(selector, **options):
    return Selector("eeg", selector.amplifier, **options)


@pytest.mark.parametrize(
    ("before", "after"),
    [(found("1", "serial-7"), found("2", "serial-7", host="pc-2")), (found("1"), found("2"))],
)
def test_a_restarted_sender_is_taken_again(before, after):
    assert connected_to(before).choose([found("9", "other"), after]) == after


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (found("1", "serial-7"), found("2", "serial-8")),
        (found("1", "123456789012345"), found("2", "123456789012346")),
        (found("1"), found("2", host="pc-2")),
    ],
)
def test_another_amplifier_is_not_until_it_is_confirmed(before, after):
    selector = connected_to(before)
    assert refusal(selector, [after]) is Link.REPLACED
    assert selector.confirm() == after
    assert selector.confirm() is None
    assert selector.choose([after]) == after
    assert refusal(selector, [before]) is Link.REPLACED


def test_an_amplifier_that_an_older_release_stored_is_recognised():
    assert Selector("eeg", Amplifier("id", "")).choose([found("1", "id")]).uid == "1"


def test_only_the_eeg_must_be_a_signal():
    signal, markers = found("1"), replace(found("2"), sfreq=0, is_text=True)
    assert Selector("eeg", is_for_eeg=True).choose([markers, signal]) == signal
    assert Selector("eeg").choose([markers]) == markers


@pytest.mark.parametrize(
    ("n_others", "words"),
    [(0, "LSL. Start"), (2, "Found: '0', '1'. Start"), (8, "'7'. Start"), (10, "'7' and 2 more.")],
)
def test_other_streams_are_suggested_only_until_the_first_connection(n_others, words):
    others = [found(str(n), name=str(n)) for n in range(n_others)]
    with pytest.raises(NoChoiceError, match="--lab-network") as refused:
        Selector("eeg").choose(others)
    assert words in str(refused.value)
    with pytest.raises(NoChoiceError, match=r"is lost\. Check its device, cable and LSL program.$"):
        connected_to(found("a")).choose(others)


def test_a_confirmation_is_only_for_the_sender_that_is_on_offer():
    selector = connected_to(found("1", "serial-7"))
    assert selector.confirm() is None
    assert refusal(selector, [found("2", "serial-8")]) is Link.REPLACED
    assert refusal(selector, []) is Link.SEARCHING
    assert selector.confirm() is None
    assert refusal(selector, [found("2", "serial-8")]) is Link.REPLACED


@pytest.mark.parametrize("source_id", ["", "shared"])
def test_once_a_twin_has_run_beside_ours_no_restart_is_trusted(source_id):
    ours, twin, restart = (found(uid, source_id) for uid in "123")
    selector = connected_to(ours)
    selector.observe([ours, twin])
    assert selector.choose([ours, twin]) == ours
    for each in (selector, restarted(selector)):
        each.adopt(each.choose([ours]))
        assert refusal(each, [twin]) is refusal(each, [restart]) is Link.REPLACED
    selector.confirm()
    assert selector.choose([twin, restart]) == restart
    assert refusal(selector, [twin]) is Link.REPLACED


@pytest.mark.parametrize("was_connected", [False, True])
def test_twins_that_come_together_are_remembered(was_connected):
    selector = connected_to(found("0")) if was_connected else Selector("eeg")
    assert refusal(selector, [found("1"), found("2")]) is Link.REFUSED
    if not was_connected:
        selector.adopt(selector.choose([found("1")]))
    assert refusal(selector, [found("2")]) is Link.REPLACED


def test_a_namesake_with_an_id_of_its_own_is_no_twin():
    ours, other, selector = found("1"), found("2", "other"), Selector("eeg")
    assert refusal(selector, [ours, other]) is Link.REFUSED
    selector.adopt(selector.choose([ours]))
    for _ in range(3):
        selector.observe([ours, other])
    assert selector.choose([found("3"), other]).uid == "3"


def test_after_the_monitor_was_off_only_an_id_or_the_same_run_is_trusted():
    assert restarted(connected_to(found("1", "id"))).choose([found("2", "id")]).uid == "2"
    selector = restarted(connected_to(found("1")))
    assert refusal(selector, [found("2")]) is Link.REPLACED
    assert selector.choose([found("1")]).uid == "1"


def test_half_an_hour_without_samples_needs_confirming_also_after_a_restart(monkeypatch):
    now, ours = [0.0], found("1", "id")
    monkeypatch.setattr(selection, "uptime", lambda: now[0])
    monkeypatch.setattr(selection, "time", SimpleNamespace(time=lambda: now[0] + 10**9))
    selector = connected_to(ours, is_for_eeg=True)
    for now[0] in (5000.0, 6800.0):
        assert selector.note_samples()
    now[0] = 8601.0
    assert not selector.note_samples()
    for each in (selector, restarted(selector)):
        assert refusal(each, [ours]) is Link.REPLACED
    selector.confirm()
    assert selector.choose([ours]) == ours
    now[0] = 11000.0
    assert not selector.note_samples()


def test_a_stream_that_the_operator_names_anew_is_taken_and_frees_the_old():
    claims = Claims()
    selector = connected_to(found("1", "a"), claims=claims)
    assert refusal(selector, [found("3", "c")]) is Link.REPLACED
    selector.turn_to("other")
    assert selector.confirm() is None
    assert Selector("eeg", claims=claims).choose([found("1", "a")]).uid == "1"
    assert selector.choose([found("2", "b", "other")]).uid == "2"


def test_one_search_that_spans_a_quick_restart_does_not_condemn_it():
    selector, search = Selector("eeg"), [found("1"), found("2")]
    selector.adopt(found("1"))
    selector.observe(search)
    selector.observe(search)
    selector.adopt(selector.choose([found("2")]))
    selector.observe([found("2")])
    assert selector.choose([found("3")]) == found("3")


def test_a_sender_serves_one_chair_even_across_its_restart():
    claims = Claims()
    by_id, by_name = Selector("id", claims=claims), Selector("eeg", claims=claims)
    by_id.choose([found("1", "id")])
    assert refusal(by_name, [found("2", "id")]) is Link.REFUSED
    by_name.release()
    by_id.release()
    assert by_name.choose([found("2", "id")]).uid == "2"


def test_a_name_counts_before_another_streams_id():
    assert Selector("eeg").choose([found("1", "eeg", "other"), found("2")]).uid == "2"


def test_two_streams_with_the_wanted_id_are_listed():
    with pytest.raises(NoChoiceError, match=r"2 streams answer to 'id'.*'left'.*'right'"):
        Selector("id").choose([found("1", "id", "left"), found("2", "id", "right")])


@pytest.mark.parametrize("name", ["a.1-Markers", "a.1 markers", "a.1_MARKERS", "a.1Markers"])
def test_only_a_side_streams_suffix_may_be_spelt_otherwise(name):
    others = [found("2", name=other) for other in ("A.1-markers", "ab1-markers", "a.1-markers2")]
    assert Selector("a.1-markers").choose([*others, found("1", name=name)]).uid == "1"
    assert Selector("a-vitals").choose([found("1", name="a Vitals")]).uid == "1"
    assert refusal(Selector("eeg"), [found("1", name="EEG")]) is Link.SEARCHING


@pytest.mark.parametrize("n_searches", [0, 1, 2])
def test_a_marker_stream_is_taken_from_whoever_has_its_name_until_two_have(n_searches):
    ours, other = found("1", "run-1"), found("2", "run-2")
    selector = connected_to(ours, takes_any_sender=True)
    for _ in range(n_searches):
        selector.observe([ours, other])
    if n_searches < 2:
        assert selector.choose([other]) == other
    else:
        assert refusal(selector, [other]) is Link.REPLACED


def test_impedances_under_the_eegs_name_are_passed_over_or_left_to_be_refused():
    impedances, eeg = replace(found("1"), content_type="Impedance"), found("2")
    assert Selector("eeg", is_for_eeg=True).choose([impedances, eeg]) == eeg
    assert Selector("eeg", is_for_eeg=True).choose([impedances]) == impedances


@pytest.mark.parametrize("name", ["eeg-markers", "eeg-vitals"])
def test_a_stream_named_after_two_eegs_is_taken_only_if_it_was_ours_before(name):
    ours, theirs = (found(uid, f"side-{uid}", name) for uid in "12")
    one = [found("3", "amp-1"), found("4", name="other"), replace(found("5"), is_text=True)]
    two = [*one, found("6", "amp-2")]
    selector = Selector(name, takes_any_sender=True)
    with pytest.raises(
        NoChoiceError, match=r"2 streams answer to 'eeg': .*amp-1.*amp-2"
    ) as refused:
        selector.choose([*two, theirs])
    assert refused.value.connection.state is Link.REFUSED
    selector.adopt(selector.choose([*one, ours]))
    assert selector.choose([*two, ours]) == ours
