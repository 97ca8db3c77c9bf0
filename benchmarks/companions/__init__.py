"""The companion analyses: on planted signals, on real recordings, and against the clock."""

from benchmarks.companions import coupling, memory, photic, segments, speed


def main():
    for part in (segments, coupling, photic, speed, memory):
        part.main()
