"""The kinds of value in a config, forgiving of how they were typed."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from tetris_ne.errors import brief, suggest
from tetris_ne.files.text import parse_number

_MOST_NAMED = 8


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{value} is not a number")
    return parse_number(value) if isinstance(value, str) else value


def _whole(value: Any) -> Any:
    if isinstance(value, str) and value.strip()[-4:-3] == "." and value.strip()[-3:].isdigit():
        raise ValueError(f"the point in {brief(value)} is ambiguous: write a whole number")
    return _number(value)


def _trimmed(value: Any) -> Any:
    return value.strip() if isinstance(value, str) else value


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


Whole = Annotated[int, BeforeValidator(_whole)]
Real = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Share = Annotated[Real, Field(ge=0, le=1)]
Flag = Annotated[bool, BeforeValidator(_trimmed)]
Word = BeforeValidator(_word)
Words = BeforeValidator(_as_list)


class Section(BaseModel):
    """Keys and their values. An unknown key is refused, with the nearest known one."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if data is None else data
        unknown = [key for key in data if key not in cls.model_fields][:_MOST_NAMED]
        if unknown:
            known = cls.model_fields
            faults = (f"unknown key {brief(key)}. {suggest(str(key), known)}" for key in unknown)
            raise ValueError(" Also, ".join(faults))
        return data
