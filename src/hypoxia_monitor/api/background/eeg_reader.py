"""The process that reads recorded EEG for review. It starts at the first request, and stays."""

import json
import subprocess
import threading
from contextlib import suppress

from hypoxia_monitor.api.access import RefusedError
from hypoxia_monitor.api.background import eeg_excerpts
from hypoxia_monitor.api.background.processes import start_module
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message, with_code

# Each holds one of the threads that an acknowledgement also needs.
_MOST_WAITING = 6
_LONGEST_S = 120


class EegReader:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._places = threading.BoundedSemaphore(_MOST_WAITING)
        self._turn = threading.Lock()

    def read(self, excerpt: eeg_excerpts.Excerpt) -> bytes:
        """The traces as JSON, which this process need not even parse."""
        if not self._places.acquire(blocking=False):
            raise RefusedError(
                429,
                Message(
                    "eeg_reader_busy", "Others are reading recorded EEG. Try again in a moment."
                ),
            )
        try:
            with self._turn:
                answer = self._ask(excerpt.model_dump_json().encode())
        finally:
            self._places.release()
        if not answer.startswith(b"["):
            raise InputError(with_code(**json.loads(answer)))
        return answer

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()

    def _ask(self, request: bytes) -> bytes:
        if self._process is None or self._process.poll() is not None:
            self.close()
            pipe = subprocess.PIPE
            self._process = start_module(eeg_excerpts.__name__, stdin=pipe, stdout=pipe)
        process, answer = self._process, b""
        assert process.stdin and process.stdout
        patience = threading.Timer(_LONGEST_S, process.kill)
        patience.start()
        with suppress(OSError, ValueError):  # it has died, or we are closing
            process.stdin.write(request + b"\n")
            process.stdin.flush()
            answer = process.stdout.readline()
        patience.cancel()
        if not answer.endswith(b"\n"):
            self.close()
            raise InputError(
                Message(
                    "eeg_unreadable", "The recording could not be read. Try again, or download it."
                )
            )
        return answer
