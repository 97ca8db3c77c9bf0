"""Websocket clients in a process of their own: python -m benchmarks.load.clients URL COUNT.

Prints "ready"; once its input closes, prints as JSON when each epoch and pre-syncope alarm came,
with the second of signal that it follows.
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
            if text.startswith(('{"type":"epoch"', '{"type":"alarm"')):
                arrivals.append((text, time.monotonic()))


def described(arrivals):
    for text, at in arrivals:
        event = json.loads(text)
        if event["type"] == "epoch":
            yield "epoch", event["session"], event["start_s"] + 4, at
        elif (event["kind"], event["state"]) == ("presyncope", "active"):
            yield "alarm", event["session"], event["time_s"], at


async def listen(url, count):
    sockets = [await connect(url, proxy=None, max_size=None) for _ in range(count)]
    arrivals = []
    readers = [asyncio.create_task(read(socket, arrivals)) for socket in sockets]
    print("ready", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    for reader in readers:
        reader.cancel()
    print(json.dumps([*described(arrivals)]))


if __name__ == "__main__":
    asyncio.run(listen(sys.argv[1], int(sys.argv[2])))
