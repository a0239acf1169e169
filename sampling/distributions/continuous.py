"""The continuous families. Each tail has its own formula."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats
from ..errors import InputError
from .base import MOMENT_FORMS, Distribution, log_of, score_of


def _cov_above(location: float, given: Mapping[str, float], family: str) -> float:
    """The coefficient of variation of X - location."""
    if given["mean"] <= location:
        raise InputError(f"mean = {given['mean']:g} must be greater than {location:g} for a {family} distribution.")
    return given["std"] / (given["mean"] - location)


def _cov_of_power(power: float) -> float:
    """The coefficient of variation of E^power for a unit exponential E."""
    if abs(power) < 1e-3:  # the series of the next line, which cancels here
        return math.sqrt(math.expm1(sum(special.zeta(k) * (2**k - 2) / k * (-power) ** k for k in range(2, 8))))
    return math.sqrt(math.expm1(math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power)))


def _bisected(rising: Callable[[float], float], target: float, high: float) -> float:
    low = 0.0
    while low < (middle := 0.5 * (low + high)) < high:
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    if not math.isclose(rising(low), target, rel_tol=1e-6):
        raise InputError(f"cov = {target:g} is beyond what this family can have. Is it a percentage?")
    return low


class Normal(Distribution):
    """Normal(mean=, std=)."""

    family = "normal"
    _forms = MOMENT_FORMS

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self._centre: float = given["mean"]
        self._spread: float = given["std"]

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        z = (x - self._centre) / self._spread
        return special.ndtr(z), special.ndtr(-z)

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        return self._centre + self._spread * score_of(below, above)

    def _parent_moments(self) -> tuple[float, float]:
        return self._centre, self._spread

    def from_normal(self, z: ArrayLike) -> Floats:
        return super().from_normal(z) if self._reshaped else self._centre + self._spread * np.asarray(z, float)


class Lognormal(Distribution):
    """Lognormal(mean=, std=) of the variable itself; (median=, dispersion=); or (log_mean=, log_std=)."""

    family = "lognormal"
    _forms = (*MOMENT_FORMS, ("median", "dispersion"), ("log_mean", "log_std"))

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        if "mean" in given:
            self.log_std = math.sqrt(math.log1p(_cov_above(0, given, self.family) ** 2))
            self.log_mean = math.log(given["mean"]) - 0.5 * self.log_std**2
        elif "median" in given:
            self.log_mean, self.log_std = math.log(given["median"]), given["dispersion"]
        else:
            self.log_mean, self.log_std = given["log_mean"], given["log_std"]
        if abs(self.log_mean) + 10 * self.log_std > 700 or self.log_std > 26:
            raise InputError(
                f"a log-mean of {self.log_mean:g} with a log-deviation of {self.log_std:g} overflows. "
                "For moments of the variable itself, give mean and std; a dispersion is a fraction, not a percentage."
            )

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        z = (np.log(np.maximum(x, 0)) - self.log_mean) / self.log_std
        return special.ndtr(z), special.ndtr(-z)

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        return np.exp(self.log_mean + self.log_std * score_of(below, above))

    def _parent_moments(self) -> tuple[float, float]:
        mean = math.exp(self.log_mean + 0.5 * self.log_std**2)
        return mean, mean * math.sqrt(math.expm1(self.log_std**2))

    def from_normal(self, z: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return super().from_normal(z) if self._reshaped else np.exp(self.log_mean + self.log_std * np.asarray(z))


class Gumbel(Distribution):
    """Largest values, type I: F = exp(-exp(-(x - location) / scale))."""

    family = "gumbel"
    _forms = (*MOMENT_FORMS, ("location", "scale"))

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self.scale: float = given["scale"] if "scale" in given else given["std"] * math.sqrt(6) / math.pi
        self.location: float = given["location"] if "scale" in given else given["mean"] - np.euler_gamma * self.scale

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        log_cdf = -np.exp((self.location - x) / self.scale)
        return np.exp(log_cdf), -np.expm1(log_cdf)

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        return self.location - self.scale * np.log(-log_of(below, above))

    def _parent_moments(self) -> tuple[float, float]:
        return self.location + np.euler_gamma * self.scale, self.scale * math.pi / math.sqrt(6)


class _PowerOfExponential(Distribution):
    """location + scale * E^(sign / shape) for a unit exponential E."""

    _forms = (*MOMENT_FORMS, ("shape", "scale"))
    _optional = ("location",)
    _sign: int

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self.location: float = given.get("location", 0.0)
        if "shape" in given:
            self.shape, self.scale = given["shape"], given["scale"]
        else:
            cov = _cov_above(self.location, given, self.family)
            power = _bisected(lambda trial: _cov_of_power(self._sign * trial), cov, 20.0 if self._sign > 0 else 0.5)
            self.shape, self.scale = 1 / power, (given["mean"] - self.location) / math.gamma(1 + self._sign * power)
        if self.shape < 0.05:
            raise InputError(f"shape = {self.shape:g} overflows; it must be at least 0.05. Is it the reciprocal?")

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        exponential = (np.maximum(x - self.location, 0) / self.scale) ** (self._sign * self.shape)
        under, over = -np.expm1(-exponential), np.exp(-exponential)
        return (under, over) if self._sign > 0 else (over, under)

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        exponential = np.abs(log_of(above, below) if self._sign > 0 else log_of(below, above))
        return np.asarray(self.location + self.scale * exponential ** (self._sign / self.shape))

    def _parent_moments(self) -> tuple[float, float]:
        power = self._sign / self.shape
        excess = self.scale * math.gamma(1 + power) if power > -1 else math.inf
        return self.location + excess, excess * _cov_of_power(power) if power > -0.5 else math.inf


class Frechet(_PowerOfExponential):
    """Largest values, type II: F = exp(-((x - location) / scale)^-shape). `location` is 0 unless given."""

    family = "frechet"
    _sign = -1


class Weibull(_PowerOfExponential):
    """Smallest values, type III: F = 1 - exp(-((x - location) / scale)^shape). `location` is 0 unless given."""

    family = "weibull"
    _sign = 1


class Exponential(_PowerOfExponential):
    """Exponential(mean=) or (rate=), starting at `location` or 0. A `std` or `cov` fixes the start at mean - std."""

    family = "exponential"
    _forms = (("mean",), ("rate",), *MOMENT_FORMS)
    _sign = 1

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        if "std" in given and "location" in given:
            raise InputError("location is fixed at mean - std once the spread is given. Leave one of them out.")
        self.shape = 1.0
        self.location = given["mean"] - given["std"] if "std" in given else given.get("location", 0.0)
        self.scale = 1 / given["rate"] if "rate" in given else given["mean"] - self.location
        if self.scale <= 0:
            raise InputError(f"mean = {given['mean']:g} must be greater than the start, {self.location:g}.")


class Gamma(Distribution):
    """Gamma(shape=, scale=), starting at `location` or 0."""

    family = "gamma"
    _forms = (*MOMENT_FORMS, ("shape", "scale"))
    _optional = ("location",)

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self.location: float = given.get("location", 0.0)
        self.shape: float = given["shape"] if "shape" in given else _cov_above(self.location, given, self.family) ** -2
        self.scale: float = given["scale"] if "shape" in given else (given["mean"] - self.location) / self.shape
        if self.shape > 2e5:  # SciPy's incomplete gamma function loses the lower tail beyond this
            raise InputError(f"a gamma with cov = {self.shape**-0.5:.2g} is too narrow to compute. Use a lognormal.")

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        reduced = np.maximum(x - self.location, 0) / self.scale
        return special.gammainc(self.shape, reduced), special.gammaincc(self.shape, reduced)

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        low, high = special.gammaincinv(self.shape, below), special.gammainccinv(self.shape, above)
        return np.asarray(self.location + self.scale * np.where(below < above, low, high))

    def _parent_moments(self) -> tuple[float, float]:
        return self.location + self.shape * self.scale, math.sqrt(self.shape) * self.scale


class Beta(Distribution):
    """Beta(alpha=, beta=) or by moments, stretched over `lower` to `upper` (0 to 1 unless given)."""

    family = "beta"
    _forms = (*MOMENT_FORMS, ("alpha", "beta"))
    _optional = ("lower", "upper")

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self.lower: float = given.get("lower", 0.0)
        self.upper: float = given.get("upper", 1.0)
        span = f"between lower = {self.lower:g} and upper = {self.upper:g}"
        if self.lower >= self.upper:
            raise InputError(f"nothing lies {span}. Give both bounds.")
        if "alpha" in given:
            self.alpha, self.beta = given["alpha"], given["beta"]
            return
        if not self.lower < given["mean"] < self.upper:
            raise InputError(f"mean = {given['mean']:g} must lie {span}.")
        widest = math.sqrt((given["mean"] - self.lower) * (self.upper - given["mean"]))
        if given["std"] >= widest:
            raise InputError(f"std = {given['std']:g} must be less than {widest:g} for this mean {span}.")
        total = (widest / given["std"]) ** 2 - 1
        self.alpha = total * (given["mean"] - self.lower) / (self.upper - self.lower)
        self.beta = total - self.alpha

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        width = self.upper - self.lower
        return (
            special.betainc(self.alpha, self.beta, np.clip((x - self.lower) / width, 0, 1)),
            special.betainc(self.beta, self.alpha, np.clip((self.upper - x) / width, 0, 1)),
        )

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        a, b, low = self.alpha, self.beta, below < above
        rise = np.where(low, special.betaincinv(a, b, below), special.betainccinv(a, b, above))
        fall = np.where(low, special.betainccinv(b, a, below), special.betaincinv(b, a, above))
        width = self.upper - self.lower
        return np.asarray(np.where(rise < 0.5, self.lower + width * rise, self.upper - width * fall))

    def _parent_moments(self) -> tuple[float, float]:
        total, width = self.alpha + self.beta, self.upper - self.lower
        return self.lower + width * self.alpha / total, width * math.sqrt(self.alpha * self.beta / (total + 1)) / total


class Uniform(Distribution):
    """Uniform(lower=, upper=), or by moments."""

    family = "uniform"
    _forms = (("lower", "upper"), *MOMENT_FORMS)

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self.lower: float = given["lower"] if "lower" in given else given["mean"] - math.sqrt(3) * given["std"]
        self.upper: float = given["upper"] if "lower" in given else given["mean"] + math.sqrt(3) * given["std"]
        if not math.isfinite(self.upper - self.lower):
            raise InputError(f"lower = {self.lower:g} and upper = {self.upper:g} must be finite.")

    def _parent_tails(self, x: Floats) -> tuple[Floats, Floats]:
        width = self.upper - self.lower
        return np.clip((x - self.lower) / width, 0, 1), np.clip((self.upper - x) / width, 0, 1)

    def _parent_quantile(self, below: Floats, above: Floats) -> Floats:
        width = self.upper - self.lower
        return np.where(below < above, self.lower + width * below, self.upper - width * above)

    def _parent_moments(self) -> tuple[float, float]:
        return 0.5 * (self.lower + self.upper), (self.upper - self.lower) / math.sqrt(12)
