"""One constructed recording, and writers of it in other programs' formats."""

import struct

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


def write_gdf(path, samples):
    """Version 1.25, in records of a second and counts of 0.01 µV."""
    n, counts = len(samples), np.round(samples * 100).astype("<i2")
    records = counts.reshape(n, -1, SFREQ).swapaxes(0, 1)
    fixed = b"GDF 1.25" + b"X X".ljust(160) + b"2024032110000000"
    fixed += struct.pack("<q44xq3I", 256 * (n + 1), len(records), 1, 1, n)
    labels = b"".join(site.encode().ljust(16) for site in SITES) + b" " * 80 * n + b"uV      " * n
    ranges = np.repeat([-300.0, 300.0], n).tobytes() + np.repeat([-30_000, 30_000], n).tobytes()
    layout = b" " * 80 * n + np.repeat([SFREQ, 3], n).astype("<i4").tobytes() + bytes(32 * n)
    path.write_bytes(fixed + labels + ranges + layout + records.tobytes() + bytes(8))
    return path


def write_cnt(path, samples):
    """Neuroscan's, in counts of 0.01 µV and with an empty table of events."""
    counts, head = np.round(samples * 100).astype("<i2"), bytearray(900 + 75 * len(samples))
    head[225:243] = b"03/21/24\0\x0010:00:00"
    struct.pack_into("<H4xH", head, 370, len(samples), SFREQ)
    struct.pack_into("<i", head, 864, samples.shape[1])
    struct.pack_into("<i", head, 886, len(head) + counts.nbytes)
    for at, site in enumerate(SITES):
        struct.pack_into(
            "<10s9x2f32xf8xf", head, 900 + 75 * at, site.encode(), at, at % 3, 2.048, 1
        )
    path.write_bytes(head + counts.T.tobytes() + struct.pack("<Bii", 2, 0, 0))
    return path


def write_nihon_kohden(path, samples):
    """One block, whose electrodes are numbered in the maker's order and end with a mark channel."""
    order = [
        "Fp1",
        "Fp2",
        "F3",
        "F4",
        "C3",
        "C4",
        "P3",
        "P4",
        "O1",
        "O2",
        "F7",
        "F8",
        "T3",
        "T4",
        "T5",
        "T6",
    ]
    control, block = 0x400, 0x17FE
    head = bytearray(block + 0x27 + 10 * len(samples))
    head[:16] = head[0x81:0x91] = b"EEG-1100A V01.00"
    struct.pack_into("<BI", head, 0x91, 1, control)
    struct.pack_into("<BI", head, control + 17, 1, block)
    struct.pack_into("<B25xHI6xB", head, block, 1, SFREQ, samples.shape[1] * 10 // SFREQ, 16)
    head[block + 0x27 :: 10] = bytes(map(order.index, SITES))
    counts = np.round(np.vstack([samples, 0 * samples[0]]) * 32768 / 3200) + 32768
    path.write_bytes(head + counts.T.astype("<u2").tobytes())
    return path
