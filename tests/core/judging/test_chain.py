"""What the chain hands on of each step: traces, and epochs of each kind."""

import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.indices.structure import parameters
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Calibration, Epoch, Scale, Trace
from hypoxia_monitor.core.settings import SITES, EpochBand, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block, Source
from tests.support.piping import band, during, feed, rest, run, source


def test_a_trace_has_its_time_sites_and_dead_channels_also_in_a_last_part_second():
    eeg = rest(2.5)
    eeg[7] = np.nan
    traces = run(eeg).of(Trace)
    assert [(t.start_s, t.samples.shape[1]) for t in traces] == [(0, 250), (1, 250), (2, 125)]
    assert {(t.sfreq, t.ch_names, t.left_out) for t in traces} == {(250, SITES, ("C3",))}


@pytest.mark.parametrize("settings", [{}, {"as_recorded": True}, {"band": EpochBand.TO_30_HZ}])
def test_epochs_begin_anew_after_a_gap(settings):
    parts = [Block(source(), rest(6)), Block(source(), rest(8), start_s=21)]
    results = feed(Pipeline(PipelineSettings(**settings)), parts)
    assert [epoch.start_s for epoch in results.of(Epoch)] == [0, 21, 25]


def test_the_band_to_30_hz_drops_fast_activity_from_pt_but_not_from_the_alarm():
    eeg = rest(8, 500) + band(50, 70, 8, 8, 500)
    wide, narrow = (run(eeg, source(500), band=each) for each in EpochBand)
    assert narrow.pts == pytest.approx(run(rest(8)).pts, rel=0.1)
    assert narrow.alarm_pts() == wide.alarm_pts()
    assert [epoch.valid for epoch in narrow.of(Epoch)] == [True, True]


@pytest.mark.parametrize("epoch_band", EpochBand)
@pytest.mark.parametrize(("flat_from_s", "is_valid"), [(4.5, False), (5.5, True)])
def test_an_epoch_is_invalid_after_three_flat_seconds(flat_from_s, is_valid, epoch_band):
    eeg = np.where(during(8, flat_from_s), band(1, 120, 1, 8), band(8, 12, 8, 8))
    assert run(eeg, band=epoch_band).of(Epoch)[1].valid is is_valid


def test_a_baseline_begins_again_when_the_scale_is_guessed_anew():
    results = run(rest(40) * np.where(during(40, 10), 1, 1000), source(unit=""))
    rescaled_s = results.of(Scale)[-1].time_s
    assert results.of(Calibration)[-1].collected_s == pytest.approx(40 - rescaled_s, abs=1)
    assert rescaled_s > 10


def test_a_scale_is_not_kept_for_another_unit():
    parts = [
        Block(source(unit=""), 45 * rest(61)),
        Block(source(unit="mV"), rest(2) / 1e3, None, 70),
    ]
    assert feed(Pipeline(PipelineSettings()), parts).of(Scale)[-1].microvolts_per_unit == 1000


def test_a_guessed_scale_is_kept_after_a_baseline_however_flat_the_eeg_goes():
    eeg = np.where(during(80, 70), band(1, 120, 0.15, 80), rest(80))
    results = run(45 * eeg, source(unit=""))
    assert (len(results.of(Scale)), results.starts(Kind.FLAT_EEG)) == (1, [73])


def test_a_baseline_goes_on_when_only_the_reason_for_the_scale_is_new():
    parts = [Block(source(), rest(20)), Block(source(ch_names=SITES[::-1]), rest(20), None, 20)]
    results = feed(Pipeline(PipelineSettings()), parts)
    assert [scale.microvolts_per_unit for scale in results.of(Scale)] == [1, 1]
    assert results.of(Calibration)[-1].collected_s == 40


@pytest.mark.parametrize("epoch_band", EpochBand)
@pytest.mark.parametrize(("n_dead", "is_valid"), [(10, True), (11, False)])
def test_an_epoch_leaves_dead_channels_out_and_needs_six(n_dead, is_valid, epoch_band):
    eeg = rest(4)
    eeg[:n_dead] = np.nan
    [epoch] = run(eeg, band=epoch_band).of(Epoch)
    assert (epoch.left_out, epoch.valid) == (SITES[:n_dead], is_valid)


def test_an_epoch_as_recorded_has_the_sources_rate_and_one_unit():
    eeg = rest(4, 500) + band(80, 120, 8, 4, 500)
    mixed = Source(500.0, SITES, ("mV",) * 4 + ("uV",) * 12)
    in_units = eeg / np.where(np.arange(16) < 4, 1000, 1)[:, None]
    [epoch] = run(in_units, mixed, as_recorded=True).of(Epoch)
    assert (epoch.pt, epoch.ps) == pytest.approx(parameters(eeg, 500)[:2])
