"""2048: its rules, genes, kernel and critic. The trainer sees only `interface/`."""
