"""The process that plays the tones. It is apart from the service so that it outlives it.

Each line that it reads names the signal to play now, or "-" for none, and for how many seconds to
sound the loss of the service, should no further line come. It answers each with a line, which is
empty unless it cannot sound. The line then holds the sound library's reason, in brackets.
"""

import math
import sys
import threading
import time
from array import array
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Any

from hypoxia_monitor.monitor.sound.stop_window import ask_to_stop
from hypoxia_monitor.monitor.sound.tones import SAMPLE_RATE, burst

SILENCE, LOST = "-", "lost"
_HUNG_AFTER_S = 4.0
_REOPEN_AFTER_S = 3.0
_DEVICE_AWAITED_FOR_S = 300.0
_POLL_S = 0.1


class Output:
    """The default sound device, opened again whenever it stops asking for samples.

    played_at: when it was last known to work.
    """

    def __init__(self) -> None:
        self.signal = SILENCE
        self.problem, self.played_at = "", -math.inf
        self._device: Any = None
        self._active_at = self._opened_at = -_REOPEN_AFTER_S

    def tend(self) -> None:
        if time.monotonic() - self._active_at < _REOPEN_AFTER_S:
            return
        try:
            if self._device and self._active_at == self._opened_at:
                self.problem = "(the device takes no samples)"
            self._open()
            self.played_at = time.monotonic()
        except Exception as error:  # whatever it is, the operator must be told
            self.problem = f"({error.args and error.args[0]})"
        self._active_at = self._opened_at = time.monotonic()

    def close(self) -> None:
        device, self._device = self._device, None
        if device:
            device.close()

    def _open(self) -> None:
        import miniaudio

        self.close()
        # Left to itself, miniaudio falls back on a device that plays nothing.
        real = [each for each in miniaudio.Backend if each.name not in ("NULL", "CUSTOM")]
        self._device = miniaudio.PlaybackDevice(
            nchannels=1, sample_rate=SAMPLE_RATE, backends=real, app_name="hypoxia-monitor"
        )
        samples = self._samples()
        next(samples)
        self._device.start(samples)

    def _samples(self) -> Generator["array[int]", int, None]:
        playing, position = SILENCE, 0
        n_wanted = yield array("h")
        while True:
            self._active_at = self.played_at = time.monotonic()
            self.problem = ""
            if playing != self.signal:
                playing, position = self.signal, 0
            loop = [0] if playing == SILENCE else burst(playing)
            indices = range(position, position + n_wanted)
            position += n_wanted
            n_wanted = yield array("h", (loop[index % len(loop)] for index in indices))


def main(takeover: Path) -> None:
    """takeover: a file that the next service touches once it has taken the chairs over."""
    output, played, stop = Output(), threading.Event(), threading.Event()
    order = SILENCE, 0.0, time.monotonic()

    def listen() -> None:
        nonlocal order
        for line in sys.stdin:
            now, lost_for_s = line.split()
            order = now, float(lost_for_s), time.monotonic()
            played.clear()
            played.wait()  # so that a hang in the sound library shows as a missing answer
            with suppress(OSError):
                print(ascii(output.problem)[1:-1], flush=True)

    def play_for_a_moment() -> None:
        now, lost_for_s, at = order
        is_lost = not listener.is_alive() or time.monotonic() - at > _HUNG_AFTER_S
        output.signal = LOST if is_lost and lost_for_s else now
        output.tend()
        played.set()
        time.sleep(_POLL_S)

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    while listener.is_alive():
        play_for_a_moment()
    touched, until = _touched(takeover), time.monotonic() + order[1]
    window = threading.Thread(target=ask_to_stop, args=[stop.set], daemon=True)
    if order[1]:
        window.start()
    while time.monotonic() < until and _touched(takeover) == touched:
        # While the window is open, it warns even if there is no sound device.
        is_mute = time.monotonic() > output.played_at + _DEVICE_AWAITED_FOR_S
        if stop.is_set() or (is_mute and not window.is_alive()):
            break
        play_for_a_moment()
    output.close()


def _touched(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return None


if __name__ == "__main__":
    main(Path(sys.argv[1]))
