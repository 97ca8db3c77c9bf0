"""The base of all models, and the types of their fields."""

from typing import Annotated

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
)

from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.wording import Message

MOST_CHAIRS = 48

_ONE_LINE = r"^[^\x00-\x1f\x7f]*$"
Name = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_ONE_LINE)]
SubjectCode = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64, pattern=_ONE_LINE)
]
AlarmThreshold = Annotated[float, Field(gt=0, lt=1)]
Altitude = Annotated[float, Field(ge=-500, le=30_000)]
ChairNumber = Annotated[int, Field(ge=1, le=MOST_CHAIRS)]
SignalNames = Annotated[tuple[Name, ...], Field(max_length=8)]
PhaseLength = Annotated[float, Field(ge=1, le=86_400)]


def _check_text(channels: ChannelSettings) -> ChannelSettings:
    if not all(text.isprintable() for text in (*(channels.order or ()), channels.unit or "")):
        raise ValueError(
            Message("unprintable_label", "A label or the unit has a character that cannot be shown")
        )
    return channels


Channels = Annotated[ChannelSettings, AfterValidator(_check_text)]


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class Strict(Model):
    """For what clients send: a field that is misspelt is refused, and so is NaN."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
