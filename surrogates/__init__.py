"""The floor reserved for surrogate models. It exports nothing yet."""

__all__: list[str] = []
