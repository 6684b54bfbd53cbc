"""What the 32 genes of a module mean."""
