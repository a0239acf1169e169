"""The estimators, by name. Each maps a problem and its settings to one estimate for each output."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..errors import one_of
from ..estimate import Estimate
from ..problem import Problem
from .analysis import Analysis, Progress, no_progress
from .counting import count


class Method(NamedTuple):
    run: Callable[[Problem, Analysis, Progress], list[Estimate]]
    settings: tuple[str, ...] = ("samples", "target_cov")  # the optional ones that it reads


METHODS = {
    "auto": Method(lambda p, a, g: count(p, a.but(method="lhs"), g)),
    "monte-carlo": Method(count),
    "lhs": Method(count),
    "sobol": Method(count),
    "antithetic": Method(count),
}


def settled(analysis: Analysis) -> tuple[Analysis, list[str]]:
    """The analysis with its method's name checked, and a warning for each setting that the method does not read."""
    name = one_of("method", analysis.method, METHODS)
    optional = sorted({setting for method in METHODS.values() for setting in method.settings})
    unread = [key for key in optional if key not in METHODS[name].settings and getattr(analysis, key) is not None]
    warnings = [f"The setting {key} has no effect on the method {name}." for key in unread]
    return analysis.but(method=name, **dict.fromkeys(unread)), warnings


def estimate(problem: Problem, analysis: Analysis, progress: Progress = no_progress) -> dict[str, Estimate]:
    estimates = METHODS[analysis.method].run(problem, analysis, progress)
    return dict(zip(problem.outputs, estimates, strict=True))


def total_evaluations(analysis: Analysis, estimates: Iterable[Estimate]) -> int:
    return max(estimate.evaluations for estimate in estimates)
