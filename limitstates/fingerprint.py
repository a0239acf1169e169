"""Numba freezes the globals that a function reads. This tells when they have changed since."""

import hashlib
from collections.abc import Hashable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


class Fingerprinted:
    """A function that compares equal to another with the same code and the same values in reach."""

    def __init__(self, function: FunctionType) -> None:
        self.function = function
        names = sorted(set(names_used(function.__code__)))
        reach = [function.__globals__.get(name) for name in names]
        reach += [cell.cell_contents for cell in function.__closure__ or ()]
        reach += [function.__defaults__, tuple((function.__kwdefaults__ or {}).items())]
        self._key = function.__code__, tuple(_snapshot(value, names, ()) for value in reach)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fingerprinted) and self._key == other._key


def names_used(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_used(constant)


def _snapshot(value: Any, names: list[str], within: tuple[ModuleType, ...]) -> Hashable:
    if isinstance(value, ModuleType):
        members = {} if value in within else vars(value)
        return value, tuple(_snapshot(members[name], names, (*within, value)) for name in names if name in members)
    if isinstance(value, np.ndarray):
        return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, tuple):
        return type(value), tuple(_snapshot(item, names, within) for item in value)
    return (type(value), value) if isinstance(value, Hashable) else object()
