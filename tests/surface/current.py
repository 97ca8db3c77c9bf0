"""What outsiders can rely on, as sets of words under headings.

`python -m tests.surface.current` writes to `released.txt` the part of today's that the user docs
show. It refuses if that would hide a break. Fields go by their paths, so that our own classes can
be renamed.
"""

import enum
import inspect
import itertools
import re
import typing
from collections import defaultdict
from functools import cache, partial
from pathlib import Path

import typer
from pydantic.json_schema import models_json_schema

import hypoxia_monitor
from hypoxia_monitor.api.app import create_app
from hypoxia_monitor.api.routes import socket
from hypoxia_monitor.api.service_settings import Settings
from hypoxia_monitor.cli.command_list import build_app
from hypoxia_monitor.core import results
from hypoxia_monitor.core.alarms.board import Alarm
from hypoxia_monitor.monitor.models import messages

RELEASED = Path(__file__).with_name("released.txt")
# Under a heading that ends so, it is a new word that breaks callers.
NEEDS = " needs"
# The lists whose items docs/research/python.md describes.
_LISTS = "epochs alarms judgements calibrations quality quality.channels phases gaps spectra"
_EVENTS = "Epoch Judgement Calibration Quality Gap Scale"
_NAME = re.compile(r"(?:--)?[A-Za-z][\w-]*")
_ROOT = Path(__file__).parents[2]
_SERVICE_PAGES = ("api", "websocket", "alarms", "people")
# The pages that show what stands under a heading, by its first word. Others: any user's page.
_PAGES = {
    **dict.fromkeys(
        ("GET", "POST", "PUT", "PATCH", "DELETE", "websocket", "message"), _SERVICE_PAGES
    ),
    "settings": ("settings", "api"),
    "python": ("python",),
}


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


def documented(surface):
    """Without what the user docs do not name. What a caller must give is kept in any case."""
    kept = {}
    for heading, words in surface.items():
        kind, _, subject = heading.removesuffix(NEEDS).partition(" ")
        shown = _names_in(_PAGES.get(kind, ("*",)))
        if not shown.issuperset(_NAME.findall(subject)):
            continue
        if heading.endswith(NEEDS):
            kept |= {heading: words} if words else {}
            continue
        if kind == "python" and (subject.islower() or subject == "Monitor"):
            # docs/research/python.md says that their arguments follow the commands' options.
            shown = shown | {n[2:].replace("-", "_") for n in _names_in(("*",)) if n[:2] == "--"}
        kept[heading] = {word for word in words if shown.issuperset(_names_of(word, kind))}
    return kept


@cache
def _names_in(pages):
    """Those in the pages' code: between backticks, or in a fenced block."""
    paths = {path for page in pages for path in _ROOT.glob(f"docs/*/{page}.md")}
    paths |= {_ROOT / "README.md"} if "*" in pages else set()
    texts = (path.read_text("utf-8") for path in paths if path.stem != "architecture")
    code = (piece for text in texts for piece in re.findall(r"```.*?```|`[^`]+`", text, re.S))
    return frozenset(_NAME.findall(" ".join(code)))


def _names_of(word, kind):
    """Without a field's type and a default. A positional argument is kept whatever its name."""
    if kind == "command":
        return _NAME.findall(re.sub(r"=.*|^argument\d", "", word))
    return _NAME.findall(re.sub(r"^\d:.*|^body|[:=].*", "", word))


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
    models = openapi["components"]["schemas"]
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            heading = f"{method.upper()} {re.sub(r'{.*?}', '{}', path)}"
            given = [each for each in operation.get("parameters", []) if each["in"] != "path"]
            yield heading + NEEDS, [each["name"] for each in given if each["required"]]
            status = min(operation["responses"])
            yield heading, [status]
            schemas = {each["name"]: each["schema"] for each in given}
            schemas["body"] = _content(operation.get("requestBody", {}))
            if method == "get":  # The others answer with what a GET returns too.
                schemas[status] = _content(operation["responses"][status])
            for name, schema in schemas.items():
                yield from _fields(heading, name, schema, models, is_input=name != status)


def _content(part):
    return part.get("content", {}).get("application/json", {}).get("schema", {})


def _messages():
    types = {
        (model, "serialization"): field.default
        for model in vars(messages).values()
        if (field := getattr(model, "model_fields", {}).get("type")) and not field.is_required()
    }
    schemas, whole = models_json_schema(list(types))
    for key, name in types.items():
        yield from _fields(f"message {name}", "", schemas[key], whole["$defs"], is_input=False)


def _settings():
    schema = Settings.model_json_schema()
    yield (
        "environment",
        [f"{Settings.model_config['env_prefix']}{n.upper()}" for n in schema["properties"]],
    )
    yield from _fields("settings", "", schema, schema["$defs"], is_input=True)


def _fields(heading, path, schema, models, is_input):
    """A word for each field's path and type. Named values are listed once, by the field's name."""
    within = partial(_fields, heading, models=models, is_input=is_input)
    match schema:
        case {"$ref": reference}:
            yield from within(path, models[reference.rpartition("/")[2]])
        case {"anyOf": choices}:
            for choice in choices:
                yield from within(path, choice)
        case {"items": items}:
            yield from within(f"{path}[]", items)
        case {"additionalProperties": dict(values)}:
            yield from within(f"{path}.*", values)
        case {"properties": properties}:
            for name, field in properties.items():
                yield from within(f"{path}.{name}".removeprefix("."), field)
            yield from _required(heading, path, schema) if is_input else ()
        case {"type": kind} if kind != "null":
            yield heading, [f"{path}:{kind}"]
            if "enum" in schema:
                yield f"values {path.rpartition('.')[2]}", map(str, schema["enum"])


def _required(heading, path, schema):
    """An inner object has a heading of its own, since a new optional one may require fields."""
    if inner := path.removeprefix("body").removeprefix("."):
        heading = f"{heading} {inner}"
    yield heading, []
    yield heading + NEEDS, schema.get("required", ())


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
    for result in (Alarm, *(getattr(results, name) for name in _EVENTS.split())):
        yield f"python Event {result.__name__.lower()}", result.__dataclass_fields__
    yield from _signature("python Monitor", hypoxia_monitor.Monitor)


def _members(heading, cls):
    assigned = re.findall(r"self\.(\w+)", inspect.getsource(cls))
    names = [*getattr(cls, "__dataclass_fields__", ()), *dir(cls), *assigned]
    yield heading, [name for name in names if not name.startswith("_")]
    for name, member in inspect.getmembers(cls, inspect.isfunction):
        if not name.startswith("_"):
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
    kept = documented(new)
    lines = (" ".join([f"{heading}:", *sorted(kept[heading])]) + "\n" for heading in sorted(kept))
    RELEASED.write_text("".join(lines), encoding="utf-8", newline="\n")
