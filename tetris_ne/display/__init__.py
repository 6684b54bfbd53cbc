"""How numbers, tables and progress are shown: on a terminal, in a file or in a notebook."""
