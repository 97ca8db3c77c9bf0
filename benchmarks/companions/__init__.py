"""The companion analyses: on planted signals, on real recordings, and against the clock."""

from benchmarks.companions import coupling, photic, segments, speed


def main():
    for part in (segments, coupling, photic, speed):
        part.main()
