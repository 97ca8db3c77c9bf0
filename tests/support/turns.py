import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def turn_held(turns):
    """A seat stays in its turn meanwhile."""
    began, may_end = threading.Event(), threading.Event()

    def analyse():
        began.set()
        may_end.wait()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(turns.take, analyse)
        assert began.wait(30)
        try:
            yield
        finally:
            may_end.set()
