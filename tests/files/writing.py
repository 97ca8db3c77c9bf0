"""One constructed recording, and writers of it in other programs' formats."""

import edfio
import numpy as np
from scipy.io import savemat
from scipy.signal import lfilter

from hypoxia_monitor.analysis.offline.recording_run import run_recording
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import SITES, PipelineSettings

SFREQ = 250
RANGE_UV = 400


def eeg(duration_s=9, sfreq=SFREQ):
    """(16, n_samples) of reddened noise and alpha, in microvolts with two decimals."""
    generator = np.random.default_rng(6)
    n_samples = round(duration_s * sfreq)
    noise = lfilter([3], [1, -0.95], generator.normal(size=(16, n_samples)))
    phases = generator.uniform(0, 2 * np.pi, (16, 1))
    return np.round(noise + 15 * np.sin(2 * np.pi * 10 * np.arange(n_samples) / sfreq + phases), 2)


def samples_of(recording):
    return np.hstack([block.samples for block in recording.blocks()])


def gaps_of(recording):
    return [(round(gap.start_s, 3), round(gap.end_s, 3)) for gap in recording.gaps]


def markers_of(recording):
    return [(round(marker.time_s, 3), marker.text) for marker in recording.markers]


def epochs_of(recording, settings=None):
    results = run_recording(recording, settings or PipelineSettings())
    return [result for result in results if isinstance(result, Epoch)]


def edf_signals(samples, sfreq=SFREQ, kind=edfio.EdfSignal):
    span = (-RANGE_UV, RANGE_UV)
    return [
        kind(row, sfreq, label=site, physical_dimension="uV", physical_range=span)
        for site, row in zip(SITES, samples, strict=False)
    ]


def write_edf(path, samples, extra=(), annotations=None):
    edfio.Edf([*edf_signals(samples), *extra], annotations=annotations).write(path)
    return path


def write_bdf(path, samples, extra=(), annotations=None):
    signals = edf_signals(samples, kind=edfio.BdfSignal)
    edfio.Bdf([*signals, *extra], annotations=annotations).write(path)
    return path


def patch(path, offset, field):
    data = bytearray(path.read_bytes())
    data[offset : offset + len(field)] = field
    path.write_bytes(data)
    return path


def write_brainvision(path, samples, marks=(), labels=SITES, orientation="MULTIPLEXED"):
    """marks: the text after "MkN=". Values are stored as counts of 0.01 µV."""
    counts = np.round(samples * 100).astype("<i2")
    stored = counts.T if orientation == "MULTIPLEXED" else counts
    path.with_suffix(".eeg").write_bytes(stored.tobytes())
    common = ["[Common Infos]", "Codepage=UTF-8", f"DataFile={path.stem}.eeg"]
    header = [
        *("Brain Vision Data Exchange Header File Version 1.0", *common),
        *(f"MarkerFile={path.stem}.vmrk", "DataFormat=BINARY", f"DataOrientation={orientation}"),
        *(f"NumberOfChannels={len(labels)}", f"SamplingInterval={10**6 // SFREQ}"),
        *("[Binary Infos]", "BinaryFormat=INT_16", "[Channel Infos]"),
        *(f"Ch{number}={label},,0.01,µV" for number, label in enumerate(labels, 1)),
    ]
    markers = ["Brain Vision Data Exchange Marker File, Version 1.0", *common, "[Marker Infos]"]
    markers += [f"Mk{number}={mark}" for number, mark in enumerate(marks, 1)]
    path.write_text("\n".join(header), "utf-8")
    path.with_suffix(".vmrk").write_text("\n".join(markers), "utf-8")
    return path


def write_eeglab(path, samples, events=()):
    """events: type, latency counted from 1, and duration in samples."""
    path.with_suffix(".fdt").write_bytes(samples.T.astype("<f4").tobytes())
    fields = [("type", "O"), ("latency", "O"), ("duration", "O")]
    dataset = {
        "data": f"{path.stem}.fdt",
        "nbchan": len(samples),
        "pnts": samples.shape[1],
        "trials": 1,
        "srate": float(SFREQ),
        "xmin": 0.0,
        "chanlocs": np.array([(site,) for site in SITES], [("labels", "O")]),
        "event": np.array(list(events), fields),
    }
    savemat(path, {"EEG": dataset}, appendmat=False)
    return path


def as_raw(samples):
    import mne

    return mne.io.RawArray(samples * 1e-6, mne.create_info(SITES, SFREQ, "eeg"), verbose="error")


def write_fif(path, samples):
    as_raw(samples).save(path, verbose="error")
    return path


def encephalan_text(samples, events=(), fragments=None, start="10:00:00.000"):
    """events: lines of its list of markers. fragments: the start and length of each."""
    fragments = fragments or [(start, samples.shape[1])]
    lines = [
        "21.3.2024\t<Дата проведения исследования: день, месяц, год>",
        f"{SFREQ}.\t<Частота дискретизации, Гц>",
        f"{len(samples)}\t<Количество сигналов 1-й группы>",
        "0,0100\t<Вес бита сигналов 1-й группы>",  # noqa: RUF001
        "мкВ\t<Единицы измерения сигналов 1-й группы>",
    ]
    for number, (time, length) in enumerate(fragments, 1):
        lines += [f"{time}\t<Время начала {number}>", f"{length}\t<Продолжительность {number}>"]
    lines.append("\t".join(f"{site}-A1" for site in SITES[: len(samples)]))
    lines += ["\t".join(f"{value * 100:.0f}" for value in row) for row in samples.T]
    return "\n".join([*lines, "<Служебные маркеры>", *events, ""])


def openbci_text(samples, kept=None, markers=None):
    """Stamps are those of arrival, in bursts of 25 rows. kept: the rows that were not lost."""
    names = [f"EXG Channel {number}" for number in range(len(samples))]
    lines = [
        *("%OpenBCI Raw EXG Data", f"%Number of channels = {len(samples)}"),
        f"%Sample Rate = {SFREQ} Hz",
        ", ".join(["Sample Index", *names, "Accel Channel 0", "Timestamp", "Marker Channel"]),
    ]
    for row in range(samples.shape[1]) if kept is None else kept:
        stamp = f"{1.7e9 + row // 25 * 25 / SFREQ:.3f}"
        cells = [row % 256, *samples[:, row], 0.04, stamp, (markers or {}).get(row, 0.0)]
        lines.append(", ".join(map(str, cells)))
    return "\n".join([*lines, ""])


def table_text(samples, times=None, heading="time", delimiter=",", decimal=".", labels=SITES):
    """times: a cell for each row; by default seconds. heading: None leaves the column out."""
    times = [f"{row / SFREQ:.3f}" for row in range(samples.shape[1])] if times is None else times
    rows = [[heading, *labels[: len(samples)]]]
    for time, values in zip(times, samples.T, strict=True):
        rows.append([str(cell).replace(".", decimal) for cell in (time, *values.tolist())])
    return "".join(delimiter.join(row[heading is None :]) + "\n" for row in rows)


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path
