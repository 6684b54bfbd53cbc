"""Statistics, plots and replays. Private."""
