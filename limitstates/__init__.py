"""Limit states: expressions, Python functions and steel mechanics. They are reached through `phibeta.studies`."""

__all__: list[str] = []
