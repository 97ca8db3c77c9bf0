"""Where things lie in the data folder."""

import glob
import stat
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs


@dataclass(frozen=True)
class DataFolder:
    root: Path

    @classmethod
    def at(cls, root: Path | None) -> Self:
        """The given folder, or the user's default one."""
        return cls(root or platformdirs.user_data_path("hypoxia-monitor", appauthor=False))

    @property
    def database(self) -> Path:
        return self.root / "monitor.sqlite"

    @property
    def lock(self) -> Path:
        return self.root / "monitor.lock"

    @property
    def recordings(self) -> Path:
        return self.root / "recordings"

    @property
    def takeover(self) -> Path:
        """Touched to end the sound that a dead service left behind."""
        return self.root / "monitor.started"

    @property
    def reserves(self) -> tuple[Path, Path]:
        return self.root / "monitor.reserve-1", self.root / "monitor.reserve-2"

    @property
    def intent(self) -> Path:
        """A move or an erasure that has begun."""
        return self.root / "monitor.intent"

    def damaged_databases(self) -> list[Path]:
        return sorted(self.root.glob("monitor-damaged-*"))

    def make_private(self) -> None:
        """Take away what other users may do. A folder that also holds other things stays open."""
        own = {self.recordings, *self.root.glob("monitor[.-]*"), *self.root.glob("*.open")}
        is_all_ours = own.issuperset(self.root.iterdir())
        for path in (*own, self.root) if is_all_ours else own:
            with suppress(OSError):  # Some file systems have no permissions.
                path.chmod(path.stat().st_mode & stat.S_IRWXU)

    def open_flag(self, session_id: str) -> Path:
        """Deleted at the session's end, which even a full disk allows."""
        return self.root / f"{session_id}.open"

    def recording(self, session_id: str) -> Path:
        return self.recordings / f"{session_id}.xdf"

    def files_of(self, session_id: str) -> list[Path]:
        """With damaged and unfinished copies of its recording."""
        copies = self.recordings.glob(f"{glob.escape(session_id)}[.-]*")
        return [self.open_flag(session_id), *copies]

    def locate(self, file_or_session: Path) -> Path:
        """The file itself, or the recording of the stored session that has this id."""
        stored = self.recording(file_or_session.name)
        is_id = len(file_or_session.parts) == 1 and not file_or_session.exists()
        return stored if is_id and stored.exists() else file_or_session
