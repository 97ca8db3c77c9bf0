"""How the streams of markers and vital signs are named after their EEG, live and in XDF files."""

import re
from collections.abc import Collection


def stem_of(eeg_name: str, names: Collection[str]) -> str:
    """ "cap" for "cap-EEG", whose markers are "cap-Markers", unless another stream is "cap"."""
    stem = re.sub(r"(?<=.)[-_ ]EEG$", "", eeg_name, flags=re.IGNORECASE)
    return eeg_name if stem in names else stem
