"""Where tasks run: threads of this machine, or a Dask cluster."""
