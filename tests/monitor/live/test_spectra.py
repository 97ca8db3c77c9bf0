import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.monitor.hub import Hub
from hypoxia_monitor.monitor.live.spectra import Spectra


def minutes_published(traces):
    """The background thread is busy until all the traces have come."""
    hub, may_start = Hub(), threading.Event()
    with ThreadPoolExecutor(1) as background:
        background.submit(may_start.wait)
        spectra = Spectra("a", hub, background)
        for trace in traces:
            spectra.add(trace)
            spectra.submit()
        may_start.set()
    return [event.start_s / 60 for event in hub.overview(0).missed]


def noise(first_s, end_s, ch_names=("O1", "O2")):
    rng = np.random.default_rng(0)
    return [Trace(s, 250, ch_names, rng.normal(size=(2, 250)), ()) for s in range(first_s, end_s)]


def test_a_thread_that_falls_behind_leaves_out_the_oldest_minutes():
    assert minutes_published(noise(0, 300)) == [2, 3, 4]


def test_a_minute_that_fails_is_logged_and_the_next_is_made(caplog):
    assert minutes_published(noise(0, 60, ("O1", "O2", "C3")) + noise(60, 120)) == [1]
    assert "The spectrum of session a failed" in caplog.text
