"""Which moves does a network make? One `Backend` interface, and workers to run it on. Private."""
