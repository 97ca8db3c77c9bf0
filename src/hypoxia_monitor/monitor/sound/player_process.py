"""One run of the player process, as the service sees it. Only starting it can block."""

import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from hypoxia_monitor.monitor.sound import player

# Ctrl-C, or closing the terminal, must not reach the player.
_APART = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class PlayerProcess:
    """answer: to the latest order; None while that is awaited, and "" if all is well."""

    def __init__(self, takeover: Path) -> None:
        self.answer: str | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", player.__name__, takeover],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
            creationflags=_APART,
        )
        threading.Thread(target=self._listen, name="speaker", daemon=True).start()

    def order(self, signal: str, lost_for_s: float) -> None:
        """Give the next only after the answer, so that the pipe cannot fill up."""
        assert self._process.stdin
        self.answer = None
        with suppress(OSError, ValueError):  # If it has died, it does not answer.
            self._process.stdin.write(f"{signal} {lost_for_s}\n".encode())

    def kill(self) -> None:
        self._process.kill()

    def _listen(self) -> None:
        assert self._process.stdout
        with suppress(OSError), self._process:
            for line in self._process.stdout:
                self.answer = line.decode().strip()
