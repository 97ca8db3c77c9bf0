"""Appending a session's raw samples and notes to its XDF file, outside the engine loop."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.files.xdf.session_file import Note, SessionFile
from hypoxia_monitor.files.xdf.session_format import Filing
from hypoxia_monitor.monitor.storage.damage import aside_path
from hypoxia_monitor.monitor.storage.file_identity import (
    FileIdentity,
    RepairNotice,
    is_lack_of_space,
)
from hypoxia_monitor.monitor.storage.write_behind import WriteQueue, Writer

# About half an hour of 16 channels at 250 Hz waits in memory for a disk to come back.
_CAPACITY_BYTES = 64 * 2**20
_SHARE_FOR_SIGNALS = 0.5
_OVERHEAD_BYTES = 600
_MOST_JOINED = 256
_CLOSED_WITHIN_S = 2.0

_Entry = Block | Callable[[SessionFile], None]
_queues: WeakValueDictionary[Path, WriteQueue[_Entry]] = WeakValueDictionary()


class Recorder:
    """lost_s: the EEG for which there was no room in memory either, since `take_lost_s`.

    has_lost_signals: so too for other signals. Whoever logs that sets it back.
    """

    def __init__(self, path: Path, header: SessionHeader, writer: Writer) -> None:
        self.repair, self.lost_s, self.has_lost_signals = RepairNotice(writer.clock), 0.0, False
        self._origin, self._sender = Origin.LIVE, ""
        self._identity = FileIdentity(path)
        self._path, self._header = path, header
        self._file: SessionFile | None = None
        self.queue = _queues[path] = WriteQueue[_Entry](
            f"The recording {path.name}", self._write, self._release, writer, _CAPACITY_BYTES
        )

    def add_sender(self, sender: str, origin: Origin) -> None:
        """Of the blocks that follow."""

        def take(_: SessionFile) -> None:
            self._sender, self._origin = sender, origin

        self.queue.put(take, _OVERHEAD_BYTES, essential=True)

    def add_block(self, block: Block) -> None:
        size = block.samples.nbytes + 8 * block.samples.shape[1] + _OVERHEAD_BYTES
        if not self.queue.put(block, size, essential=block.start_s is not None):
            self.lost_s += block.samples.shape[1] / block.source.sfreq

    def add_signal(
        self, stream: SignalStream, stamps: Doubles, samples: Floats, shift_s: float
    ) -> None:
        """While the disk fails, most of the memory is kept for the EEG."""
        if self.queue.filled < _SHARE_FOR_SIGNALS:
            size = samples.nbytes + stamps.nbytes + _OVERHEAD_BYTES
            self.queue.put(lambda file: file.write_signal(stream, stamps, samples, shift_s), size)
        else:
            self.has_lost_signals = True

    def take_lost_s(self) -> float:
        lost_s, self.lost_s = self.lost_s, 0.0
        return lost_s

    def add_clock_offset(self, sender_stamp: float, offset: float) -> None:
        self.queue.put(lambda file: file.write_clock_offset(sender_stamp, offset), _OVERHEAD_BYTES)

    def add_note(self, note: Note, stamp: float) -> None:
        if isinstance(note, Filing):  # The file may have to be begun anew.
            self._header = replace(self._header, subject=note.subject)
        essential = not isinstance(note, VitalSigns)
        self.queue.put(lambda f: f.write_note(note, stamp), _OVERHEAD_BYTES, essential=essential)

    def _write(self, batch: list[_Entry]) -> None:
        file = self._open()
        try:
            self._append(file, batch)
        except OSError as error:
            if not is_lack_of_space(error):
                self._drop_file()  # after a remount, the old handle fails for ever
            raise

    def _open(self) -> SessionFile:
        if self._identity.has_moved() and self._file:
            if not self._path.exists():
                self._restore(self._file)
            self._drop_file()
        if self._file is None:
            self._file = self._open_or_replace()
            self._identity.note_opened()
        return self._file

    def _open_or_replace(self) -> SessionFile:
        try:
            return SessionFile(self._path, self._header)
        except InputError:
            aside = self._path.rename(aside_path(self._path))
            self.repair.note(
                Message(
                    "recording_damaged",
                    "The recording was damaged, and is kept as {file}. It goes on in a new file. "
                    "Have the disk checked.",
                    file=aside.name,
                )
            )
            return SessionFile(self._path, self._header)

    def _restore(self, file: SessionFile) -> None:
        outcome = Message("recording_restored", "It has been restored, and goes on")
        try:
            file.copy_to(self._path)
        except OSError:
            outcome = Message(
                "recording_not_restored",
                "Its beginning could not be restored, and it goes on in a new file",
            )
        self.repair.note(
            Message(
                "recording_gone",
                "The recording {file} was deleted or moved. {outcome}.",
                file=self._path.name,
                outcome=outcome,
            )
        )

    def _drop_file(self) -> None:
        with suppress(OSError):
            self._release()
        self._file = None

    def _append(self, file: SessionFile, batch: list[_Entry]) -> None:
        n_done = 0
        try:
            while n_done < len(batch):
                entry = batch[n_done]
                if isinstance(entry, Block):
                    run = _run_of_blocks(entry, batch[n_done + 1 : n_done + _MOST_JOINED])
                    file.write_block(_joined(run), self._origin, self._sender)
                    n_done += len(run)
                else:
                    entry(file)
                    n_done += 1
        finally:
            del batch[:n_done]
        file.sync()

    def _release(self) -> None:
        if self._file:
            self._file.close()


def append_to_ended(path: Path, header: SessionHeader, note: Note) -> None:
    let_go(path)
    if path.exists():
        with SessionFile(path, header) as file:
            file.write_note(note, file.last_note_stamp)


def let_go(path: Path) -> None:
    """After a failure of the disk, an ended session's own queue may still have the file."""
    if (queue := _queues.get(path)) and not queue.close(_CLOSED_WITHIN_S):
        raise InputError(
            Message(
                "recording_not_stored",
                "The recording is not on the disk yet. Check its space, and try again.",
            )
        )


def _run_of_blocks(first: Block, later: list[_Entry]) -> list[Block]:
    run = [first]
    for entry in later:
        if not isinstance(entry, Block) or entry.start_s is not None:
            break
        run.append(entry)
    return run


def _joined(run: list[Block]) -> Block:
    samples = np.concatenate([block.samples for block in run], axis=1)
    stamps = np.concatenate([block.stamps for block in run if block.stamps is not None])
    return Block(run[0].source, samples, stamps, run[0].start_s)
