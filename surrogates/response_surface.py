"""Polynomials of at most second degree, by least squares."""

import itertools
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..sampling.arrays import Floats, Integers
from ..sampling.errors import InputError, one_of
from .base import Data, Surrogate
from .least_squares import least_squares
from .options import TERMS
from .program import Program, basis_values, standardised_inputs


def surface_degrees(dimension: int, terms: str) -> Integers:
    squares, products = TERMS[one_of("terms", terms, TERMS)]
    unit = np.eye(dimension, dtype=np.int64)
    pairs = [first + second for first, second in itertools.combinations(unit, 2)] if products else []
    return np.array([np.zeros(dimension, np.int64), *unit, *(2 * unit if squares else ()), *pairs])


def term_count(dimension: int, terms: str) -> int:
    squares, products = TERMS[terms]
    return 1 + dimension + squares * dimension + products * dimension * (dimension - 1) // 2


class ResponseSurface(Surrogate):
    """`terms` is "linear"; "interactions" or "squares", which add products or squares; or "quadratic", both."""

    method = "response-surface"

    def __init__(self, *, terms: str = "quadratic") -> None:
        self.terms = terms

    def fit(self, X: Data, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        return self._fit_weighted(X, y, sample_weight)

    def _fit(self, x: Floats, y: Floats) -> tuple[Program, Floats]:
        inputs, terms = standardised_inputs(x), one_of("terms", self.terms, TERMS)
        if len(y) <= (count := term_count(len(inputs), terms)):
            raise InputError(
                f"a surface with terms = '{terms}' in {len(inputs)} variables has {count} coefficients, so fitting "
                f"and checking it takes more than {count} runs. There are {len(y)}. Add runs, or use fewer terms."
            )
        degrees = surface_degrees(len(inputs), terms)
        roots = np.ones(len(y)) if self._weights is None else np.sqrt(self._weights)
        coefficients, left_out = least_squares(basis_values(inputs, degrees, x) * roots[:, None], y * roots)
        return Program(inputs, degrees, coefficients), left_out / roots
