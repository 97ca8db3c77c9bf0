"""The dashboard's types, from the server's. Run this module to write them."""

import json
from pathlib import Path

from pydantic.json_schema import models_json_schema

from hypoxia_monitor.api import app
from hypoxia_monitor.api.service_settings import Settings
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.monitor.models import messages

FILE = Path(app.__file__).parents[1] / "dashboard" / "protocol.d.ts"

_HEADING = "// Made from the server's models by `python -m tests.dashboard.protocol`. Do not edit."
_PLAIN = {"integer": "number", "number": "number", "string": "string", "boolean": "boolean"}


def declarations():
    openapi = app.create_app(Settings(), monitor=None, players=None).openapi()
    sent = [model for model in vars(messages).values() if _is_message(model)]
    _, socket = models_json_schema([(model, "serialization") for model in sent])
    found = socket["$defs"] | openapi["components"]["schemas"]
    schemas = {_name(name): schema for name, schema in found.items()}
    lines = [_HEADING, ""]
    lines += [f"export type {name} = {_type(schemas[name])};" for name in sorted(schemas)]
    lines.append(f"export type Site = {_type({'enum': SITES})};")
    lines.append(f"export type Message = {' | '.join(sorted(model.__name__ for model in sent))};")
    lines += ["export type Routes = {", *sorted(_routes(openapi["paths"])), "};", ""]
    return "\n".join(lines)


def _is_message(model):
    field = getattr(model, "model_fields", {}).get("type")
    return field is not None and not field.is_required()


def _routes(paths):
    for path, methods in paths.items():
        for method, operation in methods.items():
            answer = _json_in(operation["responses"][min(operation["responses"])])
            body = _json_in(operation.get("requestBody", {}))
            given = operation.get("parameters", [])
            parameters = {
                "type": "object",
                "properties": {each["name"]: each["schema"] for each in given},
                "required": [each["name"] for each in given if each["required"]],
            }
            parts = f"parameters: {_type(parameters, ' ')}; body: {body}; answer: {answer}"
            yield f'  "{method.upper()} {path}": {{ {parts} }};'


def _json_in(part):
    content = part.get("content", {}).get("application/json")
    return _type(content["schema"]) if content else "undefined"


def _name(reference):
    return reference.rpartition("/")[2].removesuffix("-Output").replace("-", "")


def _type(schema, between="\n"):
    match schema:
        case {"$ref": reference}:
            return _name(reference)
        case {"const": value}:
            return json.dumps(value)
        case {"enum": values}:
            return " | ".join(map(json.dumps, values))
        case {"anyOf": choices}:
            return " | ".join(_type(choice, " ") for choice in choices)
        case {"type": "array", "items": items}:
            return f"ReadonlyArray<{_type(items)}>"
        case {"type": "object", "properties": fields}:
            return _object(fields, schema.get("required", ()), between)
        case {"type": "object", "additionalProperties": dict(values)}:
            return f"Readonly<Record<string, {_type(values)}>>"
        case {"type": "object"}:
            return "Readonly<Record<string, unknown>>"
        case {"type": "null"}:
            return "null"
    return _PLAIN[schema["type"]]


def _object(fields, required, between):
    indent = "  " * (between == "\n")
    lines = [f"{indent}{k}{'?' * (k not in required)}: {_type(v)};" for k, v in fields.items()]
    return between.join(["Readonly<{", *lines, "}>"]) if fields else "Record<string, never>"


if __name__ == "__main__":
    FILE.write_text(declarations(), encoding="utf-8", newline="\n")
