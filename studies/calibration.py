"""Choosing among trial factors from the reliability of many design situations."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..sampling.arrays import Floats
from ..sampling.estimate import Estimate, beta_range


def _quantile(share: float) -> Callable[[Floats], float]:
    """Linear interpolation, written out so that it takes infinite values."""

    def quantile(betas: Floats) -> float:
        ordered, place = sorted(map(float, betas)), share * (len(betas) - 1)
        low, high = ordered[math.floor(place)], ordered[math.ceil(place)]
        return low if low in (high, -math.inf) else low + (high - low) * (place % 1)

    return quantile


STATISTICS: dict[str, Callable[[Floats], float]] = {
    "minimum": _quantile(0),
    "lower_quartile": _quantile(0.25),
    "median": _quantile(0.5),
    "upper_quartile": _quantile(0.75),
    "mean_pf": lambda betas: -float(special.ndtri(special.ndtr(-betas).mean())),
}
CRITERIA = {"median": "median", "minimum": "minimum", "mean-pf": "mean_pf"}


@dataclass(frozen=True)
class Betas:
    """The indices of a group of situations. One with no estimate counts at the least value it may have."""

    cautious: Floats
    hopeful: Floats  # as `cautious`, but with no upper limit where there is no estimate
    low: Floats  # the ends of the 95% intervals
    high: Floats

    @classmethod
    def of(cls, estimates: Sequence[Estimate]) -> "Betas":
        low, high = np.array([beta_range(estimate) for estimate in estimates]).T
        known = np.array([np.nan if estimate.beta is None else estimate.beta for estimate in estimates])
        return cls(np.where(np.isnan(known), low, known), np.where(np.isnan(known), high, known), low, high)

    def summary(self, criterion: str, target: float) -> dict[str, object]:
        """The statistics, which of them are only lower bounds, and the verdict against the target."""
        values = {name: statistic(self.cautious) for name, statistic in STATISTICS.items()}
        judged = STATISTICS[CRITERIA[criterion]]
        passes, may_pass = judged(self.cautious) >= target, judged(self.hopeful) >= target
        return {
            **values,
            "lower_bounds": [name for name, value in values.items() if STATISTICS[name](self.hopeful) > value + 0.005],
            "cases": len(self.cautious),
            "below_target": int((self.hopeful < target).sum()),
            "undecided": int(((self.cautious < target) & (self.hopeful >= target)).sum()),
            "target_beta": target,
            "verdict": "pass" if passes else "undecided" if may_pass else "fail",
            "within_noise": passes == may_pass and judged(self.low) < target <= judged(self.high),
        }


def recommended_factor(verdicts: Mapping[float, Sequence[object]]) -> tuple[float | None, float | None]:
    """The largest trial that passes along with every smaller one; and the next trial, if that is undecided."""
    best = None
    for phi in sorted(verdicts):
        if "fail" in verdicts[phi]:
            break
        if "undecided" in verdicts[phi]:
            return best, phi
        best = phi
    return best, None
