import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Epoch, Gap
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.timing.losses import StampWatch
from tests.support.piping import Results, blocks, collapse, during, feed, rest, run, source


def exact(seconds, sfreq=250):
    return 5000 + np.arange(seconds * sfreq) / sfreq


def as_sent(true_stamps, size, delays=0.0):
    """LSL's default: a chunk's last stamp is the time of sending, the others are counted back."""
    sent = np.maximum.accumulate(true_stamps[size - 1 :: size] + delays)
    return (sent[:, None] - np.arange(size)[::-1] / 250).ravel()


def jittery(seconds, size, jitter_s, seed=0):
    delays = np.random.default_rng(seed).exponential(jitter_s, seconds * 250 // size)
    return as_sent(exact(seconds), size, delays)


def stalled(seconds, start_s, stall_s):
    stamps = exact(seconds)
    return as_sent(
        np.where(during(seconds, start_s, start_s + stall_s), 5000 + start_s + stall_s, stamps), 25
    )


def made_up(seconds, stall_s, within_s, size=5, jitter_s=0.01, seed=0):
    """A stall at 20 s, whose backlog is spread over the next seconds."""
    late_s = stall_s * np.clip(1 - (exact(seconds) - 5020) / within_s, 0, 1) * during(seconds, 20)
    delays = np.random.default_rng(seed).exponential(jitter_s, seconds * 250 // size)
    return as_sent(exact(seconds) + late_s, size, delays)


def with_values(stamps, values):
    stamps[1000::1000][: len(values)] = values
    return stamps


HARMLESS = {
    "half-second bursts": jittery(40, 125, 0.03),
    "bursts stamped sample by sample": np.repeat(exact(40)[124::125], 125),
    "chunks of 2 s, one of them late": as_sent(
        exact(40), 500, np.arange(20) % 2 * 0.01 + 0.3 * (np.arange(20) == 12)
    ),
    "a stall during a backlog": np.maximum(stalled(40, 20, 1.2), (5000 + 22.2) * during(40, 20.9)),
    "a loaded sender": jittery(40, 10, 0.05),
    "jitter of each stamp": exact(40) + np.random.default_rng(0).normal(0, 0.02, 10_000),
    "a stall of 0.3 s": stalled(40, 20, 0.3),
    "a stall of 4 s": stalled(40, 20, 4),
    "a stall of 0.5 s, made up over 7 s": made_up(40, 0.5, 7),
    "a stall of 1.5 s, made up over 14 s": made_up(40, 1.5, 14, size=25),
    "a step back": exact(40) - 0.4 * during(40, 20),
    "a clock reset": exact(40) - 5000 * during(40, 20),
    "stray stamps": with_values(exact(40), [np.nan, 1e9, 0, np.inf, -np.inf]),
    "no stamps but NaN": np.full(10_000, np.nan),
}


@pytest.mark.parametrize("name", HARMLESS)
def test_unruly_stamps_are_no_gap_and_change_nothing(name):
    assert run(rest(40), stamps=HARMLESS[name], size=125).comparable() == run(rest(40)).comparable()


@pytest.mark.parametrize("drift", [1e-4, -1e-4])
@pytest.mark.parametrize(("size", "jitter_s"), [(250, 0), (10, 0.005), (125, 0.03)])
def test_an_hour_of_a_drifting_clock_has_no_gap_and_no_wrong_rate(drift, size, jitter_s):
    stamps, watch = jittery(3600, size, jitter_s) * (1 + drift), StampWatch(250)
    for first in range(0, len(stamps), 250):
        assert watch.scan(stamps[first : first + 2500], 250, final=True) is None
        assert watch.wrong_sfreq is None


@pytest.mark.parametrize(
    ("sfreq", "lost_s", "jitter_s"),
    [(250, 0.04, 0), (250, 0.4, 0.01), (250, 2, 0.03), (500, 1, 0), (256, 30, 0)],
)
def test_no_epoch_spans_lost_samples_and_the_join_raises_no_alarm(sfreq, lost_s, jitter_s):
    kept = ~during(60, 14, 14 + lost_s, sfreq)
    stamps = jittery(60, 10, jitter_s) if jitter_s else exact(60, sfreq)
    # Offsets drift while nothing is received, so the join is a leap.
    eeg = rest(60, sfreq) + np.linspace(-3000, 3000, 16)[:, None] * during(60, 14, np.inf, sfreq)
    results = run(eeg[:, kept], source(sfreq), stamps[kept], size=32)
    (gap,) = results.of(Gap)
    assert (gap.start_s, gap.end_s) == pytest.approx((14, 14 + lost_s), abs=0.02)
    assert [e.start_s for e in results.of(Epoch)][:5] == [0, 4, 8, gap.end_s, gap.end_s + 4]
    assert results.pts.min() > 0.17
    assert not results.loud


@pytest.mark.parametrize("afterwards", [1e9, np.nan])
def test_a_clock_that_leaps_and_dies_does_not_hold_the_samples_back_for_ever(afterwards):
    stamps = np.where(during(30, 10), afterwards, exact(30))
    stamps[2500] = 1e9
    results = Results(Pipeline(PipelineSettings()).push(Block(source(), rest(30), stamps)))
    assert len(results.of(Epoch)) == 7


def test_a_loss_just_before_the_end_is_still_a_gap():
    kept = ~during(20, 15, 19.5)
    assert run(rest(20)[:, kept], stamps=exact(20)[kept]).of(Gap) == [Gap(15, 19.5)]


@pytest.mark.parametrize(("every_s", "lost_s"), [(3, 0.2), (2, 0.7), (0.4, 0.1)])
def test_a_collapse_is_seen_through_frequent_losses(every_s, lost_s):
    kept = (exact(60) - 5000) % every_s < every_s - lost_s
    results = run(collapse(60, 30)[:, kept], stamps=exact(60)[kept], size=50)
    assert len(results.starts(Kind.PRESYNCOPE)) == 1
    assert results.starts(Kind.PRESYNCOPE)[0] > 22
    assert "being lost" in results.changes(Kind.WRONG_RATE)[0].detail


def test_losses_that_leave_no_whole_second_are_not_silent():
    kept = ((exact(40) % 1.5) < 0.7) | ~during(40, 20)
    results = run(rest(40)[:, kept], stamps=exact(40)[kept])
    assert 26 < results.starts(Kind.POOR_SIGNAL)[0] <= 29.5


@pytest.mark.parametrize("real", [125, 200, 256, 500, 2500])
@pytest.mark.parametrize("size", [1, 25])
def test_a_wrong_rate_is_an_alarm_and_judging_goes_on(real, size):
    stamps = as_sent(5000 + np.arange(7500) / real, size)
    results = run(collapse(30, 20), stamps=stamps, size=50)
    (alarm,) = results.changes(Kind.WRONG_RATE)
    assert alarm.time_s <= 13
    assert f"about {real} Hz, not the declared 250 Hz" in alarm.detail
    assert results.of(Epoch) == run(collapse(30, 20)).of(Epoch)
    assert results.starts(Kind.PRESYNCOPE) == [24]


def test_wrong_rate_ends_when_the_rate_is_right_again():
    stamps = np.cumsum(np.where(during(50, 0, 20), 1 / 300, 1 / 250))
    (end_s,) = run(rest(50), stamps=stamps).ends(Kind.WRONG_RATE)
    assert 20 < end_s < 35


def test_a_new_connection_is_a_gap_whatever_its_stamps_and_time_never_goes_back():
    parts = [(None, 0, 250), (30, -900, 500), (12, 77, 250)]
    results = feed(
        Pipeline(PipelineSettings()),
        [Block(source(f), rest(9, f), exact(9, f) + shift, at_s) for at_s, shift, f in parts],
    )
    assert results.of(Gap) == [Gap(9, 30)]
    assert [epoch.start_s for epoch in results.of(Epoch)] == [0, 4, 30, 34, 39, 43]
    assert not results.loud


def test_input_time_counts_a_loss_before_it_is_confirmed():
    pipeline, kept = Pipeline(PipelineSettings()), ~during(20, 10, 19.8)
    results = Results()
    for block in blocks(rest(20)[:, kept], stamps=exact(20)[kept], size=10):
        results += pipeline.push(block)
    assert (pipeline.time_s, pipeline.input_time_s) == pytest.approx((10, 20))


def counted(seconds, counts, stamps, kept=slice(None), size=25):
    samples = np.vstack([rest(seconds), counts])[:, kept]
    return run(samples, source(250, [*SITES, "Counter"]), stamps[kept], size)


@pytest.mark.parametrize("per_second", [1e3, 1e6, 1e9])
@pytest.mark.parametrize("name", ["a loaded sender", "bursts stamped sample by sample"])
def test_stamps_in_another_unit_are_judged_as_usual_and_the_finding_is_kept(name, per_second):
    stamps, watch = HARMLESS[name] * per_second, StampWatch(250)
    assert run(rest(40), stamps=stamps, size=25).comparable() == run(rest(40)).comparable()
    watch.scan(stamps, 250, final=False)
    assert "seconds, and were read as such" in watch.findings[0]


@pytest.mark.parametrize("leap_s", [3600, -3600, 1.7e9])
def test_a_leap_of_hours_is_a_step_of_the_clock(leap_s):
    stamps = jittery(40, 25, 0.01) + leap_s * during(40, 20)
    assert run(rest(40), stamps=stamps, size=25).comparable() == run(rest(40)).comparable()


@pytest.mark.parametrize("turn", [128, 200, 256, 10**9])
def test_a_whole_counter_makes_a_leap_of_seconds_a_step_of_the_clock(turn):
    results = counted(30, np.arange(7500) % turn, exact(30) + 3.5 * during(30, 15.1))
    assert (results.of(Gap), results.loud) == ([], set())


@pytest.mark.parametrize("size", [1, 25, 7500])
def test_a_counter_shows_a_loss_that_the_stamps_hide(size):
    kept, stamps = ~during(30, 14, 14.2), exact(30) - 0.2 * during(30, 14)
    (gap,) = counted(30, np.arange(7500) % 256, stamps, kept, size).of(Gap)
    assert (gap.start_s, gap.end_s) == pytest.approx((14, 14.2))


@pytest.mark.parametrize("turn", [256, 10**9])
def test_a_counter_that_is_damaged_reordered_or_restarted_is_no_gap(turn):
    counts = (np.arange(7500.0) + 70_000) % turn
    counts[1100], counts[2100], counts[3100:3102] = 3, np.nan, counts[[3101, 3100]]
    counts[5100:] = np.arange(2400) % turn
    assert counted(30, counts, exact(30)).of(Gap) == []


def test_single_samples_lost_many_times_a_second_do_not_stop_the_judging():
    kept = np.arange(7500) % 100 != 99
    assert len(counted(30, np.arange(7500) % 256, exact(30), kept).of(Epoch)) == 7
