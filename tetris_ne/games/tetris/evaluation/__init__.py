"""How good is a player of Tetris, whose games may be too long to play?"""
