"""The inverse normal over a row, by Acklam's (2003) rational approximations: relative error under 1.2e-9."""

import math
from typing import Any

from numpy import uint64

from ..arrays import Floats, Integers
from .elementary import log_of_normal_number
from .jit import BLOCK, inlined, lowest_set_bit, mask_beyond, prefer_wide_vectors, stage
from .uniforms import refined

_CENTRE = 0.5 - 0.02425
_LANES = 8
_HALF = BLOCK // 2


@inlined
def _central(q: float) -> tuple[float, float]:
    """Numerator and denominator."""
    r = q * q
    top = ((-3.969683028665376e01 * r + 2.209460984245205e02) * r - 2.759285104469687e02) * r + 1.383577518672690e02
    top = (top * r - 3.066479806614716e01) * r + 2.506628277459239e00
    bottom = ((-5.447609879822406e01 * r + 1.615858368580409e02) * r - 1.556989798598866e02) * r + 6.680131188771972e01
    return q * top, (bottom * r - 1.328068155288572e01) * r + 1.0


@inlined
def _tail(q: float) -> float:
    s = math.sqrt(-2.0 * log_of_normal_number(0.5 - abs(q)))
    top = ((-7.784894002430293e-03 * s - 3.223964580411365e-01) * s - 2.400758277161838e00) * s - 2.549732539343734e00
    top = (top * s + 4.374664141464968e00) * s + 2.938163982698783e00
    bottom = ((7.784695709041462e-03 * s + 3.224671290700398e-01) * s + 2.445134137142996e00) * s + 3.754408661907416e00
    return math.copysign(top / (bottom * s + 1.0), q)


@stage
def central_scores(row: Floats, z: Floats, start: int, tails: Floats, places: Integers, found: int) -> int:
    """Turn p - 1/2 into scores at z[start:]. The 5% in the tails are queued for `tail_scores`; gives the new count."""
    prefer_wide_vectors()
    target = z[start:]
    # Division is the slowest step, so two values share one. The denominators stay above 1e-4 for any |q| <= 1/2.
    for i in range(_HALF):
        top, bottom = _central(row[i])
        other_top, other_bottom = _central(row[_HALF + i])
        reciprocal = 1.0 / (bottom * other_bottom)
        target[i], target[_HALF + i] = top * other_bottom * reciprocal, other_top * bottom * reciprocal
    for group in range(0, BLOCK, 64):
        mask = mask_beyond(row, group, _CENTRE)
        while mask:
            i = group + lowest_set_bit(mask)
            tails[uint64(found)] = row[uint64(i)]
            places[uint64(found)] = start + i
            found += 1
            mask &= mask - uint64(1)
    return found


@stage
def tail_scores(z: Floats, tails: Floats, places: Integers, found: int, cell: float, key: Any) -> None:
    prefer_wide_vectors()
    # Running past `found`, over stale entries, avoids a scalar remainder.
    for i in range((found + _LANES - 1) // _LANES * _LANES):
        tails[i] = _tail(refined(tails[i], cell, key, places[i]))
    for i in range(found):
        z[uint64(places[i])] = tails[i]
