"""The rules of 2048."""

from tetris_ne.twenty48.game.rules import Rules

RULES = Rules()
