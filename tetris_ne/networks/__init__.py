"""Networks as genes, and the files that hold them."""
