"""Keeping a data folder to one service. The system frees the lock when its process dies."""

import os
import sys
from contextlib import ExitStack, suppress

from filelock import FileLock, Timeout

from hypoxia_monitor.monitor.storage.folder import DataFolder


class FolderLock:
    def __init__(self, folder: DataFolder) -> None:
        self._folder, self._held = folder, ExitStack()

    def acquire(self) -> bool:
        """False if another service has the folder."""
        self.release()
        try:
            self._lock_folder_itself()
            self._held.enter_context(
                FileLock(self._folder.lock, blocking=False, thread_local=False)
            )
        except (BlockingIOError, Timeout):
            self.release()
            return False
        return True

    def release(self) -> None:
        with suppress(OSError):  # The lock may be on a file that has gone with its disk.
            self._held.close()

    def _lock_folder_itself(self) -> None:
        """Except on Windows, a locked file can be deleted, and its lock with it."""
        if sys.platform != "win32":
            import fcntl

            self._held.callback(os.close, handle := os.open(self._folder.root, os.O_RDONLY))
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
