"""The estimators, by name. Each maps a problem and its settings to one estimate for each output asked for."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..errors import one_of
from ..estimate import Estimate
from ..parallel import ordered_map
from ..problem import Problem
from .analysis import Analysis, Progress, no_progress, part_of
from .auto import automatic
from .conditional import conditional_sampling
from .control_variate import control_variate
from .counting import DESIGNS, count
from .form import first_or_second_order
from .importance import importance_sampling
from .line_sampling import line_sampling
from .margin import each_output
from .moments import fourth_moment
from .subset import subset_simulation

_SAMPLING = ("samples", "target_cov")
_MOST_SIDE_BY_SIDE = 4  # more would only queue for the interpreter


class Method(NamedTuple):
    run: Callable[[Problem, Sequence[int], Analysis, Progress], list[Estimate]]
    settings: tuple[str, ...]  # the optional ones that it reads


METHODS = {
    "auto": Method(automatic, _SAMPLING),
    **{name: Method(count, _SAMPLING) for name in DESIGNS},
    "control-variate": Method(each_output(control_variate), (*_SAMPLING, "starts")),
    "conditional": Method(conditional_sampling, (*_SAMPLING, "starts", "integrate")),
    "form": Method(each_output(first_or_second_order), ("starts",)),
    "sorm": Method(each_output(first_or_second_order), ("starts",)),
    "fourth-moment": Method(each_output(fourth_moment), ("points",)),
    "importance": Method(each_output(importance_sampling), (*_SAMPLING, "starts", "proposal")),
    "line": Method(each_output(line_sampling), (*_SAMPLING, "starts")),
    "subset": Method(each_output(subset_simulation), (*_SAMPLING, "level_probability")),
}


def settled(analysis: Analysis) -> tuple[Analysis, list[str]]:
    """The analysis with its method's name checked, and a warning for each setting that the method does not read."""
    name = one_of("method", analysis.method, METHODS)
    optional = sorted({setting for method in METHODS.values() for setting in method.settings})
    unread = [key for key in optional if key not in METHODS[name].settings and vars(analysis).get(key) is not None]
    warnings = [f"The setting {key} has no effect on the method {name}." for key in unread]
    return analysis.but(method=name, **dict.fromkeys(unread)), warnings


@functools.cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def single_blas_thread() -> Any:
    """More would slow our small products down, and make the digits depend on the machine's cores."""
    return _thread_pools().limit(limits=1, user_api="blas")


def blas_limit_for(problem: Problem, analysis: Analysis) -> Any:
    ours_alone = problem.model.kernel is not None and analysis.method not in DESIGNS
    return single_blas_thread() if ours_alone else contextlib.nullcontext()


def estimate(
    problem: Problem, analysis: Analysis, progress: Progress = no_progress, names: Sequence[str] | None = None
) -> dict[str, Estimate]:
    """Of the outputs named, or of all."""
    names = names or problem.outputs
    with blas_limit_for(problem, analysis):
        estimates = METHODS[analysis.method].run(problem, [*map(problem.outputs.index, names)], analysis, progress)
    return _consistent(problem, dict(zip(names, estimates, strict=True)))


def estimate_each(problems: Sequence[Problem], analysis: Analysis, progress: Progress) -> list[dict[str, Estimate]]:
    """Counting spreads each problem over the threads. Closed forms do not, so their problems run side by side."""
    side_by_side = analysis.method in ("auto", "conditional") and len(problems) > 1
    threads = min(analysis.workers(problems[0]), _MOST_SIDE_BY_SIDE) if side_by_side else 1

    def one(index: int) -> dict[str, Estimate]:
        return estimate(
            problems[index], analysis, part_of(progress, index, len(problems)) if threads == 1 else no_progress
        )

    found = []
    with blas_limit_for(problems[0], analysis):
        for estimates in ordered_map(one, range(len(problems)), threads):
            found.append(estimates)
            progress(len(found) / len(problems))
    return found


def _consistent(problem: Problem, estimates: dict[str, Estimate]) -> dict[str, Estimate]:
    """A series system clearly safer than one of its members has had a way of failing missed."""
    system = problem.system
    whole = estimates.get(system.name) if system and system.needed == 1 else None
    if system and whole and whole.pf and whole.cov:
        for name in system.members:
            member = estimates.get(name)
            if member and member.pf and member.pf * (1 - 5 * (member.cov or 0)) > whole.pf * (1 + 5 * whole.cov):
                note = f"It came out safer than its member {name}, so it missed failures. Use the method auto."
                refusal = Estimate(
                    evaluations=whole.evaluations, method=whole.method, status="not-converged", note=note
                )
                return {**estimates, system.name: refusal}
    return estimates
