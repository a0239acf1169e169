"""SciPy's distributions as variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .base import Distribution
from .discrete import Empirical

_WIDEST_LIST = 2**15
_FROZEN = ("cdf", "sf", "ppf", "isf", "mean", "std")
_RANDOM_VARIABLE = ("cdf", "ccdf", "icdf", "iccdf", "mean", "standard_deviation")  # SciPy 1.15's newer classes


class ScipyDistribution(Distribution):
    """As accurate in the tails as the wrapped object's own quantile functions."""

    family = "scipy"
    _forms = (("source",),)

    def _checked(self, name: str, value: Any) -> Any:
        return value

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        source = given["source"]
        names = next((names for names in (_FROZEN, _RANDOM_VARIABLE) if all(hasattr(source, n) for n in names)), None)
        if names is None or (hasattr(source, "freeze") and getattr(source, "numargs", 0) > 0):
            raise InputError(
                f"{source!r} is not a distribution. Give one such as Normal(mean=10, std=2), or a frozen SciPy "
                "distribution such as scipy.stats.norm(10, 2)."
            )
        self._cdf, self._sf, self._ppf, self._isf, self._mean, self._std = (getattr(source, name) for name in names)
        kinds = {kind.__name__ for kind in type(getattr(source, "dist", source)).__mro__}
        self._discrete = bool(kinds & {"rv_discrete", "DiscreteDistribution"})
        with np.errstate(all="ignore"):
            median = self._ppf(0.5)
        if np.ndim(median) or not np.isfinite(median):
            raise InputError(f"the SciPy distribution has the median {median}. Give it valid, scalar parameters.")

    @property
    def is_discrete(self) -> bool:
        return self._discrete

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        return np.asarray(self._cdf(x)), np.asarray(self._sf(x))

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        below, above = np.asarray(below), np.asarray(above)
        values, low = np.empty(below.shape), below <= above
        values[low], values[~low] = self._ppf(below[low]), self._isf(above[~low])
        if (lost := np.isnan(values) & ~low).any():  # some work through 1 - p, which has no digits left here
            values[lost] = self._isf(2.0**-53)
        return values

    def _parent_moments(self) -> tuple[float, float]:
        return float(self._mean()), float(self._std())


def from_scipy(source: Any) -> Distribution:
    """A discrete one becomes a list of values where it can: that is faster, and SciPy's own far tail gives NaN."""
    wrapped = ScipyDistribution(source=source)
    reach = 64
    while wrapped.is_discrete and reach <= _WIDEST_LIST:
        values = wrapped.from_normal(0.0) + np.arange(-reach, reach + 1)
        masses = source.pmf(values)
        if max(masses[0], masses[-1]) < 1e-40 and abs(masses.sum() - 1) < 1e-12:
            return Empirical(values=values[masses > 0], weights=masses[masses > 0])
        reach *= 8
    return wrapped
