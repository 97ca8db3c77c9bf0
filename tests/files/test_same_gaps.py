"""One signal with bursts, jitter and known losses, as a stream and as each kind of stamped file."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.xdf.session_file import SessionFile
from tests.support.amplifier import Amplifier
from tests.support.piping import rest, run, source
from tests.support.waiting import wait_for
from tests.support.xdf import HEADER, ForeignFile

SFREQ, SECONDS, SEEDS = 250, 50, range(6)
EEG = np.round(rest(SECONDS)[:8], 2)


def transmission(seed, is_counted):
    """The indices of the samples that arrive, their stamps, and the losses in seconds."""
    rng = np.random.default_rng(seed)
    longest = rng.choice([1, 12, 60, 125])
    sizes = rng.integers(1 if rng.random() < 0.5 else longest, longest + 1, SECONDS * SFREQ)
    edges = np.cumsum(sizes)
    edges = edges[edges <= SECONDS * SFREQ]
    # Stamps show only a loss that is longer than their jitter; a counter shows any.
    least_s = 0.03 if is_counted else 0.5
    lost, losses = np.zeros(edges[-1], bool), []
    for at_s in rng.uniform([7, 22, 37], [12, 27, 42])[rng.random(3) < 0.7]:
        first = edges[np.searchsorted(edges, at_s * SFREQ)]
        stop = edges[np.searchsorted(edges, first + rng.uniform(least_s, 3) * SFREQ)]
        lost[first:stop] = True
        losses.append((first / SFREQ, (stop - first) / SFREQ))
    kept = np.flatnonzero(~lost)
    chunk = np.searchsorted(edges, kept, side="right")
    delays = rng.exponential(rng.choice([0.001, 0.005, 0.02]), len(edges))
    arrivals = np.maximum.accumulate(edges / SFREQ * (1 + rng.uniform(-1e-4, 1e-4)) + delays)
    # LSL counts a chunk's stamps back from its last; a serial reader stamps them all on arrival.
    counted_back = (edges[chunk] - 1 - kept) / SFREQ * rng.integers(2)
    return kept, 5000 + arrivals[chunk] - counted_back, losses


def table(path, head, columns):
    rows = (", ".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([*head, *rows]))
    return open_recording(path)


def recordings(folder, labels, samples, stamps):
    millis = np.round(stamps * 1e3 + 1.7e12).astype(np.int64)
    clock = [(datetime(2024, 3, 5) + timedelta(seconds=s)).strftime("%H:%M:%S.%f") for s in stamps]
    for heading, times in {"time": stamps.round(6), "Timestamp": millis, "clock": clock}.items():
        yield heading, table(folder / "a.csv", [",".join([heading, *labels])], [times, *samples])
    # A Ganglion's index counts packets, and so tells nothing of samples.
    index = samples[8] if len(samples) > 8 else np.arange(len(stamps)) // 2 % 100
    head = ["%OpenBCI Raw EEG Data", "%Number of channels = 8", "%Sample Rate = 250 Hz"]
    yield "OpenBCI", table(folder / "a.txt", head, [index, *samples[:8], millis])
    for name, per_second in {"XDF": 1, "XDF in ms": 1e3}.items():
        file = ForeignFile()
        file.samples(file.stream("amp", labels=labels), stamps * per_second, samples.T.tolist())
        yield name, open_recording(file.save(folder))
    session = SessionFile(folder / "session.xdf", HEADER)
    session.write_block(Block(source(SFREQ, labels), samples, stamps), Origin.LIVE)
    session.close()
    yield "session", open_recording(folder / "session.xdf")


def arrived(seed, is_counted):
    kept, stamps, losses = transmission(seed, is_counted)
    labels = [*SITES[:8], "Counter"][: 8 + is_counted]
    return labels, np.vstack([EEG[:, kept], kept % 256])[: len(labels)], stamps, losses


def assert_same(spans, losses, atol, name):
    found, wanted = np.reshape(spans, (-1, 2)), np.reshape(losses, (-1, 2))
    np.testing.assert_allclose(found, wanted, atol=atol, err_msg=name)


@pytest.mark.parametrize("is_counted", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_pipeline_and_every_stamped_file_find_the_same_gaps_and_no_others(
    tmp_path, seed, is_counted
):
    labels, samples, stamps, losses = arrived(seed, is_counted)
    found = {}
    for name, per_second in {"stream": 1, "stream in ms": 1e3}.items():
        results = run(samples, source(SFREQ, labels), stamps * per_second, size=17 + seed)
        assert Kind.WRONG_RATE not in results.loud
        found[name] = results.of(Gap)
    for name, recording in recordings(tmp_path, labels, samples, stamps):
        assert recording.source.sfreq == SFREQ, name
        found[name] = recording.gaps
    for name, gaps in found.items():
        spans = [(gap.start_s, gap.end_s - gap.start_s) for gap in gaps]
        assert_same(spans, losses, 1e-6 if is_counted else 0.08, name)


@pytest.mark.parametrize("is_counted", [False, True])
def test_a_live_session_on_lsl_finds_them_too(api, stream_name, is_counted):
    seats = []
    for seed in SEEDS:
        name, (labels, *sent) = f"{stream_name}-{seed}", arrived(seed, is_counted)
        seats.append((api.start(name), Amplifier(name, name, labels, speed=50), *sent))
    for seed, (session, amplifier, samples, stamps, losses) in zip(SEEDS, seats, strict=True):
        outlet, per_second = amplifier.await_listener().outlet, 1e3 ** (seed % 2)
        outlet.push_chunk(samples.T.astype(np.float32, "C"), (stamps * per_second).tolist())
        acquisition = api.monitor.session(api.get(session)["id"]).eeg
        wait_for(lambda: acquisition.n_samples == len(stamps))  # noqa: B023
        api.post(f"{session}/end")
        spans = [
            (gap["time_s"], float(gap["text"].split()[-2])) for gap in api.logged(session, "gap")
        ]
        assert_same(spans, losses, 0.006 if is_counted else 0.08, f"seed {seed}")
