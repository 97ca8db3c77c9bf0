"""What a standing alarm rests on outlives the pipeline, and an upgrade."""

import json
from pathlib import Path

import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.memory import MEMORY_VERSION
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Scale, Trace
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from tests.support.piping import band, collapse, during, feed, rest, source

EXAMPLES = Path(__file__).parent / "examples"


def revived(pipeline):
    return Pipeline(PipelineSettings(), json.loads(json.dumps(pipeline.memory())))


def standing(pipeline):
    return {condition.kind for condition in pipeline.conditions if condition.present}


@pytest.mark.parametrize("version", range(1, MEMORY_VERSION + 1))
def test_a_stored_example_of_each_version_goes_on_with_its_threshold_and_alarm(version):
    """Each is the memory of a calibrated subject, ten seconds into a collapse."""
    memory = json.loads((EXAMPLES / f"memory-{version}.json").read_text())
    assert memory["version"] == version
    pipeline = Pipeline(PipelineSettings(), memory)
    assert (pipeline.calibration.origin, pipeline.calibration.threshold) == ("calibrated", 0.128)
    assert standing(pipeline) == {Kind.PRESYNCOPE}
    eeg = np.hstack([collapse(30, 0), rest(50), collapse(20, 0)])
    results = feed(pipeline, [Block(source(), eeg, start_s=100)])
    assert results.ends(Kind.PRESYNCOPE) == [pytest.approx(144, abs=1)]
    assert results.starts(Kind.PRESYNCOPE) == [184]
    assert pipeline.memory()["calibration"]["rest"]


@pytest.mark.parametrize("restart", [revived, lambda pipeline: pipeline])
@pytest.mark.parametrize("rest_s", [20, 70])
def test_a_flat_eeg_without_a_unit_stays_flat_after_a_restart(restart, rest_s):
    flat, pipeline = band(1, 120, 0.7, 30), Pipeline(PipelineSettings())
    eeg = np.hstack([collapse(rest_s + 8, rest_s), flat])
    before = feed(pipeline, [Block(source(unit=""), 45 * eeg)])
    pipeline = restart(pipeline)
    after = feed(pipeline, [Block(source(256, unit=""), 45 * flat, start_s=200)])
    assert after.of(Scale)[-1].microvolts_per_unit == before.of(Scale)[-1].microvolts_per_unit
    assert standing(pipeline) == {Kind.PRESYNCOPE, Kind.FLAT_EEG}
    assert not after.ends(Kind.PRESYNCOPE) + after.ends(Kind.FLAT_EEG)


def test_noisy_electrodes_do_not_make_a_flat_eeg_look_alive_after_a_restart():
    noise = band(1, 120, 80, 60) * (np.arange(16) % 3 == 0)[:, None]
    eeg = np.where(during(60, 20), band(1, 120, 0.7, 60), rest(60)) + noise
    pipeline = Pipeline(PipelineSettings())
    feed(pipeline, [Block(source(), eeg[:, :7500])])
    pipeline = revived(pipeline)
    after = feed(pipeline, [Block(source(), eeg[:, 7500:], start_s=40)])
    assert len(after.of(Trace)[0].left_out) == 6
    assert Kind.FLAT_EEG in standing(pipeline)
    assert not after.ends(Kind.FLAT_EEG)


def test_the_memory_of_a_cap_that_lacks_sites_is_plain_json():
    pipeline = Pipeline(PipelineSettings())
    feed(pipeline, [Block(source(ch_names=SITES[2:12]), rest(62)[2:12])])
    assert revived(pipeline).memory() == json.loads(json.dumps(pipeline.memory(), allow_nan=False))


def test_an_old_baseline_that_had_left_the_default_threshold_is_not_called_calibrated():
    memory = json.loads((EXAMPLES / "memory-2.json").read_text())
    memory["calibration"]["baseline"]["pt"] = 0.115
    state = Pipeline(PipelineSettings(), memory).calibration
    assert (state.origin, state.threshold, state.baseline.pt) == ("default", 0.125, 0.115)
