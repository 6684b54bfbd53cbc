"""How Tetris supplies what `evolution/` needs: `judge.py` the verdicts, `modules.py` the genes."""
