"""The Gymnasium environments, which `tetris_ne.env` makes public."""
