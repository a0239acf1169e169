"""Gaussian process regression. scikit-learn finds the hyperparameters; prediction is ours, for speed."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, Literal, overload

import numpy as np

from ..sampling.arrays import Floats
from ..sampling.errors import InputError, one_of, positive
from .base import Data, Surrogate
from .likelihood import most_likely
from .options import KERNEL_CHOICES, TRENDS
from .posterior import Hyperparameters, Posterior, compressed
from .program import Program, input_values, standardised_inputs

_MOST_RUNS = 5000
_MOST_TUNING_RUNS = 400  # the likelihood's gradient takes runs^2 x variables of memory
_LEAST_NOISE = 1e-10
_ROUNDING = 1e-6  # the most noise, as a share of the variance, of a response that is said to have none


class GaussianProcess(Surrogate):
    """Kriging with a length scale for each variable.

    `kernel` is "matern" (5/2), "matern-3/2", "squared-exponential", or "auto" for the most likely of the first and
    last. `trend` is "constant", "linear" or "quadratic". `noise` is True for a response with random scatter, or that
    scatter's standard deviation. After `fit`, `kernel_`, `length_scales_` and `noise_std_` hold what was found.
    """

    method = "gaussian-process"

    def __init__(self, *, kernel: str = "auto", trend: str = "linear", noise: bool | float = False) -> None:
        self.kernel, self.trend, self.noise = kernel, trend, noise

    def _fit(self, x: Floats, y: Floats) -> tuple[Program, Floats]:
        self._found = self._tuned(x, y, [], True, 0.0)
        return self._condition(x, y, self._found[0])

    def _update(self, x: Floats, y: Floats, tune: bool, afresh: bool, compression: float) -> None:
        """Fit again after adding runs. Tuning starts from the last hyperparameters, and if `afresh` from the usual."""
        dimension = len(standardised_inputs(x))
        earlier = [found for found in getattr(self, "_found", []) if len(found.lengths) == dimension]
        self._found = self._tuned(x, y, earlier, afresh, compression) if tune or not earlier else earlier
        self._adopt(None, x, y, *self._condition(x, y, self._found[0]))

    def _tuned(
        self, x: Floats, y: Floats, earlier: list[Hyperparameters], afresh: bool, compression: float
    ) -> list[Hyperparameters]:
        """For each kernel, with and without any compression. The most likely comes first."""
        kernel, trend = one_of("kernel", self.kernel, KERNEL_CHOICES), one_of("trend", self.trend, TRENDS)
        if len(y) > _MOST_RUNS:
            raise InputError(f"{len(y):,} runs are too many for a Gaussian process; the limit is {_MOST_RUNS:,}.")
        if not (inputs := standardised_inputs(x)):
            raise InputError("every run has the same inputs, so there is nothing to fit.")
        kernels = ("matern", "squared-exponential") if kernel == "auto" else (kernel,)
        choices = [(name, size) for name in kernels for size in sorted({0.0, compression})]
        last = {(found.kernel, found.compression): found for found in earlier}
        kept = np.unique(np.linspace(0, len(y) - 1, _MOST_TUNING_RUNS).astype(int))
        points, scored = input_values(inputs, x).T[kept], []
        for name, size in choices if afresh or not last else list(last)[:2]:
            target = compressed(y, size)
            scale = float(target.std()) or 1.0
            data = points, (target[kept] - target.mean()) / scale
            likelihood, found = most_likely(
                *data, name, trend, self._noise_range(scale), last.get((name, size)), afresh
            )
            stretch = len(kept) * math.log(scale) + (np.log(np.hypot(y[kept], size)).sum() if size else 0)
            scored.append((likelihood - stretch, dataclasses.replace(found, compression=size)))
        return [found for _, found in sorted(scored, key=lambda pair: -pair[0])]

    def _noise_range(self, scale: float) -> tuple[float, float]:
        if isinstance(self.noise, bool | np.bool_):
            return _LEAST_NOISE, 10.0 if self.noise else _ROUNDING
        known = max((positive("noise", self.noise) / scale) ** 2, _LEAST_NOISE)
        return known, known

    def _condition(self, x: Floats, y: Floats, found: Hyperparameters) -> tuple[Program, Floats]:
        self._posterior = posterior = Posterior(x, y, found)
        self.kernel_, self.noise_std_ = found.kernel, math.sqrt(found.noise) * posterior.scale
        self.length_scales_ = np.full(len(x), np.inf)
        for one, length in zip(posterior.inputs, found.lengths, strict=True):
            self.length_scales_[one.column] = length * one.scale
        return posterior.program(), posterior.left_out()

    def _state(self) -> dict[str, Any]:
        return dataclasses.asdict(self._posterior.hyperparameters)

    def _restore(self, state: Mapping[str, Any]) -> None:
        self._condition(self._x, self._y, Hyperparameters(**state))

    @overload
    def predict(self, X: Data, return_std: Literal[False] = False) -> Floats: ...
    @overload
    def predict(self, X: Data, return_std: Literal[True]) -> tuple[Floats, Floats]: ...
    def predict(self, X: Data, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """The mean, and if asked its standard deviation, which leaves out the noise."""
        x = self._columns(X)
        mean, compression = self._values(x), self._program.compression
        if not return_std:
            return mean
        return mean, self._posterior.deviation(x) * (np.hypot(mean, compression) if compression else 1.0)
