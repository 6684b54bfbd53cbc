"""The rules of the game. Private: the public API is `tetris_ne` itself."""
