"""The kinds of value in a config, forgiving of how they were typed."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from tetris_ne.errors import brief, one_of, suggest
from tetris_ne.files.text import parse_number
from tetris_ne.game.pieces import MIN_HEIGHT, PIECES, ROWS
from tetris_ne.game.rules import PIECE_SETS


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


def _piece_odds(value: Any) -> Any:
    if not isinstance(value, dict):
        return one_of("piece set", value, PIECE_SETS)
    odds: dict[str, float] = {}
    for name, given in value.items():
        piece = str(name).strip().upper()
        if piece not in PIECES:
            raise ValueError(f"unknown piece {brief(name)}. Choose from: {', '.join(PIECES)}.")
        if piece in odds:
            raise ValueError(f"the piece {piece} is repeated")
        odds[piece] = number = _number(given)
        if not isinstance(number, int | float) or not 0 <= number <= 1e9:
            raise ValueError(f"the odds of {piece} must be from 0 to 1e9, not {brief(given)}")
    if not any(odds.values()):
        raise ValueError("at least one piece needs odds above 0")
    return odds


Whole = Annotated[int, BeforeValidator(_whole)]
Real = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Share = Annotated[Real, Field(ge=0, le=1)]
Flag = Annotated[bool, BeforeValidator(_trimmed)]
Height = Annotated[Whole, Field(ge=MIN_HEIGHT, le=ROWS)]
Pieces = Annotated[Literal["standard", "sz"] | dict[str, float], BeforeValidator(_piece_odds)]
Word = BeforeValidator(_word)
Words = BeforeValidator(_as_list)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if data is None else data
        for key in data:
            if key not in cls.model_fields:
                raise ValueError(cls._unknown_key(str(key)))
        return data

    @classmethod
    def _unknown_key(cls, key: str) -> str:
        return f"unknown key {brief(key)}. {suggest(key, cls.model_fields)}"
