"""Reading and writing long EDF files in pieces, beside the libraries that could have done it."""

import sys
import tempfile
from pathlib import Path

from benchmarks.offline import cost, in_words, write_long_edf
from benchmarks.table import Row, print_table

_EXPORT = """
from pathlib import Path
from hypoxia_monitor.analysis.exporting import export
from hypoxia_monitor.files.opening import open_recording
export(open_recording(path), Path(path + ".{}"))
"""
# Each reads every sample, about a minute at a time, or writes them all to another file.
PROGRAMS = {
    "Our reader": """
from hypoxia_monitor.files.opening import open_recording
for block in open_recording(path).blocks():
    pass
""",
    "MNE": """
import mne
raw = mne.io.read_raw_edf(path, verbose="error")
for start in range(0, raw.n_times, 2**14):
    raw.get_data(start=start, stop=start + 2**14)
""",
    "edfio": """
import edfio
edf = edfio.read_edf(path, lazy_load_data=True)
for start_s in range(0, round(edf.duration), 60):
    [signal.get_data_slice(start_s, start_s + 60) for signal in edf.signals]
""",
    "Our export as EDF": _EXPORT.format("edf"),
    "Our export as BDF": _EXPORT.format("bdf"),
    "edfio's own copy": """
import edfio
edfio.read_edf(path, lazy_load_data=True).write(f"{path}.edf")
""",
}


def rows(paths):
    for name, program in PROGRAMS.items():
        command = [sys.executable, "-c", f"import sys\npath = sys.argv[1]{program}"]
        one, ten = (cost(*command, path) for path in paths)
        yield Row(f"{name}, 1 hour", in_words(one))
        yield Row(f"{name}, 10 hours", in_words(ten))
        factor = ten.megabytes / one.megabytes
        target = ("1.5 at most", factor <= 1.5) if name.startswith("Our") else ()
        yield Row(f"{name}: memory, 10 hours over 1", f"{factor:.2f}", *target)


def main():
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_long_edf(Path(folder, f"{h}.edf"), h * 3600) for h in (1, 10)]
        print_table(rows(paths))
