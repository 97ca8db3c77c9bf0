"""Websocket clients in a process of their own: python -m benchmarks.load.clients URL COUNT.

Prints "ready"; once its input closes, prints each epoch's arrival as JSON.
"""

import asyncio
import json
import sys
import time
from contextlib import suppress

from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed


async def read(socket, arrivals):
    with suppress(ConnectionClosed):
        async for text in socket:
            if text.startswith('{"type":"epoch"'):
                arrivals.append((text, time.monotonic()))


async def listen(url, count):
    sockets = [await connect(url, proxy=None, max_size=None) for _ in range(count)]
    arrivals = []
    readers = [asyncio.create_task(read(socket, arrivals)) for socket in sockets]
    print("ready", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    for reader in readers:
        reader.cancel()
    epochs = ((json.loads(text), at) for text, at in arrivals)
    print(json.dumps([(epoch["session"], epoch["start_s"], at) for epoch, at in epochs]))


if __name__ == "__main__":
    asyncio.run(listen(sys.argv[1], int(sys.argv[2])))
