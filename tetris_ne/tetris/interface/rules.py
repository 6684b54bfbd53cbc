"""The usual rules of Tetris."""

from tetris_ne.tetris.game.rules import Rules

RULES = Rules()
