"""The service's settings: options first, then the environment, then a TOML file."""

import ipaddress
import logging
import tomllib
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    FilePath,
    SecretStr,
    ValidationError,
)
from pydantic import model_validator as validator
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import check_limits
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import DEFAULT_LIMITS, ChannelSettings, PipelineSettings, Rule
from hypoxia_monitor.core.signal.montage import check_commas
from hypoxia_monitor.core.wording import Message, sentences
from hypoxia_monitor.files.characters import encoding_notes
from hypoxia_monitor.files.text.text_file import encoding_of_file, read_text
from hypoxia_monitor.monitor.models.fields import AlarmThreshold, Name, SignalNames
from hypoxia_monitor.monitor.models.plans import (
    NamedLimits,
    SerialOximeter,
    SessionPlan,
    VitalSource,
)
from hypoxia_monitor.monitor.slips import check_request

Secret = Annotated[SecretStr, Field(min_length=16, max_length=200)]
# By how the type of pydantic's error begins.
_CAUSES = {
    ("extra_", "unexpected_"): Message("no_such_setting", "There is no such setting"),
    ("missing", "string_too_short"): Message("not_filled", "It is missing. Fill it in"),
    ("int_",): Message("not_whole", "Give a whole number"),
    ("float_", "finite_"): Message("number_needed", "Give a number"),
    ("bool_",): Message("not_boolean", "Give true or false"),
    ("string_",): Message("not_plain_text", "Give one line of plain text"),
    ("list_", "tuple_"): Message("not_a_list", "Give a list"),
    ("json_",): Message("not_json", "This is not valid JSON"),
    ("path_",): Message("not_a_file", "There is no such file"),
}
_WRONG_KIND = Message("wrong_kind", "This is not the kind of value that belongs here")


class Role(StrEnum):
    VIEWER = "viewer"
    OPERATOR = "operator"


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Token(_Section):
    name: Name
    role: Role
    token: Secret


class StreamSettings(_Section):
    channels: ChannelSettings = ChannelSettings()
    marker_stream: Name | None = None
    vitals_stream: Name | None = None
    spo2_source: VitalSource | None = None
    pulse_source: VitalSource | None = None
    serial_oximeter: SerialOximeter | None = None
    signal_streams: SignalNames = ()


def _off_as_null(limits: Any) -> Any:
    """TOML has no null."""
    if not isinstance(limits, dict):
        return limits
    return {name: None if str(x).lower() in ("off", "false") else x for name, x in limits.items()}


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="HYPOXIA_MONITOR_", env_ignore_empty=True, extra="forbid", frozen=True
    )

    host: Name = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8000
    data_dir: Path | None = None
    lab_network: bool = False
    publish_on_lsl: bool = True
    local_sound: bool = True

    threshold: AlarmThreshold | None = None
    rule: Rule = Rule.GUARDED
    channels: ChannelSettings = ChannelSettings()
    limits: Annotated[NamedLimits, BeforeValidator(_off_as_null)] = NamedLimits()
    streams: dict[str, StreamSettings] = {}

    operator_token: Secret | None = None
    viewer_token: Secret | None = None
    tokens: tuple[Token, ...] = ()
    tls_cert: FilePath | None = None
    tls_key: FilePath | None = None
    allowed_hosts: tuple[str, ...] = ()
    allowed_origins: tuple[str, ...] = ()

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def all_tokens(self) -> list[Token]:
        plain = {Role.OPERATOR: self.operator_token, Role.VIEWER: self.viewer_token}
        named = [Token(name=role, role=role, token=token) for role, token in plain.items() if token]
        return [*named, *self.tokens]

    def channels_of(self, stream: str) -> ChannelSettings:
        own = self.streams.get(stream)
        return own.channels if own and "channels" in own.model_fields_set else self.channels

    def complete(self, plan: SessionPlan) -> SessionPlan:
        """The plan, checked, with its protocol and then these settings for what it leaves out."""
        plan = plan.protocol.filling(plan) if plan.protocol else plan
        usual = dict(self.streams.get(plan.stream, StreamSettings()))
        usual |= {"threshold": self.threshold, "rule": self.rule}
        usual["channels"] = self.channels_of(plan.stream)
        fields = {name: usual[name] for name in usual.keys() - plan.model_fields_set}
        fields["limits"] = NamedLimits(**self.limits.named | plan.limits.named)
        check_request(plan := plan.model_copy(update=fields), DEFAULT_LIMITS)
        return plan

    @validator(mode="after")
    def _check(self) -> Self:
        check_limits(self.limits.over(DEFAULT_LIMITS))
        for channels in (self.channels, *(each.channels for each in self.streams.values())):
            Pipeline(PipelineSettings(channels=channels))
            check_commas(channels.order)
        if self.tls_key and not self.tls_cert:
            raise InputError("A TLS key needs its certificate. Add --tls-cert.")
        tokens = self.all_tokens
        if len({each.token for each in tokens}) < len(tokens):
            raise InputError("Two tokens are the same. Give each role and person their own.")
        if (tokens or not self.is_loopback) and Role.OPERATOR not in {t.role for t in tokens}:
            raise InputError(
                f"Listening on {self.host} {'with tokens ' * self.is_loopback}needs an operator's "
                "token. Set HYPOXIA_MONITOR_OPERATOR_TOKEN to 16 or more random characters, or "
                "list tokens in the settings file."
            )
        return self


def load_settings(file: Path | None = None, **options: Any) -> Settings:
    """An option that is None was not given."""
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return Settings(**_read(file) | EnvSettingsSource(Settings)() | given)
    except ValidationError as error:
        raise InputError(f"{explain(error.errors())} See docs/lab/settings.md.") from None
    except SettingsError as error:
        raise InputError(f"{error}. Write a list or a table there as JSON.") from None


def explain(errors: Any) -> str:
    """Validation errors in words, without the values, which may be tokens."""
    faults = []
    for error in errors:
        place = ".".join(str(part) for part in error["loc"] if part != "body")
        place, cause = place.encode(errors="replace").decode(), _cause(error)
        faults.append(
            Message("invalid_field", "{field}: {cause}.", field=place, cause=cause)
            if place
            else Message("invalid_input", "{cause}.", cause=cause)
        )
    return sentences(*faults)


def _cause(error: Any) -> str:
    """In place of pydantic's words, which are for programmers."""
    kind, context = error["type"], error.get("ctx", {})
    match kind:
        case "value_error":
            words = str(context["error"])
            return words.removesuffix(".") if words.endswith(".") else words
        case "greater_than":
            return Message("not_above", "Give a number over {n:.15g}", n=context["gt"])
        case "less_than":
            return Message("not_below", "Give a number under {n:.15g}", n=context["lt"])
        case "greater_than_equal":
            return Message("too_small", "Give {n:.15g} or more", n=context["ge"])
        case "less_than_equal":
            return Message("too_large", "Give {n:.15g} or less", n=context["le"])
        case "enum" | "literal_error":
            choices = context["expected"].replace("'", "").replace(" or ", ", ")
            return Message("not_a_choice", "Give one of these: {choices}", choices=choices)
    if "max_length" in context:
        return Message(
            "too_long", "It is too long. Its length can be at most {n}", n=context["max_length"]
        )
    if context.get("min_length", 0) > 1:
        return Message(
            "too_short", "It is too short. Its length must be at least {n}", n=context["min_length"]
        )
    return next((words for start, words in _CAUSES.items() if kind.startswith(start)), _WRONG_KIND)


def _read(file: Path | None) -> dict[str, Any]:
    if file is None:
        return {}
    try:
        values = tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{file} is not valid TOML: {error}. Correct that line.") from None
    for note in encoding_notes(encoding_of_file(file), file.name):
        logging.getLogger(__name__).warning(note)
    # The names of pydantic-settings' own arguments begin so.
    if private := [name for name in values if name.startswith("_")]:
        raise InputError(f"{file}: there is no setting {private[0]}. Remove it.")
    return values
