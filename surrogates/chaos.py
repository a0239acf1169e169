"""Sparse polynomial chaos, with moments and Sobol' indices from its coefficients (Sudret 2008)."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..sampling.arrays import Flags, Floats, Integers
from ..sampling.errors import InputError, whole
from ..sampling.estimate import student_95
from ..sampling.sensitivity import SobolIndex
from ..sampling.variables import Correlations, Variables
from .base import Data, Surrogate, folds
from .chaos_basis import gauss_rule, orthonormal_inputs, truncated_degrees
from .least_squares import EXACT, least_squares, sparse_terms
from .options import MOST_DEGREE
from .program import Input, Program, basis_values

_MOST_CANDIDATES = 3000
_MOST_VALUES = 2 * 10**7  # of a regression matrix
_MOST_NODES = 10**6
_PATIENCE = 3  # degrees without a gain. An odd or even function gains only at every second one


class PolynomialChaos(Surrogate):
    """`variables` and `correlation` are as for `failure_probability`, and fix the order of the columns of X.

    `degree` is chosen by leave-one-out error unless given. After `fit`, `degree_` and `terms_` describe the expansion,
    and `mean_`, `std_` and `sobol_indices_` the response. Correlated variables share one index.
    """

    method = "polynomial-chaos"

    def __init__(self, variables: Mapping[str, Any], *, correlation: Correlations = (), degree: int | None = None):
        self.variables, self.correlation, self.degree = variables, correlation, degree

    def _joint(self) -> Variables:
        if self.variables is None:
            raise InputError("a loaded expansion cannot be fitted again. Make a new one with its variables.")
        return Variables(self.variables, self.correlation)

    def _column_names(self) -> tuple[str, ...]:
        return self._joint().names

    def quadrature(self) -> tuple[Floats, Floats]:
        """The rows of X and the weights of the Gauss rule that makes `fit` a projection, for a given `degree`."""
        joint, points = self._joint(), whole("degree", self.degree, 1, MOST_DEGREE - 1) + 1
        inputs = orthonormal_inputs(joint)
        for name in (name for name, one in joint.marginals.items() if one.is_discrete and one.std):
            raise InputError(f"a Gauss rule would give {name} values that it never takes. Fit to a hypercube.")
        nodes, weights = zip(*(gauss_rule(one, points) for one in inputs), strict=True)
        if (count := math.prod(map(len, weights))) > _MOST_NODES:
            raise InputError(f"the Gauss rule would take {count:,} runs. Lower the degree, or fit to a hypercube.")
        grid = np.zeros((len(joint), count))
        grid[[one.column for one in inputs]] = [axis.ravel() for axis in np.meshgrid(*nodes, indexing="ij")]
        x = joint.physical(grid)
        alone = [group[0] for group in joint.groups if len(group) == 1]
        for one in (one for one in inputs if one.column in alone and not one.table.size):  # not expanded in its score
            x[one.column] = one.shift + one.scale * grid[one.column]
        return x.T.copy(), functools.reduce(np.multiply.outer, weights).ravel()

    def fit(self, X: Data, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """With `sample_weight`, as from `quadrature`, every term up to `degree` is kept."""
        return self._fit_weighted(X, y, sample_weight)

    def _fit(self, x: Floats, y: Floats) -> tuple[Program, Floats]:
        joint = self._joint()
        if not (inputs := orthonormal_inputs(joint)):
            raise InputError("no variable is random, so there is nothing to expand.")
        for (name, marginal), values in zip(joint.marginals.items(), x, strict=True):
            if not marginal._is_plausible(middle := float(np.median(values))):
                raise InputError(
                    f"{name} is typically {middle:g} in X, but its mean is {marginal.mean:g}. "
                    f"Check the columns' order and units."
                )
        if self._weights is None:
            self.degree_, degrees = self._best_degree(inputs, x, y)
        else:
            self.degree_, degrees = self._full_basis(inputs, len(y))
        matrix, left_out, subsets = basis_values(inputs, degrees, x), np.empty(len(y)), []
        coefficients = self._coefficients(matrix, y, np.ones(len(y), bool))
        # The terms are chosen anew in each fold. Leave-one-out error after the choice is far too hopeful.
        for fold in folds(len(y)):
            subsets.append(self._coefficients(matrix, y, ~fold))
            left_out[fold] = matrix[fold] @ subsets[-1]
        self._summarise(joint, inputs, degrees, np.array([coefficients, *subsets]))
        return Program(inputs, degrees[coefficients != 0], coefficients[coefficients != 0]), left_out

    def _coefficients(self, matrix: Floats, y: Floats, runs: Flags) -> Floats:
        if self._weights is not None:
            roots = np.sqrt(self._weights[runs])
            return least_squares(matrix[runs] * roots[:, None], y[runs] * roots)[0]
        terms, coefficients = sparse_terms(matrix[runs], y[runs])[0], np.zeros(matrix.shape[1])
        coefficients[terms] = least_squares(matrix[runs][:, terms], y[runs])[0]
        return coefficients

    def _full_basis(self, inputs: tuple[Input, ...], runs: int) -> tuple[int, Integers]:
        degree = whole("degree", self.degree, 1, MOST_DEGREE)
        degrees = truncated_degrees(inputs, degree, _MOST_CANDIDATES)
        if degrees is None or len(degrees) > runs:
            raise InputError(f"{runs} runs are too few for all terms of degree {degree}. Lower it, or give no weights.")
        return degree, degrees

    def _best_degree(self, inputs: tuple[Input, ...], x: Floats, y: Floats) -> tuple[int, Integers]:
        most = max(min(_MOST_CANDIDATES, _MOST_VALUES // len(y), 20 * len(y)), len(inputs) + 1)
        trials = range(1, MOST_DEGREE + 1) if self.degree is None else [whole("degree", self.degree, 1, MOST_DEGREE)]
        best: tuple[float, int, Integers] | None = None
        for degree in trials:
            degrees = truncated_degrees(inputs, degree, most if self.degree is None else _MOST_CANDIDATES)
            if degrees is None or (best and (degree > best[1] + _PATIENCE or best[0] < 100 * EXACT)):
                break
            error = sparse_terms(basis_values(inputs, degrees, x), y)[1]
            best = (error, degree, degrees) if best is None or error < 0.9 * best[0] else best
        if best is None:
            raise InputError(f"degree = {self.degree} gives more than {_MOST_CANDIDATES:,} terms. Lower it.")
        return best[1:]

    def _summarise(self, joint: Variables, inputs: tuple[Input, ...], degrees: Integers, fits: Floats) -> None:
        """`fits` holds the coefficients from all runs, then from each fold, whose scatter gives the intervals."""
        variances, degrees = fits[:, 1:] ** 2, degrees[1:]
        totals = variances.sum(axis=1)
        self.terms_, self.mean_, self.std_ = int(np.count_nonzero(fits[0])), float(fits[0, 0]), math.sqrt(totals[0])

        def share(terms: Any) -> tuple[float, tuple[float, float]]:
            whole_fit, *by_fold = variances[:, terms].sum(axis=1) / np.where(totals > 0, totals, 1)
            reach = student_95(len(by_fold) - 1) * float(np.std(by_fold)) * math.sqrt(len(by_fold) - 1)
            return float(whole_fit), (max(float(whole_fit) - reach, 0.0), min(float(whole_fit) + reach, 1.0))

        self.sobol_indices_ = []
        for group in joint.groups:
            inside = np.isin([one.column for one in inputs], group)
            first, total = share(~degrees[:, ~inside].any(axis=1)), share(degrees[:, inside].any(axis=1))
            self.sobol_indices_.append(
                SobolIndex(
                    variables=tuple(joint.names[j] for j in group),
                    first_order=first[0],
                    first_order_interval=first[1],
                    total=total[0],
                    total_interval=total[1],
                )
            )

    def _state(self) -> dict[str, Any]:
        indices = [dataclasses.asdict(index) for index in self.sobol_indices_]
        moments = {"mean": self.mean_, "std": self.std_}
        return {"degree": self.degree_, "terms": self.terms_, **moments, "sobol_indices": indices}

    def _restore(self, state: Mapping[str, Any]) -> None:
        self.degree_, self.terms_, self.mean_, self.std_ = (state[key] for key in ("degree", "terms", "mean", "std"))
        records: list[dict[str, Any]] = [
            {key: tuple(value) if isinstance(value, list) else value for key, value in index.items()}
            for index in state["sobol_indices"]
        ]
        self.sobol_indices_ = [SobolIndex(**record) for record in records]
