"""`analyze` beside the slow float64 reference, on every real recording of rest with eyes closed."""

import numpy as np
import pytest

from tests.support.commands import run
from tests.support.eeg_files import read_column


@pytest.fixture(scope="module")
def recordings(shared):
    paths = sorted(shared.glob("data/rest-closed/*.edf"))
    assert len(paths) >= 27
    return paths


def analyze(paths, out, *options):
    assert run("analyze", *paths, "--out", out, "--jobs", 1, *options).code == 0


def test_as_recorded_agrees_in_each_epoch_of_full_rank(recordings, reference, tmp_path):
    analyze(recordings, tmp_path, "--as-recorded")
    for path in recordings:
        eeg, sfreq = reference.read(path)
        table = tmp_path / path.stem / "epochs.csv"
        ours = np.transpose([read_column(table, name) for name in reference.Parameters._fields])
        epochs = reference.epochs(eeg, sfreq)
        assert list(read_column(table, "start_s")) == [4 * i for i in range(len(epochs))]
        full_rank = [np.linalg.matrix_rank(np.cov(epoch)) == 16 for epoch in epochs]
        assert np.mean(full_rank) > 0.9
        expected = [reference.parameters(epochs[i], sfreq) for i in np.flatnonzero(full_rank)]
        np.testing.assert_allclose(ours[full_rank], expected, rtol=1e-4, err_msg=path.name)


def test_the_median_pt_agrees_after_conditioning(recordings, reference, tmp_path):
    analyze(recordings, tmp_path)
    for path, median in zip(
        recordings, read_column(tmp_path / "summary.csv", "median_pt"), strict=True
    ):
        epochs = reference.epochs(reference.band_limit(reference.resample(*reference.read(path))))
        expected = np.median([reference.pt(epoch) for epoch in epochs])
        every_epoch = np.nanmedian(read_column(tmp_path / path.stem / "epochs.csv", "pt"))
        assert [median, every_epoch] == pytest.approx([expected] * 2, rel=0.03), path.name
