import numpy as np
import pytest

from hypoxia_monitor.core.timing.freshness import Freshness
from hypoxia_monitor.monitor.live.fault_causes import (
    DataWatch,
    Flow,
    monitor_fault,
    recording_failed,
    why_missing,
)
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.models.views import Connection, Link
from hypoxia_monitor.monitor.task import Failures

CONNECTED = Connection(state=Link.CONNECTED)


def judge(age_at, seconds, step_s=0.5):
    freshness, verdicts, too_fast = Freshness(), [], False
    for now in np.arange(0, seconds, step_s):
        verdicts.append(freshness.is_fresh(age_at(now), now))
        too_fast |= freshness.too_fast
    return verdicts, too_fast


def test_no_data_is_due_two_seconds_after_the_last_fresh_sample():
    assert DataWatch(0).no_data(101.9, Flow(100, 100, 100), CONNECTED) is None
    assert "sends no samples" in DataWatch(0).no_data(102.0, Flow(100, 100), CONNECTED)
    assert "Only old samples" in DataWatch(0).no_data(102.0, Flow(101.9, 100), CONNECTED)


def test_a_sender_of_long_chunks_is_given_that_much_longer():
    flow = Flow(100, 100, 100, patience_s=1.5)
    assert [bool(DataWatch(0).no_data(now, flow, CONNECTED)) for now in (103.4, 103.5)] == [0, 1]


def test_a_trickle_of_samples_is_no_data_but_a_return_after_silence_is_not():
    watch = DataWatch(0)
    assert watch.no_data(107.9, Flow(107, 107, judged_at=100), CONNECTED) is None
    assert watch.no_data(107.9, Flow(107, 107, judged_at=100, speed=50), CONNECTED) is None
    assert "Too few" in watch.no_data(108.0, Flow(107, 107, judged_at=100), CONNECTED)
    assert watch.no_data(108.0, Flow(107, 107, judged_at=100, speed=0.1), CONNECTED) is None
    assert "sends no samples" in watch.no_data(200, Flow(107, 107, judged_at=100), CONNECTED)
    assert watch.no_data(200.2, Flow(200.1, 200.1, judged_at=100), CONNECTED) is None


def test_a_new_session_has_a_moment_to_connect():
    assert DataWatch(100).no_data(103.9, Flow(), Connection()) is None
    assert "not been found" in DataWatch(100).no_data(104, Flow(), Connection())
    assert DataWatch(0).no_data(4.0, Flow(), Connection(detail="Not found")) == "Not found"


def test_a_failure_and_a_failing_disk_are_put_into_words():
    sound, failed = Failures("sound", lambda: 0), Failures("failed", lambda: 0)
    assert sound.attempt(dict) and not failed.attempt({}.pop, "key")
    assert monitor_fault(sound.recent()) is None
    assert "KeyError" in monitor_fault(failed.recent())
    assert recording_failed(None) is None
    assert all(words in recording_failed("full") for words in ("disk: full", "Free some space"))


def test_the_ports_are_blamed_only_for_a_stream_that_is_not_found():
    assert "32 ports" in why_missing("cause", Connection(), is_crowded=True)
    assert why_missing(None, Connection(), is_crowded=True) is None
    assert (
        why_missing("cause", Connection(), False)
        == why_missing("cause", CONNECTED, True)
        == "cause"
    )
    assert why_missing("cause", Connection(state=Link.REPLACED, detail="whose"), True) == "whose"


def test_a_sample_two_seconds_old_is_stale():
    assert [Freshness().is_fresh(age_s, now=9) for age_s in (1.9, 2.0, 2.9)] == [True, False, False]


def test_a_first_sample_older_than_any_backlog_is_on_a_clock_of_its_own():
    assert [Freshness().is_fresh(age_s, now=9) for age_s in (400, 400.1)] == [False, True]


def test_stamps_that_go_back_twice_are_forgiven_both():
    verdicts, _ = judge(lambda now: 5 * (now >= 30) + 5 * (now >= 32), 60, step_s=1)
    assert verdicts == [True] * 30 + [False] * 6 + [True] * 24


@pytest.mark.parametrize("drift", [1e-4, -1e-4])
@pytest.mark.parametrize("own_clock", [0, 1e6, -1.8e9])
def test_a_drifting_or_foreign_clock_stays_fresh_all_day(drift, own_clock):
    verdicts, too_fast = judge(lambda now: own_clock + drift * now, 12 * 3600, step_s=2)
    assert all(verdicts)
    assert not too_fast


@pytest.mark.parametrize("own_clock", [0, 1e6, -1.8e9])
def test_a_backlog_is_stale_until_it_is_worked_off(own_clock):
    verdicts, too_fast = judge(
        lambda now: own_clock + np.clip(now - 97.5, 0, 10) * (now < 700), 800, 1
    )
    assert verdicts == [True] * 100 + [False] * 600 + [True] * 100
    assert not too_fast


@pytest.mark.parametrize("own_clock", [0, -1.8e9])
@pytest.mark.parametrize(("back_s", "doubt_s"), [(1, 0), (5, 4), (1700, 30), (3600, 0)])
def test_stamps_that_go_back_are_trusted_once_they_cannot_be_repeats(own_clock, back_s, doubt_s):
    verdicts, too_fast = judge(lambda now: own_clock + back_s * (now >= 30), 90, step_s=1)
    assert verdicts == [True] * 30 + [False] * doubt_s + [True] * (60 - doubt_s)
    assert not too_fast


@pytest.mark.parametrize("own_clock", [0, -1.8e9])
def test_one_wild_stamp_changes_nothing(own_clock):
    assert judge(lambda now: own_clock - 1e4 * (now == 30), 90) == ([True] * 180, False)


@pytest.mark.parametrize("own_clock", [0, -1.8e9])
@pytest.mark.parametrize("ahead_s", [3, 7200])
def test_a_leap_ahead_is_no_wrong_rate_and_hides_no_later_backlog(own_clock, ahead_s):
    def age_at(now):
        return own_clock - ahead_s * (now >= 30) + np.clip(now - 57.5, 0, 10)

    assert judge(age_at, 90, step_s=1) == ([True] * 60 + [False] * 30, False)


def test_stamps_that_outrun_the_clock_show_a_wrong_rate():
    assert judge(lambda now: -0.2 * now, 20.5)[1]
    assert not judge(lambda now: -0.04 * now, 60)[1]
    assert not judge(lambda now: -3, 60)[1]
    assert not judge(lambda now: -1.5, 60)[1]


def test_session_time_follows_the_samples_and_runs_on_without_them():
    now = [50.0]
    time = SessionTime(lambda: now[0])
    time.offset = 40.0
    time.follow(time_s=3.0, sender_stamp=10.0, arrived_at=50.0)
    now[0] = 57.0
    assert time.now_s() == 10.0
    assert time.time_of(49.5) == 2.5
    assert time.stamp_of(2.5) == 49.5
    assert time.time_of(1.8e9) == 10.0
