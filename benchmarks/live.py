"""From the last sample of an epoch or alarm, pushed into LSL, to its arrival at a client."""

import tempfile
import time
from importlib.util import find_spec

import numpy as np

from benchmarks.load.rig import lsl_oximeter, measure, whole_rig
from benchmarks.outside import REFERENCE, skipped
from benchmarks.table import Row, print_table
from hypoxia_monitor.monitor.models.fields import MOST_CHAIRS
from tests.support.service import Process, service_process


def p99(measured):
    return np.nanpercentile(measured.latencies_ms, 99)


def spread(measured):
    median, count = np.nanmedian(measured.latencies_ms), len(measured.latencies_ms)
    return f"median {median:.1f} ms, 99 % {p99(measured):.1f} ms ({count} arrivals)"


def cost(measured):
    return f"{measured.cpu_share:.1%} of a core, {measured.megabytes:.0f} MB"


def why_no_peer():
    if not find_spec("mne_lsl"):
        return Row("MNE-LSL loop", "not run: it needs mne-lsl")
    return None if REFERENCE.exists() else skipped("MNE-LSL loop", REFERENCE)


def chamber(n_chairs, n_clients, seconds=72, rig=lsl_oximeter):
    """It lasts until all chairs have been calibrated, and have had their first spectrum."""
    no_peer = why_no_peer()
    ours, peer, n_missed, n_lost = measure(
        n_chairs, n_clients, seconds, with_peer=not no_peer, rig=rig
    )
    load = f"Chairs: {n_chairs}; clients: {n_clients}{'; the whole rig' * (rig is whole_rig)}"
    yield Row(load, f"{spread(ours)}; {cost(ours)}")
    lost = f"{n_lost}, {n_missed}"
    yield Row("Samples, and epochs at clients, lost", lost, "0", not n_lost + n_missed)
    if no_peer:
        yield no_peer
        return
    yield Row("MNE-LSL loop", f"{spread(peer)}; {cost(peer)}")
    for figure, ratio, most in (
        ("Our 99th percentile over its", p99(ours) / p99(peer), 0.5),
        ("Our processor time over its", ours.cpu_share / peer.cpu_share, 0.75),
    ):
        target = (f"{most} at most", ratio <= most) if n_chairs > 1 else ()
        yield Row(figure, f"{ratio:.2f}", *target)


def alarms(n_collapses=16, n_clients=100):
    found = measure(32, n_clients, 124, n_collapses=n_collapses).ours.alarm_latencies_ms
    words = f"median {np.median(found):.1f} ms, worst {found.max():.1f} ms ({len(found)} arrivals)"
    is_met = len(found) == n_collapses * n_clients
    return Row("32 chairs, 100 clients, reports and review: alarms", words, "all arrive", is_met)


def saturation():
    """At the most chairs and clients that the service admits, ever faster until it falls behind."""
    for speed in (2, 4, 8, 16):
        ours, _, n_missed, n_lost = measure(MOST_CHAIRS, 200, 24, speed)
        words = f"99 % {p99(ours):.0f} ms; {cost(ours)}; lost {n_lost}, {n_missed}"
        yield Row(f"{MOST_CHAIRS} chairs, 200 clients, {speed} x real time", words)
        if p99(ours) > 1000 or n_missed or n_lost:
            return


def losing_the_sender(n_rounds=5):
    alarm_s, resume_s = [], []
    with (
        tempfile.TemporaryDirectory() as folder,
        service_process(folder, "--stream", "chair") as api,
        api.listen() as events,
    ):
        events.wait("alarm", kind="no_data", state="active")
        for count in range(1, n_rounds + 1):
            started_at = time.monotonic()
            with Process("simulate", "--name", "chair"):
                events.wait("alarm", count, kind="no_data", state="cleared")
                resume_s.append(time.monotonic() - started_at)
                events.wait("epoch", len(events.of("epoch")) + 1)
                killed_at = time.monotonic()
            events.wait("alarm", count + 1, kind="no_data", state="active")
            alarm_s.append(time.monotonic() - killed_at)
    return [
        Row("Sender killed, to no_data", f"{max(alarm_s):.2f} s at worst", "3 s", max(alarm_s) < 3),
        Row("Sender started, to monitoring", f"{max(resume_s):.2f} s at worst"),
    ]


def main():
    chambers = [*chamber(1, 1), *chamber(12, 12), *chamber(12, 12, rig=whole_rig)]
    chambers += chamber(32, 100)
    print_table([*chambers, alarms(), *losing_the_sender()])
    print_table(saturation())
