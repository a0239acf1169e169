"""Each marginal in a form that the kernels can evaluate."""

import warnings

import numpy as np

from ..arrays import Floats
from ..kernels.transform import EXPONENTIAL, LINEAR, PIECEWISE, STEPS, TABLE_REACH, TABLE_TERMS
from .base import Distribution
from .continuous import Lognormal, Normal
from .foreign import ScipyDistribution

_PIECES = (320, 1280, 5120)
_SCORE_TOLERANCE = 1e-8  # a value may be wrong by as much as this change of its normal score
_ROUNDING = 1e-13

# Chebyshev-Lobatto nodes include the ends, so the pieces join. The error peaks between nodes, where it is checked.
_POINTS = 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, 2 * TABLE_TERMS - 1))
_NODES, _CHECKS = _POINTS[::2], _POINTS[1::2]


def kernel_form(distribution: Distribution) -> tuple[int, Floats] | None:
    """The form and numbers of `kernels.transform`, or None if no table reproduces the distribution."""
    if isinstance(distribution, Normal) and not distribution._reshaped:
        return LINEAR, np.array([distribution.mean, distribution.std])
    if isinstance(distribution, Lognormal) and not distribution._reshaped:
        return EXPONENTIAL, np.array([distribution.log_mean, distribution.log_std])
    if (steps := distribution._steps()) is not None:
        return STEPS, np.concatenate(steps)
    # SciPy's quantile functions may complain, or give up, this far out.
    with warnings.catch_warnings(action="ignore"):
        try:
            table = _checked_table(distribution)
        except (ArithmeticError, RuntimeError, ValueError):
            return None
    return None if table is None else (PIECEWISE, table)


def _checked_table(distribution: Distribution) -> Floats | None:
    if distribution.is_discrete or not np.isfinite(distribution.from_normal([-TABLE_REACH, TABLE_REACH])).all():
        return None
    # Next to a bound at zero, these carry rounding errors of the size of their typical value's.
    noisy = distribution._reshaped or isinstance(distribution, ScipyDistribution)
    floor = _ROUNDING * np.abs(distribution.from_normal([-1.0, 1.0])).max() if noisy else 1e-300
    for pieces in _PIECES:
        width = 2 * TABLE_REACH / pieces
        exact = distribution.from_normal(-TABLE_REACH + width * (np.arange(pieces)[:, None] + _POINTS))
        if not np.isfinite(exact).all():
            return None
        starts = exact[:, :1]
        coefficients = np.linalg.solve(np.vander(_NODES, increasing=True), (exact[:, ::2] - starts).T).T
        coefficients[:, :1] = starts
        error = np.abs(coefficients @ np.vander(_CHECKS, TABLE_TERMS, increasing=True).T - exact[:, 1::2])
        slope = np.abs(exact[:, -1:] - starts) / width
        if (error <= _SCORE_TOLERANCE * slope + _ROUNDING * np.abs(starts) + floor).all():
            return np.concatenate([[exact.min(), exact.max()], coefficients.ravel()])
    return None
