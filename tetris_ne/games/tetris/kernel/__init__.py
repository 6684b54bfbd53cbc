"""The compiled backend. docs/kernel.md explains why it is quick."""
