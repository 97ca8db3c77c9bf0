"""A channel of SpO2 or pulse, as devices send it and as other programs save it."""

import numpy as np
import pytest
from scipy.signal import resample, resample_poly

from hypoxia_monitor.core.judging.vital_signs import VitalsWatch
from hypoxia_monitor.core.settings import Limits, Phase
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.readings import swings
from hypoxia_monitor.files.side_channels import read_vitals
from hypoxia_monitor.files.stretches import Stretch, array_reader

TIMES = np.arange(500) / 250


@pytest.mark.parametrize("bpm", [40, 60, 150])
@pytest.mark.parametrize(("level", "size"), [(128, 100), (80, 5), (0, 1e-3)])
def test_what_swings_with_each_beat_is_a_waveform(bpm, level, size):
    assert swings(level + size * np.sin(2 * np.pi * bpm / 60 * TIMES))


@pytest.mark.parametrize(
    "values",
    [
        np.full(500, 70.0),
        np.repeat([40, 120, 60, 90], 125),
        np.where(np.arange(500) % 80 == 0, 70, 0),
        np.where(TIMES % 1 == 0, 70, np.nan),
        120 - 8 * TIMES,
        70 + np.random.default_rng(0).normal(0, 0.1, 500),
    ],
    ids=["steady", "beat by beat", "zeros between", "NaN between", "a collapse", "analogue"],
)
def test_a_reading_is_no_waveform(values):
    assert not swings(values)


def read(samples):
    source = Source(250, ("SpO2", "HR"), ("", ""))
    return read_vitals(source, array_reader(samples), [Stretch(0, 0, samples.shape[1])])[0]


def alarms(readings):
    watch = VitalsWatch(Limits(70, 45, 150, 30))
    changes = [change for signs in readings for change in watch.push(signs, Phase.EXPOSURE)]
    return {change.kind.value: change.time_s for change in reversed(changes) if change.present}


AT_250_HZ = {
    "held": lambda x: np.repeat(x, 250, axis=1),
    "zeros between": lambda x: np.kron(x, np.eye(250)[100]),
    "interpolated": lambda x: np.array(
        [np.interp(np.arange(30_000) / 250, range(120), y) for y in x]
    ),
    "resampled as MNE does": lambda x: resample(x, 30_000, axis=1),
    "filtered": lambda x: resample_poly(x, 250, 1, axis=1, padtype="edge"),
    "halved as MNE does": lambda x: resample(np.repeat(x, 500, axis=1), 30_000, axis=1),
    "halved by a filter": lambda x: resample_poly(np.repeat(x, 1000, 1), 1, 4, 1, padtype="edge"),
    "filtered at 64 Hz": lambda x: resample_poly(np.repeat(x, 64, 1), 125, 32, 1, padtype="edge"),
}


@pytest.mark.parametrize("saved", AT_250_HZ)
@pytest.mark.parametrize("off", [(0, 0), (0.02, 0.02), (127, 255), (127.004, 254.99), (127, 511)])
@pytest.mark.parametrize("first", [0, 60, 125, 200])
def test_a_finger_that_comes_off_raises_no_alarm_and_hides_none(saved, off, first):
    signs = np.repeat([[96.0], [72.0]], 120, axis=1)
    signs[:, 30:40] = np.array(off)[:, None]
    assert alarms(read(AT_250_HZ[saved](signs)[:, first:])) == {}
    signs[:, 80:110] = [[65], [38]]
    raised = alarms(read(AT_250_HZ[saved](signs)[:, first:]))
    assert raised == pytest.approx(
        dict.fromkeys(["spo2_low", "pulse_low", "pulse_drop"], 80), abs=2
    )


@pytest.mark.parametrize("saved", AT_250_HZ)
def test_a_single_step_is_no_waveform(saved):
    signs = np.repeat([[97.0, 66], [72, 72]], 60, axis=1)
    assert alarms(read(AT_250_HZ[saved](signs))) == {"spo2_low": pytest.approx(60, abs=1)}


@pytest.mark.parametrize("saved", AT_250_HZ)
def test_a_real_desaturation_is_read_however_it_was_saved(shared, saved):
    path = shared / "data/oximetry/hoffman-100002.csv"
    signs = np.loadtxt(path, delimiter=",", skiprows=1)[500:620, 1:].T
    readings = [(each.spo2, each.pulse) for each in read(AT_250_HZ[saved](signs))]
    np.testing.assert_allclose(np.array(readings, float)[5:-5], signs.T[5:-5], atol=3)
