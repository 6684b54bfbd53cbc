"""The sections of a config, and their kinds of value, forgiving of how they were typed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from tetris_ne.errors import brief, one_of, suggest
from tetris_ne.support.text import parse_number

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


@dataclass(frozen=True)
class Variants:
    """The forms that a section can take, by the value of its `selector`."""

    selector: str
    noun: str  # for that value, in messages
    sections: Mapping[str, type[Section]]  # the first is the default

    def chosen(self, keys: Mapping[str, Any]) -> str:
        """Return the form that a section's keys choose, not yet checked."""
        default = next(iter(self.sections))
        return str(keys.get(self.selector, default)).strip().lower()

    def owners(self, key: str) -> list[str]:
        """Return the forms that have a key, in any letter case."""
        lower = str(key).lower()
        return [name for name, section in self.sections.items() if lower in section.model_fields]

    def foreign_keys(self, keys: Iterable[str], chosen: str) -> set[str]:
        """Return those of the keys that only other forms than the `chosen` have."""
        return {key for key in keys if self.owners(key) and chosen not in self.owners(key)}

    def build(self, keys: Any) -> Any:
        """Return the checked section. What is no mapping is left for pydantic to refuse."""
        keys = {} if keys is None else keys
        if not isinstance(keys, dict):
            return keys
        name = one_of(self.noun, self.chosen(keys), self.sections)
        if foreign := self.foreign_keys(keys, name):
            raise ValueError(self._refusal(sorted(foreign), name))
        return self.sections[name].model_validate(keys | {self.selector: name})

    def _refusal(self, foreign: list[str], chosen: str) -> str:
        """Name every key that must go, so that one edit mends the config."""
        by_owner: dict[str, list[str]] = {}
        for key in foreign:
            by_owner.setdefault(self.owners(key)[0], []).append(f"'{key}'")
        clauses = []
        for owner, keys in by_owner.items():
            verb = "is a setting" if len(keys) == 1 else "are settings"
            clauses.append(f"{', '.join(keys)} {verb} of the {self.noun} {owner}")
        them = "it" if len(foreign) == 1 else "them"
        return (
            f"{' and '.join(clauses)}, not of {chosen}. Remove {them}, or change '{self.selector}'"
        )
