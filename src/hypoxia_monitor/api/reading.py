"""Keeping those who read from delaying an operator's action, however many they are."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Generic, TypeVar

from fastapi import Depends, HTTPException, Request, Response

from hypoxia_monitor.monitor.models.fields import Model

Result = TypeVar("Result")


async def _take_turn(request: Request) -> AsyncIterator[None]:
    async with request.app.state.services.reading_turn:
        if await request.is_disconnected():  # Nobody would take the answer.
            raise HTTPException(400)
        yield


# For a route that reads stored data. One runs at a time, and those that wait hold no thread.
IN_TURN = [Depends(_take_turn, scope="function")]


def json_of(model: Model) -> Response:
    """Written on the route's thread. FastAPI would do it on the loop, which sends the alarms."""
    return Response(model.model_dump_json(), media_type="application/json")


def json_list(items: Iterable[Model | bytes]) -> Response:
    """Item by item, so that other threads get their turn in between."""
    texts = (each if isinstance(each, bytes) else each.model_dump_json().encode() for each in items)
    return Response(b"[" + b",".join(texts) + b"]", media_type="application/json")


class SharedJob(Generic[Result]):
    """All who ask while it runs get the result of that one run."""

    def __init__(self) -> None:
        self._running: asyncio.Task[Result] | None = None

    async def run(self, job: Callable[[], Result]) -> Result:
        if self._running is None or self._running.done():
            self._running = asyncio.create_task(asyncio.to_thread(job))
        return await asyncio.shield(self._running)
