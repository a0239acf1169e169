"""Gaussian mixtures in standard normal space, as densities to sample from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..designs import NormalSource


@dataclass(frozen=True)
class Component:
    """It has `variances` along the orthonormal columns of `axes`, and `variance` in every other direction."""

    mean: Floats
    variance: float = 1.0
    axes: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    variances: Floats = field(default_factory=lambda: np.zeros(0))


class Mixture:
    def __init__(self, components: Sequence[Component], weights: Sequence[float] | Floats) -> None:
        self.components = list(components)
        self.weights = np.asarray(weights, float) / np.sum(weights)
        self.means = np.array([component.mean for component in components])
        self.dimension = self.means.shape[1]

    @classmethod
    def at(cls, centres: Sequence[Floats] | Floats, weights: Sequence[float] | Floats) -> "Mixture":
        return cls([Component(centre) for centre in centres], weights)

    @classmethod
    def widened(cls, dimension: int, spreads: Sequence[float]) -> "Mixture":
        return cls([Component(np.zeros(dimension), spread**2) for spread in spreads], np.ones(len(spreads)))

    @classmethod
    def blend(cls, parts: Sequence[tuple["Mixture", float]]) -> "Mixture":
        components = [component for part, _ in parts for component in part.components]
        return cls(components, np.concatenate([share * part.weights for part, share in parts]))

    def draw(self, source: NormalSource, count: int) -> Floats:
        u, start = source.draw(count), 0
        for component, size in zip(self.components, source.generator.multinomial(count, self.weights), strict=True):
            part, spread, start = u[:, start : start + size], math.sqrt(component.variance), start + size
            if component.variances.size:
                stretch = np.sqrt(component.variances) / spread - 1
                part += (component.axes * stretch) @ (component.axes.T @ part)
            if spread != 1:
                part *= spread
            part += component.mean[:, None]
        return u

    def log_weights(self, u: Floats) -> Floats:
        """ln(standard normal density / this density) at the columns of u."""
        exponents, half_squares = self.means @ u, 0.5 * np.einsum("ij,ij->j", u, u)
        for row, component, weight in zip(exponents, self.components, self.weights, strict=True):
            row -= 0.5 * component.mean @ component.mean
            if component.variance != 1:
                row += (half_squares - row) * (1 - 1 / component.variance)
            if component.variances.size:
                along = component.axes.T @ u - (component.axes.T @ component.mean)[:, None]
                row -= 0.5 * (1 / component.variances - 1 / component.variance) @ along**2
            others = self.dimension - component.variances.size
            row += math.log(weight) - 0.5 * (others * math.log(component.variance) + np.log(component.variances).sum())
        return -log_sum_exp(exponents)


def log_sum_exp(exponents: Floats) -> Floats:
    """Down the columns, and several times faster than SciPy's. The argument is left holding the scaled terms."""
    largest = exponents.max(axis=0)
    exponents -= largest
    np.exp(np.maximum(exponents, -600, out=exponents), out=exponents)  # subnormal results would be slow
    return np.asarray(largest + np.log(exponents.sum(axis=0)))
