"""What `help` and a notebook show of the functions that take the rules as keywords."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

from tetris_ne.game import GAME, GAME_HELP
from tetris_ne.games.tetris.rules.rules import DECLARATIONS

F = TypeVar("F", bound=Callable[..., Any])
_RULES_ARGUMENT = re.compile(r"^( +)\*\*rules: .*$", re.MULTILINE)
_HELP = {GAME: GAME_HELP} | {name: rule.help for name, rule in DECLARATIONS.items()}


def listing_the_rules(function: F) -> F:
    """Show each rule in place of `**rules`, to `help` and to a notebook's completion."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    rules = [inspect.Parameter(name, keyword, default=None) for name in _HELP]
    function.__signature__ = signature.replace(parameters=[*own, *rules])  # type: ignore[attr-defined]
    function.__doc__ = _RULES_ARGUMENT.sub(_each_rule, function.__doc__ or "")
    return function


def _each_rule(argument: re.Match[str]) -> str:
    indent = argument[1]
    return "\n".join(f"{indent}{name}: {words}" for name, words in _HELP.items())
