"""A section of a config whose other keys depend on one of them, such as a search on its method."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tetris_ne.errors import one_of
from tetris_ne.files.schema import Section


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
