"""How is it shown? Plots, inspection and replays. Private."""
