"""Variables that take one of a list of values."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, finite, whole
from .base import Distribution

_MOST_VALUES = 1_000_000


class _Discrete(Distribution):
    def _set_values(self, values: ArrayLike, weights: ArrayLike) -> None:
        distinct, places = np.unique(np.asarray(values, float), return_inverse=True)
        masses = np.bincount(places, np.asarray(weights, float))
        self._values, self._masses = distinct[masses > 0], masses[masses > 0] / masses.sum()
        self._below = np.concatenate([[0.0], np.cumsum(self._masses)[:-1], [1.0]])
        self._above = np.concatenate([[1.0], np.cumsum(self._masses[::-1])[-2::-1], [0.0]])

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        passed = np.searchsorted(self._values, x, side="right")
        return np.asarray(self._below[passed]), np.asarray(self._above[passed])

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        from_below, from_above = np.searchsorted(self._below[1:-1], below), np.searchsorted(-self._above[1:-1], -above)
        return np.asarray(self._values[np.where(below < above, from_below, from_above)])

    def _parent_moments(self) -> tuple[float, float]:
        mean = float(self._masses @ self._values)
        return mean, math.sqrt(self._masses @ (self._values - mean) ** 2)

    def _kept_values(self) -> Floats:
        return self._values[(self._values >= self._bounds[0]) & (self._values <= self._bounds[1])]

    def _steps(self) -> tuple[Floats, Floats]:
        values = self._kept_values()
        return self.to_normal(values[:-1]), values

    def from_normal(self, z: ArrayLike) -> Floats:
        # Rounding at a bound must not give a value that is not on the list.
        nearest = np.searchsorted(values := self._kept_values(), super().from_normal(z))
        return np.asarray(values[np.minimum(nearest, len(values) - 1)])[()]


class DiscreteUniform(_Discrete):
    """The whole numbers from `lower` to `upper`, both included."""

    family = "discrete-uniform"
    _forms = (("lower", "upper"),)

    def _checked(self, name: str, value: Any) -> Any:
        return whole(name, value, -(2**52), 2**52) if name in self._forms[0] else super()._checked(name, value)

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        count = given["upper"] - given["lower"] + 1
        if count > _MOST_VALUES:
            raise InputError(f"lower to upper spans {count:,} values; the limit is {_MOST_VALUES:,}. Use a uniform.")
        self._set_values(given["lower"] + np.arange(count), np.ones(count))


class Empirical(_Discrete):
    """One of `values`, equally likely unless `weights` are given. Nothing between or beyond them is drawn."""

    family = "empirical"
    _forms = (("values",), ("values", "weights"))

    def _checked(self, name: str, value: Any) -> Any:
        if name not in self._forms[1]:
            return super()._checked(name, value)
        if isinstance(value, str | Mapping) or not np.iterable(value) or not len(listed := list(value)) > 0:
            raise InputError(f"{name} = {value!r} must be a list of at least one number.")
        return np.array([finite(f"{name}[{index}]", item) for index, item in enumerate(listed)])

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        values = given["values"]
        weights = given.get("weights", np.ones(len(values)))
        if len(weights) != len(values):
            raise InputError(f"there are {len(values)} values but {len(weights)} weights. Give one weight per value.")
        if weights.min() < 0 or weights.sum() == 0:
            raise InputError(f"weights must be 0 or more, and not all 0; the least is {weights.min():g}.")
        self._set_values(values, weights)


class Constant(_Discrete):
    """Constant(value=): a variable with its scatter switched off."""

    family = "constant"
    _forms = (("value",), ("mean",), ("nominal", "bias"))

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self._set_values([given["value"] if "value" in given else given["mean"]], [1.0])
