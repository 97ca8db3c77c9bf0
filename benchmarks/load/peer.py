"""A plain MNE-LSL loop with the reference mathematics: python -m benchmarks.load.peer STREAM...

It has no guard, recording or websocket, and talks as benchmarks.load.clients does. Of a stream
that is not EEG, it only pulls the samples.
"""

import json
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from mne_lsl.stream import StreamLSL

from benchmarks.outside import REFERENCE

POLL_S = 0.01


def connect(name):
    return StreamLSL(bufsize=8, name=name).connect(acquisition_delay=None, timeout=5)


def main(names):
    sys.path.append(str(REFERENCE.parent))
    import reference

    stop, done = threading.Event(), []
    threading.Thread(target=lambda: (sys.stdin.read(), stop.set()), daemon=True).start()
    with ThreadPoolExecutor(len(names)) as pool:
        streams = dict(zip(names, pool.map(connect, names), strict=True))
    pending, n_epochs = dict.fromkeys(names, np.empty((16, 0))), Counter()
    print("ready", flush=True)
    while not stop.wait(POLL_S):
        for name, stream in streams.items():
            stream.acquire()
            if n_new := stream.n_new_samples:
                new = stream.get_data()[0][:, -n_new:]
                if len(new) == 16:
                    pending[name] = np.hstack([pending[name], new])
            if pending[name].shape[1] >= 1000:
                reference.parameters(reference.band_limit(pending[name][:, :1000]))
                pending[name] = pending[name][:, 1000:]
                n_epochs[name] += 1
                done.append(("epoch", name, 4 * n_epochs[name], time.monotonic()))
    for stream in streams.values():
        stream.disconnect()
    print(json.dumps(done))


if __name__ == "__main__":
    main(sys.argv[1:])
