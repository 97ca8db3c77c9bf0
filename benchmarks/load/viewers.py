"""Viewers in a process of their own: python -m benchmarks.load.viewers URL COUNT PATH...

Each follows the websocket, and reads the paths under /api in turn, without a pause. Prints "ready";
once its input closes, prints how many reads were answered.
"""

import asyncio
import itertools
import re
import sys
from urllib.parse import urlsplit

from websockets.asyncio.client import connect


async def read(address, paths, answered):
    """By hand, since an HTTP library would take the cores from the service."""
    reader, writer = await asyncio.open_connection(address.hostname, address.port)
    for path in itertools.cycle(paths):
        writer.write(f"GET /api/{path} HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 200"), head
        await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
        answered.append(path)


async def follow(socket):
    while True:
        await socket.recv()


async def main(url, count, *paths):
    address, answered, tasks = urlsplit(url), [], []
    sockets = [await connect(f"ws://{address.netloc}/ws", proxy=None) for _ in range(int(count))]
    for number, socket in enumerate(sockets):
        own = paths[number % len(paths) :] + paths[: number % len(paths)]
        tasks += map(asyncio.create_task, (follow(socket), read(address, own, answered)))
    print("ready", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    assert not any(task.done() for task in tasks), "a viewer was dropped"
    print(len(answered))


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
