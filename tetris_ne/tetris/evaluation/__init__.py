"""Ways to measure a Tetris player, from whole games to splitting."""
