import gc
import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Epoch, Gap, Judgement
from hypoxia_monitor.core.settings import (
    SITES,
    ChannelSettings,
    Phase,
    PipelineSettings,
    Recalibrate,
    Rule,
    SetChannels,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block
from tests.support.piping import Results, band, blocks, collapse, during, feed, rest, run, source

SECONDS = 36
FAULTS = "NaN", "rail", "zeros", "hiss", "muscle", "loss", "stall"
rates = st.sampled_from([125, 250, 256, 499.7])
sizes = st.lists(st.integers(1, 700), min_size=1, max_size=4).map(lambda found: [*found, 61])
controls = st.one_of(
    st.builds(SetPhase, st.sampled_from(Phase)),
    st.builds(SetThreshold, st.sampled_from([None, 0.05, 0.4])),
    st.just(Recalibrate()),
    st.just(SetChannels(ChannelSettings(order=SITES[:3:-1], unit="uV"))),
)


def faults(earliest_s):
    """Each is a kind, its start, its duration, and how many channels it hits."""
    kinds, starts = st.sampled_from(FAULTS), st.floats(earliest_s, SECONDS)
    return st.lists(st.tuples(kinds, starts, st.floats(0.01, 15), st.integers(1, 16)), max_size=4)


def troubled(sfreq, onset_s, some_faults):
    """The samples and stamps of a collapse as a failing amplifier would send them."""
    eeg = collapse(SECONDS, onset_s, sfreq=sfreq)
    stamps, kept = np.arange(eeg.shape[1]) / sfreq, np.ones(eeg.shape[1], dtype=bool)
    for kind, start_s, duration_s, n_channels in some_faults:
        when = during(SECONDS, start_s, start_s + duration_s, sfreq)
        if kind == "loss":
            kept[1:] &= ~when[1:]
        elif kind == "stall":
            stamps[when] = start_s + duration_s
        elif kind in ("hiss", "muscle"):
            noise = band(1 if kind == "hiss" else 20, 120, 80, SECONDS, sfreq)
            eeg[:n_channels, when] += noise[:n_channels, when]
        else:
            eeg[:n_channels, when] = {"NaN": np.nan, "rail": 5e4, "zeros": 0}[kind]
    return eeg[:, kept], stamps[kept]


def chunks(eeg, stamps, sfreq, some_sizes):
    first = 0
    for size in cycle(some_sizes):
        if first >= len(stamps):
            return
        yield Block(source(sfreq), eeg[:, first : first + size], stamps[first : first + size])
        first += size


@given(rates, faults(0), sizes, st.booleans())
def test_results_do_not_depend_on_the_chunking(sfreq, some_faults, some_sizes, as_recorded):
    eeg, stamps = troubled(sfreq, 20, some_faults)
    pipeline = Pipeline(PipelineSettings(as_recorded=as_recorded))
    chunked = feed(pipeline, chunks(eeg, stamps, sfreq, some_sizes))
    whole = run(eeg, source(sfreq), stamps, as_recorded=as_recorded)
    assert chunked.comparable() == whole.comparable()


@given(rates, faults(0), sizes, st.dictionaries(st.integers(0, 40), controls, max_size=4))
def test_a_scheduled_control_acts_as_it_did_when_applied(sfreq, some_faults, some_sizes, by_chunk):
    eeg, stamps = troubled(sfreq, 20, some_faults)
    live, offline, results = Pipeline(PipelineSettings()), Pipeline(PipelineSettings()), Results()
    for index, block in enumerate(chunks(eeg, stamps, sfreq, some_sizes)):
        if index in by_chunk:
            results += live.apply(by_chunk[index])
            offline.schedule(TimedControl(live.time_s, by_chunk[index]))
        results += live.push(block)
    results += live.finish()
    assert feed(offline, blocks(eeg, source(sfreq), stamps)).comparable() == results.comparable()


@given(faults(8))
def test_no_fault_ends_an_alarm(some_faults):
    eeg, stamps = troubled(250, 0, some_faults)
    results = run(eeg, stamps=stamps)
    assert results.starts(Kind.PRESYNCOPE) == [6]
    assert not results.ends(Kind.PRESYNCOPE)


@given(faults(0), st.sampled_from(Rule))
def test_8_s_without_a_judgement_are_never_silent(some_faults, rule):
    eeg, stamps = troubled(250, np.inf, some_faults)
    results = run(eeg, stamps=stamps, rule=rule)
    n_unjudged = 0
    for judgement in results.of(Judgement):
        n_unjudged = n_unjudged + 1 if judgement.alarm_pt is None else 0
        latest = {c.kind: c.present for c in results.of(Condition) if c.time_s <= judgement.time_s}
        assert n_unjudged < 8 or latest.get(Kind.POOR_SIGNAL) or latest.get(Kind.FLAT_EEG)


def test_finishing_a_connection_first_changes_nothing():
    first, second = Block(source(256), rest(9.5, 256)), Block(source(256), rest(9, 256), None, 20)
    pipeline = Pipeline(PipelineSettings())
    results = Results(pipeline.finish() + pipeline.push(first) + pipeline.finish())
    results += pipeline.finish() + pipeline.push(second) + pipeline.finish()
    assert results.comparable() == feed(Pipeline(PipelineSettings()), [first, second]).comparable()


def test_a_pipeline_goes_on_from_its_memory_as_after_a_gap():
    before, after = Block(source(), collapse(80, 70)), Block(source(), rest(30), start_s=100)
    survivor = Pipeline(PipelineSettings())
    survivor.push(before)
    survivor.apply(SetPhase(Phase.EXPOSURE))
    survivor.apply(SetThreshold(0.11))
    memory = json.loads(json.dumps(survivor.memory(), allow_nan=False))
    revived = Pipeline(PipelineSettings(), memory)
    assert revived.memory() == memory
    assert revived.calibration == survivor.calibration
    ours, theirs = feed(revived, [after]), feed(survivor, [after])
    assert ours.ends(Kind.PRESYNCOPE) == [112]
    for kind in (Condition, Epoch, Gap):
        assert ours.of(kind) == theirs.of(kind)
    assert ours.alarm_pts(110) == pytest.approx(theirs.alarm_pts(110), rel=1e-3)
    with pytest.raises(InputError, match="newer version"):
        Pipeline(PipelineSettings(), memory | {"version": memory["version"] + 1})


def test_an_unusable_source_is_refused_until_its_channels_are_given():
    block, order = Block(source(250, [""] * 16), rest(8)), SetChannels(ChannelSettings(SITES))
    live, offline = Pipeline(PipelineSettings()), Pipeline(PipelineSettings())
    with pytest.raises(InputError, match="no labels"):
        live.push(block)
    live.apply(order)
    offline.schedule(TimedControl(0, order))
    expected = run(rest(8)).of(Epoch)
    assert feed(live, [block]).of(Epoch) == feed(offline, [block]).of(Epoch) == expected
    assert feed(Pipeline(PipelineSettings(), live.memory()), [block]).of(Epoch)[0].start_s == 8


def test_correcting_the_scale_keeps_the_threshold_and_is_not_a_flat_eeg():
    pipeline = Pipeline(PipelineSettings())
    pipeline.push(Block(source(), 40 * rest(64)))
    pipeline.apply(SetChannels(ChannelSettings(scale=1 / 40)))
    assert not feed(pipeline, blocks(40 * rest(12))).loud
    assert pipeline.calibration.origin == "calibrated"


@pytest.mark.parametrize(
    "control",
    [
        SetThreshold(-1),
        SetThreshold(float("nan")),
        SetChannels(ChannelSettings(order=("Fp1",))),
        SetChannels(ChannelSettings(unit="furlongs")),
    ],
)
def test_a_senseless_control_is_refused_and_changes_nothing(control):
    first, second = blocks(rest(12), size=1600)
    pipeline = Pipeline(PipelineSettings())
    results = Results(pipeline.push(first))
    with pytest.raises(InputError):
        pipeline.apply(control)
    results += feed(pipeline, [second])
    assert results.comparable() == run(rest(12)).comparable()


@pytest.mark.parametrize(
    "change",
    [
        {"threshold": 0},
        {"threshold": 12.5},
        {"baseline": (60, 0)},
        {"baseline": (-5, 60)},
        {"epoch_s": 0},
        {"channels": ChannelSettings(scale=0)},
    ],
)
def test_senseless_settings_are_refused(change):
    with pytest.raises(InputError):
        Pipeline(replace(PipelineSettings(), **change))


@pytest.mark.parametrize(
    ("research", "starts"),
    [({"epoch_s": 2.5}, [0, 2.5, 5, 7.5, 10]), ({"subset": ("O1", "O2")}, [0, 4, 8])],
)
def test_research_epochs_are_not_judged(research, starts):
    results = run(collapse(12.5, 0), **research)
    assert [epoch.start_s for epoch in results.of(Epoch) if epoch.valid] == starts
    assert not results.of(Judgement) + results.of(Condition)


def test_as_recorded_changes_the_epochs_but_not_the_alarm():
    eeg = rest(20, 500)
    eeg[4] = 0
    results = run(eeg, source(500), as_recorded=True)
    assert results.pts.max() < 0.125
    assert {epoch.left_out for epoch in results.of(Epoch)} == {()}
    assert results.of(Judgement) == run(eeg, source(500)).of(Judgement)


def test_an_average_reference_has_a_pt_and_is_monitored():
    eeg = collapse(24, 12)
    results = run(eeg - eeg.mean(axis=0))
    assert all(epoch.valid and epoch.pt and epoch.ps is None for epoch in results.of(Epoch))
    assert results.loud == {Kind.PRESYNCOPE}


@pytest.mark.parametrize("eeg", [rest(20), collapse(20, 0), np.zeros((16, 5000))])
def test_memory_use_does_not_grow(eeg):
    pipeline, stamps = Pipeline(PipelineSettings()), np.arange(5000) / 250

    def push(parts):
        for part in parts:
            pipeline.push(Block(source(), eeg, stamps + 20 * part))
        # The cache of attribute lookups keeps the names that numpy makes up, by their address.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        gc.collect()  # which empties the interpreter's own free lists
        return tracemalloc.get_traced_memory()[0]

    push(range(4))
    tracemalloc.start()
    try:
        early, late = push(range(4, 8)), push(range(8, 28))
    finally:
        tracemalloc.stop()
    assert late - early < 10_000


@pytest.mark.slow
def test_nothing_is_left_to_compile_after_warming_up():
    """In a new process, since other tests have compiled everything in this one."""
    script = """
import sys
import numpy as np
from hypoxia_monitor.core.pipeline import warm_up
from tests.support.piping import Results, collapse, run, source

modules = [m for name, m in sys.modules.items() if name.startswith("hypoxia_monitor.core")]

def compiled():
    return [list(getattr(f, "signatures", ())) for m in modules for f in vars(m).values()]

warm_up()
before = compiled()
for sfreq, dtype in (250, np.float32), (500, np.int16):
    run(np.asfortranarray(collapse(70.3, 62, sfreq=sfreq), dtype), source(sfreq))
assert any(before) and compiled() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
