"""A section of a config whose other keys depend on one of them, such as a search on its method."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tetris_ne.errors import one_of
from tetris_ne.files.schema import Section


@dataclass(frozen=True)
class Variants:
    selector: str  # the key that chooses
    noun: str
    sections: Mapping[str, type[Section]]  # the first is the default

    def chosen(self, keys: Mapping[str, Any]) -> str:
        return str(keys.get(self.selector, next(iter(self.sections)))).strip().lower()

    def owners(self, key: str) -> list[str]:
        return [name for name, section in self.sections.items() if key in section.model_fields]

    def is_foreign(self, key: str, chosen: str) -> bool:
        return bool(self.owners(key)) and chosen not in self.owners(key)

    def build(self, keys: Any) -> Any:
        keys = {} if keys is None else keys
        if not isinstance(keys, dict):
            return keys
        name = one_of(self.noun, self.chosen(keys), self.sections)
        foreign = [key for key in keys if self.is_foreign(key, name)]
        if foreign:
            raise ValueError(self._refusal(foreign, name))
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
