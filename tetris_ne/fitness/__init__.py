"""How good is this candidate? One `Fitness` interface, and its kinds. Private."""
