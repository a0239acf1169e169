"""The base plate's probabilities of failure given its demands, with the strengths integrated out.

Each strength is a product of independent ratios, so its distribution is one convolution in logarithms, the same for
every connection. The kernel looks the demands up in it.
"""

import functools
import math

import numpy as np
from numpy import uint64

from ...sampling.arrays import Floats
from ...sampling.distributions.base import Distribution
from ...sampling.kernels.elementary import log_of_normal_number
from ...sampling.kernels.jit import STRIDE, inlined, kernel, prefer_wide_vectors, stage
from ...sampling.problem import ClosedForm, Model, Problem
from ...sampling.variables import Variables
from . import kernels as k
from . import mechanics
from .statistics import INTEGRATED, VARIABLES

_STEP = 0.001  # of the logarithm of a ratio
_BELOW, _ABOVE = 7000, 3000
_LENGTH = _BELOW + _ABOVE + 1
_ACCURACY = 1e-3  # of a probability; binning widens each ratio's variance by _STEP^2 / 12
_STRENGTHS = (
    (("Fy_plate", 1), ("tp", 2)),
    (("Fu_rod", 1), ("d_rod", 2)),
    (("fc", 1), ("th_b", 1)),
    (("f_grout", 1),),
)
_PLATE, _ROD, _CONCRETE, _GROUT = range(0, 4 * _LENGTH, _LENGTH)
_HEADER = 4 * _LENGTH + 1  # the parameters are the tables, which modes make up the union, and then the usual ones
_NO_UNION, _WITH_PC = 0, 2


def _log_masses(ratio: Distribution, power: int) -> Floats:
    """The probability in each bin of ln(ratio^power). The end bins hold all that lies beyond them."""
    edges = np.exp((np.arange(-_BELOW, _ABOVE) + 0.5) * _STEP / power)
    return np.diff(ratio.cdf(edges), prepend=0, append=1)


def _table(variables: Variables, factors: tuple[tuple[str, int], ...]) -> Floats:
    """The distribution function of a product, at the upper edges of the bins."""
    first, *rest = (_log_masses(variables.marginals[name], power) for name, power in factors)
    if not rest:
        return np.cumsum(first)
    # A direct sum of positive terms keeps the lower tail's digits, which an FFT would lose.
    return np.cumsum(np.convolve(first + 1e-140, rest[0] + 1e-140))[_BELOW : _BELOW + _LENGTH]


def _suits_the_bins(ratio: Distribution) -> bool:
    spread = ratio.from_normal([-1.0, 1.0])
    inside = ratio.cdf(0.01) < 1e-6 and ratio.sf(math.exp(_ABOVE * _STEP / 2)) < 1e-9
    return bool(inside and not ratio.is_discrete and spread[1] > 1.04 * spread[0])


@functools.lru_cache(maxsize=16)
def _prepared(variables: Variables) -> tuple[Variables, Floats] | None:
    """The variables left to sample, and the tables; None if the user's changes rule the closed form out."""
    strengths = {name for factors in _STRENGTHS for name, _ in factors}
    if any(strengths & set(block.variables) for block in variables.blocks):
        return None
    if not all(_suits_the_bins(variables.marginals[name]) for name in strengths):
        return None
    sampled = {name: variables.marginals[name] for name in VARIABLES if name not in INTEGRATED}
    tables = np.concatenate([_table(variables, factors) for factors in _STRENGTHS])
    return Variables(sampled, variables.blocks), np.minimum(tables, 1)


def closed_form(
    variables: Variables, outputs: tuple[str, ...], parameters: Floats, union: tuple[str, ...]
) -> ClosedForm | None:
    if (prepared := _prepared(variables)) is None:
        return None
    sampled, tables = prepared
    mode = _NO_UNION if not union else _WITH_PC if "PC" in union else 1
    model = Model(outputs + ("union",) * bool(union), probabilities, np.concatenate([tables, [mode], parameters]))
    return ClosedForm(Problem(sampled, model), INTEGRATED, _ACCURACY)


@inlined
def _place(demand: float) -> float:
    return log_of_normal_number(max(demand, 1e-300)) * (1 / _STEP)


@stage
def _look_up(table: Floats, places: Floats, nominal: float, chances: Floats, count: int) -> None:
    """P(nominal x ratio <= demand), from the demands' places. Nothing fails under no demand."""
    prefer_wide_vectors()
    shift = _BELOW - 0.5 - _place(nominal)
    for i in range(count):
        place = min(max(places[i] + shift, 0.0), _LENGTH - 1.001)
        below = uint64(place)
        chance = table[below] + (place - below) * (table[below + uint64(1)] - table[below])
        chances[i] = chance if places[i] > -600 / _STEP else 0.0


@stage
def _bearing(tables: Floats, p: Floats, x: Floats, share: float, chances: Floats, count: int) -> None:
    """The lesser of the grout's and the concrete's strength fails."""
    concrete, grout = mechanics.bearing_strength(p[k.FC], p[k.CONFINEMENT], math.inf), x[k.SPARE :]
    _look_up(tables[_CONCRETE:], x[k.REQUIRED :], share * concrete, chances, count)
    _look_up(tables[_GROUT:], x[k.REQUIRED :], share * p[k.GROUT], grout, count)
    for i in range(count):
        chances[i] += grout[i] * (1.0 - chances[i])


@kernel
def probabilities(x: Floats, parameters: Floats, g: Floats, count: int) -> None:
    """The outputs of `kernels.margins` as probabilities, and then the union of the first plate and rods."""
    prefer_wide_vectors()
    union, p = parameters[_HEADER - 1], parameters[_HEADER:]
    plates, rods = int(p[k.PLATES]), int(p[k.RODS])
    k.sample_demands(x, p, count)
    for i in range(count):
        x[k.STRENGTH + i] -= x[k.REQUIRED + i]
        x[k.REQUIRED + i] = _place(x[k.REQUIRED + i])
        for row in (k.PC_MOMENT, k.PT_MOMENT, k.TENSION):
            x[row + i] = _place(x[row + i])
    _bearing(parameters, p, x, 1.0, g, count)
    for plate in range(plates):
        _look_up(parameters[_PLATE:], x[k.PC_MOMENT :], p[k.CAPACITIES + plate], g[(1 + 2 * plate) * STRIDE :], count)
        _look_up(parameters[_PLATE:], x[k.PT_MOMENT :], p[k.CAPACITIES + plate], g[(2 + 2 * plate) * STRIDE :], count)
    rest = g[(1 + 2 * plates) * STRIDE :]
    for layout in range(rods):
        _look_up(parameters[_ROD:], x[k.TENSION :], p[k.CAPACITIES + plates + layout], rest, count)
        rest = rest[STRIDE:]
    if p[k.REPORT_CLAMPED]:
        _bearing(parameters, p, x, p[k.SHARE], rest, count)
        rest = rest[STRIDE:]
    if union != _NO_UNION:
        for i in range(count):
            # One plate meets both moments, so the larger decides. The bearing strength is integrated for BF alone:
            # the other demands depend on it, so they count where its sampled value holds.
            plate_fails = max(g[STRIDE + i] if union == _WITH_PC else 0.0, g[2 * STRIDE + i])
            steel_fails = plate_fails + g[3 * STRIDE + i] * (1.0 - plate_fails)
            rest[i] = g[i] + (steel_fails if x[k.STRENGTH + i] > 0.0 else 0.0)
