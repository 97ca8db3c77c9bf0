import numpy as np
import pytest

import hypoxia_monitor as hm
from hypoxia_monitor.analysis.offline.recording_run import NOT_JUDGED
from hypoxia_monitor.core.settings import SITES
from tests.support.commands import run
from tests.support.eeg_files import read_column, resting_eeg, write_edf


def interpolated(eeg):
    eeg[7] = 0.4 * eeg[3] + 0.35 * eeg[11] + 0.25 * eeg[6]
    return eeg


def averaged(eeg):
    return eeg - eeg.mean(axis=0)


@pytest.mark.parametrize("dependent", [averaged, interpolated])
def test_a_ps_made_of_rounding_is_left_empty_with_a_note(dependent, tmp_path):
    file = write_edf(tmp_path / "a.edf", dependent(resting_eeg(70)))
    assert "average reference" in run("analyze", file, "--out", tmp_path).err
    assert np.isnan(read_column(tmp_path / "a/epochs.csv", "ps")).all()
    analysis = hm.analyze(file, spectra=True)
    assert all(epoch.valid and epoch.energy is None for epoch in analysis.epochs)
    assert analysis.calibrations[-1].baseline.ps is analysis.spectra[0].parameters.ps is None
    freed = hm.analyze(file, subset=[site for site in SITES if site != "C3"])
    assert all(epoch.ps > 0.3 for epoch in freed.epochs) and freed.notes == [NOT_JUDGED]


@pytest.mark.parametrize("step_uv", [0.1, 0.5])
def test_a_coarse_step_alone_withholds_nothing(step_uv):
    counts = np.rint(resting_eeg(20) / step_uv)
    kept, lost = (
        hm.analyze(x, 250, SITES, scale=step_uv) for x in (counts, np.rint(averaged(counts)))
    )
    assert all(epoch.ps for epoch in kept.epochs) and not any(epoch.ps for epoch in lost.epochs)


def test_a_calibration_signal_at_the_start_is_not_the_whole_file(tmp_path):
    eeg = resting_eeg(120)
    eeg[:, :15000] = eeg[0, :15000]
    assert hm.analyze(write_edf(tmp_path / "a.edf", eeg)).epochs[-1].ps > 0.3
