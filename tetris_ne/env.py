"""The Gymnasium environment: `gymnasium.make("tetris_ne.env:TetrisNE-v0", height=10)`."""

import gymnasium

from tetris_ne.games.tetris.env.policy import Policy, action_mask, afterstates
from tetris_ne.games.tetris.env.single import TetrisEnv
from tetris_ne.games.tetris.env.vector import TetrisVectorEnv

__all__ = ["Policy", "TetrisEnv", "TetrisVectorEnv", "action_mask", "afterstates"]

gymnasium.register(
    "TetrisNE-v0",
    entry_point="tetris_ne.env:TetrisEnv",
    vector_entry_point="tetris_ne.env:TetrisVectorEnv",
)
