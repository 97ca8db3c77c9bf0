import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from hypoxia_monitor.monitor.turns import Turns
from tests.support.turns import turn_held
from tests.support.waiting import wait_for

FOR_EVER_S = 600


def test_two_seats_are_analysed_at_a_time_and_other_work_comes_after_all():
    turns, done = Turns(FOR_EVER_S, FOR_EVER_S), []

    def record():
        turns.give_way()
        done.append("disk")

    with ThreadPoolExecutor(4) as pool, turn_held(turns), turn_held(turns):
        for _ in range(3):
            pool.submit(turns.take, lambda: done.append("seat"))
        wait_for(lambda: turns.n_seats == 5, "the seats to queue")
        turns.when_done(lambda: done.append("clients"))
        pool.submit(record)
        done.append("first")
    assert done[:4] == ["first", "seat", "seat", "seat"]
    assert (sorted(done[4:]), turns.n_seats) == (["clients", "disk"], 0)


def test_an_urgent_seat_passes_the_queue():
    turns, done = Turns(FOR_EVER_S, FOR_EVER_S), []
    with ThreadPoolExecutor(3) as pool, turn_held(turns):
        with turn_held(turns):
            for n_seats, name in enumerate(("first", "second", "urgent"), 3):
                pool.submit(turns.take, partial(done.append, name), is_urgent=name == "urgent")
                wait_for(lambda n=n_seats: turns.n_seats == n, "the seat to queue")
        wait_for(lambda: len(done) == 3, "the seats' turns")
    assert done == ["urgent", "first", "second"]


def test_only_an_urgent_seat_is_analysed_while_an_alarm_goes_out(monkeypatch):
    monkeypatch.setattr("hypoxia_monitor.monitor.turns._LONGEST_ALARM_DELIVERY_S", FOR_EVER_S)
    turns, done = Turns(FOR_EVER_S, FOR_EVER_S), []
    turns.alarms_sent.clear()
    with ThreadPoolExecutor(2) as pool:
        pool.submit(turns.take, partial(done.append, "other"))
        wait_for(lambda: turns.n_seats or done, "the other seat to queue")
        pool.submit(turns.take, partial(done.append, "urgent"), is_urgent=True)
        wait_for(lambda: "urgent" in done, "the urgent seat's turn")
        done.append("sent")
        turns.alarms_sent.set()
    assert done == ["urgent", "sent", "other"]


def test_an_alarm_that_never_goes_out_is_waited_for_once():
    turns = Turns(FOR_EVER_S, FOR_EVER_S)
    turns.alarms_sent.clear()
    assert turns.take(turns.alarms_sent.is_set)


def test_nothing_gives_way_to_one_seat_alone():
    turns = Turns(FOR_EVER_S)
    with turn_held(turns):
        thread = threading.Thread(target=turns.give_way, daemon=True)
        thread.start()
        thread.join(30)
        assert not thread.is_alive()


def test_seats_that_hang_in_their_turn_are_waited_for_once_and_no_job_is_done_twice():
    turns, threads = Turns(hung_after_s=FOR_EVER_S), []

    def analyse():
        threads.append(threading.current_thread())
        return turns.n_seats

    turns.take(analyse)
    with turn_held(turns), turn_held(turns):
        turns.hung_after_s = 0.02
        turns.take(analyse)
        turns.hung_after_s = FOR_EVER_S
        wait_for(lambda: not turns.n_seats, "the new threads to be free")
        assert turns.take(analyse) == 1
    wait_for(lambda: not threads[0].is_alive(), "the hung seat's thread to end")
    assert len(threads) == 3


def test_one_seat_that_hangs_is_left_behind_though_the_other_thread_is_free():
    turns = Turns(hung_after_s=0.02)
    with turn_held(turns):
        wait_for(lambda: not turns.take(lambda: turns.n_seats > 1), "a queue without that seat")


def test_a_failure_reaches_its_own_seat_and_no_other():
    turns = Turns(FOR_EVER_S, FOR_EVER_S)
    with ThreadPoolExecutor(2) as pool, turn_held(turns), turn_held(turns):
        turns.when_done(lambda: 1 / 0)
        failing = pool.submit(turns.take, lambda: 1 / 0)
        sound = pool.submit(turns.take, lambda: "epoch")
        wait_for(lambda: turns.n_seats == 4, "the seats to queue")
    with pytest.raises(ZeroDivisionError):
        failing.result()
    assert sound.result() == "epoch"


def test_a_delivery_that_never_ends_keeps_no_seat_waiting():
    turns = Turns(FOR_EVER_S, FOR_EVER_S)
    turns.is_delivering = True
    with ThreadPoolExecutor(1) as pool:
        with turn_held(turns), turn_held(turns):
            second = pool.submit(turns.take, lambda: "epoch")
            wait_for(lambda: turns.n_seats == 3, "the seats to queue")
        assert second.result(30) == "epoch"
