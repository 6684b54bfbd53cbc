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
        for key in keys:
            if self.is_foreign(key, name):
                owner = self.owners(key)[0]
                raise ValueError(f"'{key}' is a setting of the {self.noun} {owner}, not of {name}")
        return self.sections[name].model_validate(keys | {self.selector: name})
