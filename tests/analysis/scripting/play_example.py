"""Runs a script that uses MNE-LSL's player: python -m tests.analysis.scripting.play_example SCRIPT.

The player sends when the script pushes, not by the clock, so the run is quick at any load.
What was pushed is saved as pushed.npz, and the events as events.json.
"""

import json
import os
import sys
import threading
from pathlib import Path
from unittest.mock import patch

import numpy as np

import hypoxia_monitor as hm
from tests.support.loopback import confine_lsl

# Chunks of the player's 10 samples, enough to fill one pull without waiting for its timeout.
CHUNKS_PER_PUSH = 103


def main(script):
    confine_lsl()
    from mne_lsl.player import PlayerLSL

    may_send, chunks, events, names = threading.Semaphore(0), [], [], {}
    real_push, real_stop = hm.Monitor.push, PlayerLSL.stop

    def push(monitor, chunk, timestamps):
        chunks.append(chunk.copy())
        events.extend(found := real_push(monitor, chunk, timestamps))
        may_send.release(CHUNKS_PER_PUSH)
        return found

    def stop(player):
        may_send.release(10_000)
        return real_stop(player)

    with (
        patch("mne_lsl.player.player_lsl.high_precision_sleep", lambda _: may_send.acquire()),
        patch.object(PlayerLSL, "stop", stop),
        patch.object(hm.Monitor, "push", push),
        # A stall of this machine is no stall of the stream.
        patch("hypoxia_monitor.analysis.scripting.stream_monitor.monotonic", lambda: 0.0),
    ):
        exec(Path(script).read_text("utf-8"), names)
    # MNE-LSL brings its own liblsl, which must have read the file that keeps it on loopback.
    assert f"SessionID = {names['info'].session_id}\n" in Path(os.environ["LSLAPICFG"]).read_text()
    np.savez("pushed.npz", samples=np.hstack(chunks), ch_names=names["info"].get_channel_names())
    Path("events.json").write_text(json.dumps(events, allow_nan=False))


if __name__ == "__main__":
    main(sys.argv[1])
