"""Options that go together, declared once as the fields of a dataclass."""

import functools
import inspect
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer needs it: each dataclass among its arguments becomes its fields."""

    @functools.wraps(command)
    def flat(**given: Any) -> None:
        _call(command, given)

    parameters = list(_flattened(command))
    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in parameters}
    return flat


def _flattened(function: Any) -> Iterator[inspect.Parameter]:
    for each in inspect.signature(function).parameters.values():
        if is_dataclass(each.annotation):
            yield from _flattened(each.annotation)
        else:
            yield each.replace(kind=each.KEYWORD_ONLY)


def _call(function: Any, given: dict[str, Any]) -> Any:
    arguments = {
        name: _call(each.annotation, given) if is_dataclass(each.annotation) else given[name]
        for name, each in inspect.signature(function).parameters.items()
    }
    return function(**arguments)
