"""Sending and storing the code of each message beside its English.

In memory a field holds a `Message`. In JSON the field `detail` is the English alone, and
`detail_coded` has the rest, or null. For a list of texts it is a list of the same length.
"""

from typing import Any, ClassVar

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, model_serializer, model_validator
from pydantic_core import core_schema

from hypoxia_monitor.core.wording import coded, with_code
from hypoxia_monitor.monitor.models.fields import Model

_CODED = {
    "type": "object",
    "description": "The code, English template and values of the text beside it.",
    "properties": {
        "code": {"type": "string"},
        "english": {"type": "string"},
        "values": {"type": "object", "additionalProperties": True},
    },
    "required": ["code", "english", "values"],
}


class Codes:
    """Names the fields that hold messages. For a dataclass: `Annotated[Alarm, Codes("detail")]`."""

    def __init__(self, *names: str) -> None:
        self._names = {name: f"{name}_coded" for name in names}

    def read(self, given: Any, validate: Any) -> Any:
        made = validate(given)
        for name, beside in self._names.items():
            if isinstance(given, dict) and (text := given.get(name)):
                stored = given.get(beside) or _codes_of(text)
                object.__setattr__(made, name, _with_codes(getattr(made, name), stored))
        return made

    def write(self, made: Any, serialize: Any) -> Any:
        codes = {beside: _codes_of(getattr(made, name)) for name, beside in self._names.items()}
        return serialize(made) | codes

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        schema = handler(source)
        writer = core_schema.wrap_serializer_function_ser_schema(self.write, schema=schema)
        return core_schema.no_info_wrap_validator_function(self.read, schema, serialization=writer)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        described = handler(schema)
        own = handler.resolve_ref_schema(described)
        for name, beside in self._names.items():
            one = {"anyOf": [_CODED, {"type": "null"}]}
            is_list = own["properties"][name].get("type") == "array"
            own["properties"][beside] = {"type": "array", "items": one} if is_list else one
        own["required"] = list(own["properties"])
        return described


class Worded(Model):
    """A model that names its own fields of messages, as in `codes = Codes("detail")`."""

    codes: ClassVar[Codes]

    @model_validator(mode="wrap")
    @classmethod
    def _read_codes(cls, given: Any, validate: Any) -> Any:
        return cls.codes.read(given, validate)

    @model_serializer(mode="wrap")
    def _write_codes(self, serialize):  # type: ignore[no-untyped-def]
        # A return type would take the place of the model's schema.
        return self.codes.write(self, serialize)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return cls.codes.__get_pydantic_json_schema__(schema, handler)


def _codes_of(text: object) -> object:
    return list(map(coded, text)) if isinstance(text, tuple | list) else coded(text)


def _with_codes(text: Any, stored: Any) -> object:
    if not isinstance(text, tuple):
        return with_code(text, stored)
    is_whole = isinstance(stored, list) and len(stored) == len(text)
    return tuple(map(with_code, text, stored)) if is_whole else text
