"""Where work runs and how it survives: threads, a Dask cluster, and checkpoints. None of them changes a digit."""
