"""Checking an estimate by a method that shares neither its samples nor its proposal."""

import contextlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..estimate import Z_95, Estimate, student_95
from .averaging import Average
from .margin import Margin, NoEstimate
from .subset import Pool
from .widened import WidenedSample

_CHECK_COV = 0.05
_ERRORS_ALLOWED = 3.5
_MOST_WIDENED_VALUES = 4 * 10**6


@dataclass(frozen=True)
class Check:
    method: str
    pf: float
    cov: float
    agrees: bool
    failures: Floats  # as columns, with weights that sum to 1
    weights: Floats

    def record(self) -> dict[str, Any]:
        return {"method": self.method, "pf": self.pf, "cov": self.cov, "agrees": self.agrees}


def _agrees(estimate: Estimate, pf: float, cov: float, freedom: float) -> bool:
    assert estimate.pf
    error = math.hypot(estimate.cov or 0.0, cov * student_95(freedom) / Z_95)
    return abs(math.log(pf / estimate.pf)) <= _ERRORS_ALLOWED * error


def second_route(margin: Margin, estimate: Estimate, evaluations: float) -> Check | None:
    """Subset simulation. Where that is stuck or comes out low, as it does when misled, widened sampling."""
    check, end = None, margin.evaluations + min(evaluations, margin.remaining)
    with contextlib.suppress(NoEstimate), margin.allowance(0.75 * evaluations):
        pool = Pool()
        pool.grow(margin, _CHECK_COV, math.inf)
        failures = pool.runs[-1].failures
        weights = np.full(failures.shape[1], 1 / failures.shape[1])
        agrees = _agrees(estimate, pool.pf, pool.cov, pool.freedom)
        check = Check("subset simulation", pool.pf, pool.cov, agrees, failures, weights)
    if check and (check.agrees or check.pf > (estimate.pf or 0)):
        return check
    count = int(min(end - margin.evaluations, _MOST_WIDENED_VALUES // margin.dimension))
    sample, average = WidenedSample(margin, count), Average()
    if sample.weights.sum() > 0:
        average.add(np.append(count * sample.weights, np.zeros(count - len(sample.weights))))
    if average.effective < 3:
        return check
    agrees = _agrees(estimate, average.mean, average.cov, average.freedom)
    weights = sample.weights / sample.weights.sum()
    return Check("widened sampling", average.mean, average.cov, agrees, sample.failures, weights)
