"""In what order, and how is it saved? The config, the loop and the run folder. Private."""
