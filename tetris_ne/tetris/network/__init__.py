"""What 32 genes mean in Tetris, and their Keras model."""
