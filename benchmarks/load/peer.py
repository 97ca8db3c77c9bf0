"""A plain MNE-LSL loop with the reference mathematics: python -m benchmarks.load.peer STREAM.

It has no guard, recording or websocket, and talks as benchmarks.load.clients does.
"""

import json
import sys
import threading
import time

import numpy as np
from mne_lsl.stream import StreamLSL

from benchmarks.outside import REFERENCE

POLL_S = 0.01


def main(name):
    sys.path.append(str(REFERENCE.parent))
    import reference

    stop, done, pending = threading.Event(), [], np.empty((16, 0))
    threading.Thread(target=lambda: (sys.stdin.read(), stop.set()), daemon=True).start()
    stream = StreamLSL(bufsize=8, name=name).connect(acquisition_delay=None, timeout=30)
    print("ready", flush=True)
    while not stop.wait(POLL_S):
        stream.acquire()
        if n_new := stream.n_new_samples:
            pending = np.hstack([pending, stream.get_data()[0][:, -n_new:]])
        if pending.shape[1] >= 1000:
            reference.parameters(reference.band_limit(pending[:, :1000]))
            done.append(("epoch", name, 4 * len(done) + 4, time.monotonic()))
            pending = pending[:, 1000:]
    stream.disconnect()
    print(json.dumps(done))


if __name__ == "__main__":
    main(sys.argv[1])
