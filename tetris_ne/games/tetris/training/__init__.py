"""What training needs of Tetris: its config keys, its critic and its search spaces."""
