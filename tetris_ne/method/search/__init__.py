"""Ask/tell optimisers over [0, 1]^n. They know nothing of Tetris. Private."""
