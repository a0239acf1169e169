"""Low-cycle fatigue by rainflow counting as the strain comes, with Miner's rule (Uriz 2005).

A full cycle of range r adds (r / e0)^(1 / m). Half cycles that are still open, the present one too, add half.
"""

import math
from typing import NamedTuple

from ...sampling.arrays import Floats
from ...sampling.kernels.jit import inlined, stage


class Count(NamedTuple):
    """The open reversals are in a stack of pairs: a strain, and the damage of the half cycles up to it."""

    strain: float
    direction: float
    depth: int
    closed: float  # the damage of full cycles
    closes_at: float  # how far, times the direction, the strain must go to close a cycle
    breaks_at: float


@stage
def _recount(stack: Floats, depth: int, closed: float, direction: float, strain: float, m: float, e0: float) -> Count:
    """Close what cycles the strain has closed, by the four-point rule, and find the next two thresholds."""
    while True:
        top = stack[2 * depth - 2]
        closes_at = math.inf
        if depth >= 3 and abs(top - stack[2 * depth - 4]) <= abs(stack[2 * depth - 4] - stack[2 * depth - 6]):
            closes_at = direction * stack[2 * depth - 4]
        if direction * strain < closes_at:
            left = max(1.0 - closed - stack[2 * depth - 1], 0.0)
            return Count(strain, direction, depth, closed, closes_at, direction * top + e0 * (2 * left) ** m)
        closed += 2 * (stack[2 * depth - 1] - stack[2 * depth - 3])
        depth -= 2


@inlined
def fresh_count(stack: Floats, m: float, e0: float) -> Count:
    stack[0] = stack[1] = 0.0
    return _recount(stack, 1, 0.0, 1.0, 0.0, m, e0)


@inlined
def counted(count: Count, stack: Floats, strain: float, m: float, e0: float) -> Count:
    """`stack` has room for two numbers a step."""
    last, direction, depth, closed, closes_at, breaks_at = count
    if direction * (strain - last) < 0.0:
        if last != stack[2 * depth - 2]:
            stack[2 * depth] = last
            stack[2 * depth + 1] = stack[2 * depth - 1] + 0.5 * (abs(last - stack[2 * depth - 2]) / e0) ** (1 / m)
            depth += 1
        return _recount(stack, depth, closed, -direction, strain, m, e0)
    if direction * strain >= closes_at:
        return _recount(stack, depth, closed, direction, strain, m, e0)
    return Count(strain, direction, depth, closed, closes_at, breaks_at)


@inlined
def is_spent(count: Count) -> bool:
    return count.direction * count.strain >= count.breaks_at
