import threading
from contextlib import contextmanager


@contextmanager
def turn_held(turns):
    """A seat stays in its turn meanwhile, and so takes one of the threads."""
    began, may_end = threading.Event(), threading.Event()

    def analyse():
        began.set()
        may_end.wait()

    threading.Thread(target=turns.take, args=[analyse], daemon=True).start()
    assert began.wait(30)
    try:
        yield
    finally:
        may_end.set()
