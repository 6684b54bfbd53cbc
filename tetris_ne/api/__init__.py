"""The public functions, which `tetris_ne` itself exports."""
