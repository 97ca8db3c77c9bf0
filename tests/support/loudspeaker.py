"""A virtual sound device, and the samples that reach it. No test needs or reaches a real one."""

import os
import shutil
import subprocess
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from tests.support.waiting import wait_for

RATE = 22_050


def only_device(socket):
    """The environment of a monitor that may sound, and has no other device than this server's."""
    return os.environ | {
        "HYPOXIA_MONITOR_LOCAL_SOUND": "true",
        "PULSE_SERVER": f"unix:{socket}",
        "ALSA_CONFIG_PATH": os.devnull,
    }


class Loudspeaker:
    def __init__(self, environment, recording):
        self.environment, self._heard = environment, bytearray()
        self.thread = threading.Thread(target=self._listen, args=[recording], daemon=True)
        self.thread.start()

    def _listen(self, recording):
        while data := recording.read(2000):
            self._heard += data

    def _since(self, start):
        return np.frombuffer(bytes(self._heard[start:]), np.int16) / 2**15

    def record(self, seconds):
        start = len(self._heard)
        wait_for(lambda: len(self._heard) - start >= 2 * RATE * seconds, "the device to run", 60)
        return self._since(start)

    def pitch(self, seconds=0.5):
        """The strongest frequency of the next moments, or 0 in silence."""
        samples = self.record(seconds)
        loudest = np.abs(np.fft.rfft(samples)).argmax() * RATE / len(samples)
        return loudest if np.abs(samples).max() > 0.05 else 0

    def hears(self, hz):
        wait_for(lambda: abs(self.pitch() - hz) < 10, f"a tone of {hz} Hz")

    def falls_silent(self, seconds):
        wait_for(lambda: not self.pitch(seconds), "silence")


@contextmanager
def _running(*command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def virtual_loudspeaker(folder):
    if not (shutil.which("pulseaudio") and shutil.which("parec")):
        pytest.skip("needs pulseaudio and parec for a virtual sound device")
    socket = folder / "socket"
    environment = only_device(socket)
    own = environment | {
        "HOME": str(folder),
        "XDG_RUNTIME_DIR": str(folder),
        "DBUS_SESSION_BUS_ADDRESS": "disabled:",
    }
    modules = "module-null-sink", f"module-native-protocol-unix auth-anonymous=1 socket={socket}"
    server = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={each}" for each in modules)]
    recorder = f"parec -d null.monitor --rate={RATE} --channels=1 --latency-msec=50".split()
    with _running(*server, env=own):
        wait_for(socket.exists, "the sound server")
        with _running(*recorder, env=own, stdout=subprocess.PIPE) as recording:
            speaker = Loudspeaker(environment, recording.stdout)
            try:
                yield speaker
            finally:
                recording.terminate()
                speaker.thread.join()
