"""What the genes of a module mean in 2048."""
