"""What outsiders can rely on, as sets of words under headings.

`python -m tests.surface.current` adds today's to `released.txt`. It never takes any away.
"""

import enum
import inspect
import itertools
import json
import re
import typing
from collections import defaultdict
from functools import partial
from pathlib import Path

import typer
from pydantic.json_schema import models_json_schema

import hypoxia_monitor
from hypoxia_monitor.api.app import create_app
from hypoxia_monitor.api.routes import socket
from hypoxia_monitor.api.service_settings import Settings
from hypoxia_monitor.cli.command_list import build_app
from hypoxia_monitor.monitor import messages

RELEASED = Path(__file__).with_name("released.txt")
# Under a heading that ends so, it is a new word that breaks callers.
NEEDS = " needs"
# The lists whose items docs/python.md describes.
_LISTS = "epochs alarms judgements calibrations quality quality.channels phases gaps spectra"


def current():
    surface = defaultdict(set)
    for heading, words in (*_commands(), *_routes(), *_messages(), *_settings(), *_python()):
        surface[heading].update(word.replace(" ", "") for word in words)
    return dict(surface)


def released():
    lines = (line.partition(":") for line in RELEASED.read_text("utf-8").splitlines())
    return {heading: set(words.split()) for heading, _, words in lines}


def breaks(old, new):
    """Each way in which a caller who relies on `old` would fail with `new`."""
    found = []
    for heading, words in old.items():
        if heading.endswith(NEEDS):
            continue
        if heading not in new:
            found.append(f"{heading} is gone")
        else:
            found += [f"{heading} lost {word}" for word in sorted(words - new[heading])]
    for heading, words in new.items():
        if heading.endswith(NEEDS) and heading.removesuffix(NEEDS) in old:
            found += [f"{heading} {word}" for word in sorted(words - old.get(heading, set()))]
    return found


def _commands():
    root = typer.main.get_command(build_app())
    for name, command in {"hypoxia-monitor": root, **root.commands}.items():
        heading = f"command {name}"
        places = itertools.count()
        for param in command.params:
            is_option = param.param_type_name == "option"
            names = (
                [*param.opts, *param.secondary_opts] if is_option else [f"argument{next(places)}"]
            )
            many = "..." * (param.multiple or param.nargs == -1)
            default = "" if param.default in (None, False) else f"={param.default}"
            yield heading, [f"{each}{many}{default}" for each in names]
            kind = param.type_descriptor.annotation
            choices = kind if isinstance(kind, enum.EnumType) else ()
            yield heading, [f"{names[0]}:{each.value}" for each in choices]
            yield heading, [f"${param.envvar}"] * bool(param.envvar)
            yield heading + NEEDS, names[:1] * param.required


def _routes():
    openapi = create_app(Settings(), monitor=None, players=None).openapi()
    for route in socket.router.routes:  # OpenAPI leaves websockets out
        given = route.dependant.query_params
        yield f"websocket {route.path}", [each.alias for each in given]
        needed = [each.alias for each in given if each.field_info.is_required()]
        yield f"websocket {route.path}{NEEDS}", needed
    bodies = set()
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            heading, given = f"{method.upper()} {path}", operation.get("parameters", [])
            yield heading, [word for each in given for word in _typed(each["name"], each["schema"])]
            yield heading + NEEDS, [e["name"] for e in given if e["required"] and e["in"] != "path"]
            status = min(operation["responses"])
            parts = {
                "body": operation.get("requestBody", {}),
                status: operation["responses"][status],
            }
            for name, part in parts.items():
                schemas = [each.get("schema", {}) for each in part.get("content", {}).values()]
                words = [word for schema in schemas for word in _typed(name, schema)]
                yield heading, words or [name] * (name == status)
                bodies.update(word.removeprefix("body:") for word in words)
    yield from _models(openapi["components"]["schemas"], bodies)


def _messages():
    types = {
        model: field.default
        for model in vars(messages).values()
        if (field := getattr(model, "model_fields", {}).get("type")) and not field.is_required()
    }
    _, schema = models_json_schema([(model, "serialization") for model in types])
    yield "messages", [f"{name}:{model.__name__}" for model, name in types.items()]
    yield from _models(schema["$defs"])


def _settings():
    schema = Settings.model_json_schema()
    yield "environment", [Settings.model_config["env_prefix"]]
    yield from _models({**schema["$defs"], "Settings": schema}, {"Settings", *schema["$defs"]})


def _models(schemas, inputs=()):
    for reference, schema in schemas.items():
        heading = f"model {_name(reference)}"
        yield heading, map(str, schema.get("enum", ()))
        for name, field in schema.get("properties", {}).items():
            yield heading, _typed(name, field)
        if _name(reference) in inputs:
            yield heading + NEEDS, schema.get("required", ())


def _typed(name, schema):
    """A word for each type or value that the field may have."""
    match schema:
        case {"$ref": reference}:
            return [f"{name}:{_name(reference)}"]
        case {"anyOf": choices}:
            return [word for choice in choices for word in _typed(name, choice)]
        case {"enum": values}:
            return [f"{name}:{json.dumps(value)}" for value in values]
        case {"items": items}:
            return _typed(f"{name}[]", items)
        case {"type": "null"}:
            return []
    return [f"{name}:{schema.get('type', 'any')}"]


def _name(reference):
    return reference.rpartition("/")[2].removesuffix("-Output").removesuffix("-Input")


def _python():
    yield "python", hypoxia_monitor.__all__
    for name in hypoxia_monitor.__all__:
        thing = getattr(hypoxia_monitor, name)
        if not inspect.isclass(thing):
            yield from _signature(f"python {name}", thing)
        elif issubclass(thing, Exception):
            yield f"python {name}", [base.__name__ for base in thing.__mro__[1:-3]]
        else:
            yield from _members(f"python {name}", thing)
    for path in _LISTS.split():
        item = hypoxia_monitor.Analysis
        for name in path.split("."):
            item = typing.get_args(typing.get_type_hints(item)[name])[0]
        yield from _members(f"python Analysis.{path}", item)


def _members(heading, cls):
    assigned = re.findall(r"self\.(\w+)", inspect.getsource(cls))
    names = [*getattr(cls, "__dataclass_fields__", ()), *dir(cls), *assigned]
    yield heading, [name for name in names if not name.startswith("_")]
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and not name.startswith("_"):
            yield from _signature(f"{heading}.{name}", partial(member, None))


def _signature(heading, function):
    yield heading, []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            yield heading, typing.get_type_hints(typing.get_args(each.annotation)[0])
            continue
        default = f"={each.default}" if isinstance(each.default, int | float | str) else ""
        yield heading, [each.name + default]
        yield heading, [f"{place}:{each.name}"] * (each.kind is each.POSITIONAL_OR_KEYWORD)
        yield heading + NEEDS, [each.name] * (each.default is each.empty)


if __name__ == "__main__":
    old, new = released(), current()
    if found := breaks(old, new):
        raise SystemExit("\n".join(found))
    kept = {heading: words for heading, words in new.items() if words or NEEDS not in heading}
    lines = (" ".join([f"{heading}:", *sorted(kept[heading])]) + "\n" for heading in sorted(kept))
    RELEASED.write_text("".join(lines), encoding="utf-8", newline="\n")
