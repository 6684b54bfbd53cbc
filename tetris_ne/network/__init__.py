"""Genes, modules, the Keras model and network files. Private."""
