"""What `Monitor` reports, in the form of the websocket's messages."""

from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any


class Event(dict[str, Any]):
    """A dict, fit for JSON, whose keys are attributes too: `event["kind"]` is `event.kind`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"This event has no {name!r}. Check its `type` first: {self}")
        return self[name]


def event_of(result: Any, **more: Any) -> Event:
    """The fields of a result, under the name of its class: an `Epoch` has the type "epoch"."""
    return Event(type=type(result).__name__.lower(), **_plain(result), **more)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return Event({field.name: _plain(getattr(value, field.name)) for field in fields(value)})
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.value if isinstance(value, Enum) else value
