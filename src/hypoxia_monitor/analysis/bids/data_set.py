"""Writing a data set and its key. Neither appears until all of it is made."""

import shutil
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from mne_bids import BIDSPath

from hypoxia_monitor.analysis.bids.description import TASK, describe
from hypoxia_monitor.analysis.bids.runs import write_runs
from hypoxia_monitor.analysis.bids.sessions import Participants
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.files.outputs import make_folder, replacing
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.writers.csv_table import write_table

_KEY_COLUMNS = ("participant_id", "session_id", "subject", "file", "start")


def key_of(out: Path) -> Path:
    """Beside the data set, so that sharing that does not share it."""
    whole = out.resolve()
    return whole.parent / f"{whole.stem if _is_zip(out) else whole.name}-key.csv"


def check_target(out: Path) -> None:
    if out.exists() and (_is_zip(out) or not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} exists, and is no empty folder. Give --out a new name.")
    if key_of(out).exists():
        raise InputError(
            f"{key_of(out)} may be the only key to an earlier data set. Move it, or give --out a "
            "new name."
        )


def write_data_set(
    participants: Participants,
    out: Path,
    open_file: Callable[[Path], Recording],
    channels: ChannelSettings,
    identified: bool,
    on_note: Callable[[Path, str], None],
    on_progress: Callable[[float], None],
) -> None:
    """out: a folder, or a ZIP file. on_progress: gets the number of sessions written."""
    folder = key_of(out).parent
    make_folder(folder)
    with tempfile.TemporaryDirectory(".partial", ".bids-", folder) as scratch:
        root, key = Path(scratch, "bids"), []
        for label, sessions in participants.items():
            for number, (path, code, start, *_) in sessions.items():
                target = BIDSPath(label, number, TASK, root=root, datatype="eeg")
                recording, tell = open_file(path), partial(on_note, path)
                write_runs(recording, target, channels, identified, tell)
                key.append((f"sub-{label}", f"ses-{number}", code, str(path.absolute()), start))
                on_progress(len(key))
        describe(root, participants, identified)
        made = _zipped(root) if _is_zip(out) else root
        check_target(out)
        with replacing(key_of(out)) as draft:
            write_table(draft, _KEY_COLUMNS, key)
        if out.is_dir():
            # It stays, since it may be a terminal's folder or a mounted one.
            for child in list(made.iterdir()):
                shutil.move(child, out)
        else:
            made.rename(out.resolve())


def _is_zip(out: Path) -> bool:
    return out.suffix.lower() == ".zip"


def _zipped(root: Path) -> Path:
    """Entries keep ZIP's date of 1980, since an export is often made on the session's day."""
    with zipfile.ZipFile(root.with_suffix(".zip"), "w") as bundle:
        for path in sorted(filter(Path.is_file, root.rglob("*"))):
            entry = zipfile.ZipInfo(path.relative_to(root).as_posix())
            entry.file_size = path.stat().st_size
            with path.open("rb") as source, bundle.open(entry, "w") as target:
                shutil.copyfileobj(source, target)
    return root.with_suffix(".zip")
