import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from hypoxia_monitor.monitor.turns import Turns
from tests.support.waiting import wait_for

FOR_EVER_S = 600


def test_seats_are_analysed_one_at_a_time_and_other_work_comes_after_all():
    turns, done = Turns(FOR_EVER_S, FOR_EVER_S), []

    def analyse():
        with turns.take():
            done.append("seat")

    def record():
        turns.give_way()
        done.append("disk")

    with ThreadPoolExecutor(4) as pool, turns.take():
        for _ in range(3):
            pool.submit(analyse)
        wait_for(lambda: turns.n_seats == 4, "the seats to queue")
        pool.submit(record)
        done.append("first")
    assert (done, turns.n_seats) == (["first", "seat", "seat", "seat", "disk"], 0)


def test_nothing_gives_way_to_one_seat_alone():
    turns = Turns(FOR_EVER_S)
    with turns.take():
        thread = threading.Thread(target=turns.give_way, daemon=True)
        thread.start()
        thread.join(30)
        assert not thread.is_alive()


def test_a_seat_that_hangs_in_its_turn_is_waited_for_once():
    turns = Turns(hung_after_s=0.02)
    with ExitStack() as hung:
        hung.enter_context(turns.take())
        with turns.take():
            pass
        turns.hung_after_s = FOR_EVER_S
        with turns.take():
            assert turns.n_seats == 1
    assert turns.n_seats == 0
