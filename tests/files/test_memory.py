import mne
import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.files.memory import recording_from_array, recording_from_raw
from tests.files import writing
from tests.files.writing import gaps_of, markers_of, samples_of

EEG = writing.eeg()


def test_no_consumer_can_change_the_callers_array():
    samples = EEG.copy()
    recording = recording_from_array(samples, 250, SITES)
    next(recording.blocks()).samples[:] = 0
    np.testing.assert_array_equal(samples, EEG)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((EEG.T, 250, SITES), "Transpose"),
        ((EEG[0], 250), "shape"),
        (([[1, 2], [3]], 250), "differ in length"),
        (([["a", "b"]], 250), "real numbers"),
        ((EEG[:, :0], 250), "no samples"),
        ((EEG, float("nan")), "rate of nan"),
        ((EEG, 0), "rate of 0"),
        ((EEG, 250, SITES, ["uV"]), "1 units for 16"),
    ],
)
def test_a_wrong_array_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        recording_from_array(*arguments)


def test_a_cropped_and_joined_raw_keeps_its_times_and_events():
    raw = writing.as_raw(EEG)
    codes = np.zeros((1, EEG.shape[1]))
    codes[0, 750:755] = 5
    line = mne.io.RawArray(codes, mne.create_info(["line"], 250, "stim"), verbose="error")
    raw.add_channels([line]).set_annotations(mne.Annotations([2], [0], ["exposure"]))
    joined = mne.concatenate_raws([raw.copy().crop(1, 4.996), raw.copy().crop(6)], verbose="error")
    recording = recording_from_raw(joined)
    assert markers_of(recording) == [(1, "exposure"), (2, "5")]
    assert gaps_of(recording) == [(4, 4)]
    assert recording.source.units == ("V",) * 16 + ("",)
    np.testing.assert_array_equal(samples_of(recording), joined.get_data())
