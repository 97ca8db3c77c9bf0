"""A small file system of a test's own, which can really be filled, detached and brought back."""

import subprocess
from contextlib import contextmanager, suppress

import pytest


class Disk:
    def __init__(self, home, path):
        self._home, self.path = home, path

    def fill(self):
        with suppress(OSError), (self.path / "ballast").open("ab", buffering=0) as ballast:
            while True:
                ballast.write(bytes(2**16))

    def free(self):
        (self.path / "ballast").unlink(missing_ok=True)

    def attach(self):
        subprocess.run(["mount", "--bind", self._home, self.path], check=True)

    def detach(self):
        subprocess.run(["umount", "--lazy", self.path], check=True)


@contextmanager
def small_disk(folder):
    home, path = folder / "device", folder / "disk"
    home.mkdir(), path.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", home]
    try:
        subprocess.run(command, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs Linux, and the right to mount a tmpfs")
    try:
        disk = Disk(home, path)
        disk.attach()
        yield disk
    finally:
        subprocess.run(["umount", "--lazy", path, home], capture_output=True)
