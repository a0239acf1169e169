"""Sampling with every variable's spread widened. It follows no gradient, so no shape of limit state misleads it."""

import math

import numpy as np
from scipy import special

from .margin import Margin
from .mixture import Mixture

SPREADS = (1.25, 1.6, 2.0, 2.6, 3.5)


class WidenedSample:
    """The failures among `count` points, with weights that sum to an unbiased estimate of pf."""

    def __init__(self, margin: Margin, count: int) -> None:
        density = Mixture.widened(margin.dimension, SPREADS)
        u = density.draw(margin.source(), count)
        self.failures = u[:, margin.failed(u) > 0]
        self.weights = np.exp(density.log_weights(self.failures)) / max(count, 1)

    def lower_bound(self) -> float:
        """A value that pf exceeds beyond reasonable doubt.

        If k weights are each at least w, then pf is at least w times the expected number of such points.
        """
        counts = np.arange(1, len(self.weights) + 1)
        least_expected = special.gammaincinv(counts, 1e-4 / counts**2 / (math.pi**2 / 6))
        return float((np.sort(self.weights)[::-1] * least_expected).max(initial=0))
