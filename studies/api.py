"""Reliability problems from Python."""

import copy
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..limitstates.expressions import Expressions, resolved_constants
from ..limitstates.function_paths import function_model
from ..sampling.errors import InputError, NoAnswerError, located
from ..sampling.estimate import Estimate
from ..sampling.estimators.analysis import no_progress
from ..sampling.problem import Problem
from ..sampling.sensitivity import DEFAULT_SAMPLES, Sensitivity, SobolIndex
from ..sampling.variables import DEFAULT_SEED, Correlations
from ..sampling.work.scope import running_on
from ..surrogates.reliability import SURROGATE_METHODS
from .labels import without_labels
from .marginals import VariableTables
from .own_model import OwnModel
from .reliability import SystemSection, chosen_system, explained, own_problem, problem_inputs, solve
from .reproduction import python_call
from .result import Presented, StudyResult
from .runner import analysis_from
from .schema import ModelSection, validated
from .stored import stored_form

if TYPE_CHECKING:
    from ..surrogates import Surrogate

LimitState = str | Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Reliability(Presented, Estimate):
    """The estimate for the only limit state, or for the system of several, with each of them in `limit_states`.

    `path` says how the model ran: "compiled", "vectorized" or "scalar".
    """

    limit_states: Mapping[str, Estimate]
    path: str
    seed: int
    warnings: tuple[str, ...]

    def _whole(self) -> StudyResult:
        """Made on first use, as a loop over many small problems should not pay for their reports."""
        if callable(study := vars(self)["_study"]):
            vars(self)["_study"] = study = study()
        return cast(StudyResult, study)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_study": self._whole()}


def _named(limit_state: Any) -> dict[str, Any]:
    return {} if limit_state is None else dict(limit_state) if isinstance(limit_state, Mapping) else {"g": limit_state}


def _source_of(limit_state: Any) -> str:
    if not callable(limit_state):
        return str(limit_state)
    return f"the Python function {getattr(limit_state, '__name__', type(limit_state).__name__)}"


def build_problem(
    variables: Mapping[str, Any],
    limit_state: Any,
    correlation: Correlations,
    constants: Mapping[str, float | str] | None,
    quantities: Mapping[str, str] | None,
    system: str | Mapping[str, Any] | None,
    path: str | None,
    dear: bool = False,
) -> Problem:
    numbers = resolved_constants(constants or {})
    joint = VariableTables(correlation).resolved(variables, numbers)
    if not (named := _named(limit_state)):
        raise InputError("there is no limit state. Give an expression or a function, or a dict of them.")
    functions = {name: one for name, one in named.items() if callable(one)}
    reused: list[str] = []
    if functions:
        if len(functions) < len(named) or quantities:
            raise InputError("functions cannot be mixed with expressions or quantities. Use one or the other.")
        for name in numbers.keys() & set(joint.names):
            raise InputError(f"'{name}' is both a constant and a variable. Rename one of the two.")
        model = function_model(functions, joint, numbers, path, dear)
    else:
        if path not in (None, "compiled"):
            raise InputError(f"path = {path!r} applies to functions. Expressions are always compiled.")
        expressions = Expressions(named, joint.names, numbers, quantities or {})
        model, reused = expressions.model, expressions.reused
    _require_system(reused, system)
    return Problem(joint, model, chosen_system(_system_section(system), model.outputs, reused))


def _require_system(reused: list[str], system: object) -> None:
    if reused and system is None:
        raise InputError(f"{reused[0]} is used by another limit state. Move it to quantities, or give the system.")


def _system_section(system: str | Mapping[str, Any] | None) -> SystemSection | None:
    return None if system is None else validated(SystemSection, {"kind": system} if isinstance(system, str) else system)


def _own_model(
    model: Mapping[str, Any],
    variables: Mapping[str, Any],
    limit_state: Any,
    correlation: Correlations,
    constants: Mapping[str, float | str] | None,
    quantities: Mapping[str, str] | None,
) -> OwnModel:
    numbers = resolved_constants(constants or {})
    named = _named(limit_state)
    if any(map(callable, named.values())):
        raise InputError("with a model, a limit state is an expression of its outputs, as in '0.02 - drift'.")
    with located("model"):
        section = validated(ModelSection, model)
    joint = VariableTables(correlation).resolved(variables, numbers)
    return OwnModel(section, joint, numbers, (named, quantities or {}), Path())


def failure_probability(
    variables: Mapping[str, Any],
    limit_state: "LimitState | Mapping[str, LimitState] | Surrogate | None" = None,
    *,
    model: Mapping[str, Any] | None = None,
    correlation: Correlations = (),
    constants: Mapping[str, float | str] | None = None,
    quantities: Mapping[str, str] | None = None,
    system: str | Mapping[str, Any] | None = None,
    path: str | None = None,
    scheduler: Any = None,
    **analysis: Any,
) -> Reliability:
    """The probability that a limit state is 0 or less.

    `variables` maps names to distributions, ours or SciPy's. `limit_state` is an expression, a function whose arguments
    are named for variables and constants, or a dict of either. Several form a series system unless `system` is
    "parallel" or a table such as {"kind": "k-of-n", "k": 2}. `path` fixes how functions are called, and saves the
    few trial calls that otherwise decide it. The other keywords are the keys of a study's `[analysis]` table:
    `method`, `samples`, `seed`, `target_cov`, `max_evaluations`, `threads`, and the methods' own.

    `model` brings a solver or a table of runs, with the keys of a study's `[model]` table. `limit_state` is then an
    expression of its outputs, or is left out if they are the margins. A fitted `Surrogate` is a limit state too.
    `scheduler` is a Dask scheduler's address, or a `distributed.Client`.

    Raises `InputError` for bad input, and `NoAnswerError`, which holds the result, when the method gives no number.
    """
    arguments = {
        "variables": variables,
        "limit_state": limit_state,
        "model": model,
        "correlation": correlation,
        "constants": constants,
        "quantities": quantities,
        "system": system,
        "path": path,
    }
    call = python_call(
        "failure_probability",
        {key: value for key, value in (arguments | analysis).items() if value is not None and key != "threads"},
    )
    started, own = time.perf_counter(), None
    bare, labels = without_labels({"variables": variables, "constants": constants})
    variables, constants = bare["variables"], bare["constants"]
    if hasattr(limit_state, "predict") and model is None:
        limit_state, model = None, {"surrogate": limit_state}
    if model is None:
        settings, unread = analysis_from(analysis)
        dear = settings.method in SURROGATE_METHODS
        problem = build_problem(variables, limit_state, correlation, constants, quantities, system, path, dear)
        with running_on(scheduler):
            outcome = solve(problem, settings, no_progress)
    else:
        own = _own_model(model, variables, limit_state, correlation, constants, quantities)
        settings, unread = analysis_from(own.analysis_table(analysis))
        _require_system(own.expressions.reused if own.expressions else [], system)
        problem = own_problem(own, _system_section(system))
        with running_on(scheduler), own.running():
            outcome = solve(problem, settings, no_progress, own)
    result = Reliability(
        **vars(outcome.body["system"]),
        limit_states=outcome.body["limit_states"],
        path=problem.path,
        seed=settings.seed,
        warnings=tuple(dict.fromkeys(unread + outcome.warnings)),
    )
    outcome.warnings, seconds, unused = list(result.warnings), time.perf_counter() - started, copy.copy(problem)
    definitions = {
        "constants": resolved_constants(constants or {}),
        "quantities": dict(quantities or {}),
        "limit_states": {name: _source_of(one) for name, one in _named(limit_state).items()},
    }

    def study() -> StudyResult:
        inputs = problem_inputs(unused.variables, unused.system, own, **definitions) | {"labels": labels}
        heading: dict[str, Any] = {
            "title": None,
            "source": None,
            "reproduce": {"command": call, "study": None, "files": {}},
        }
        return StudyResult(
            stored_form("reliability", heading, settings, explained(outcome, unused), inputs, seconds),
            outcome.surrogates,
        )

    vars(result)["_study"] = study
    if outcome.unanswered:
        raise NoAnswerError(" ".join(outcome.unanswered), result)
    if result.undefined or problem.variables.warnings:  # these change the number, so they must not pass unseen
        warnings.warn(" ".join(result.warnings), stacklevel=2)
    return result


def sobol_indices(
    variables: Mapping[str, Any],
    limit_state: LimitState,
    *,
    correlation: Correlations = (),
    constants: Mapping[str, float | str] | None = None,
    quantities: Mapping[str, str] | None = None,
    path: str | None = None,
    of: str = "margin",
    samples: int = DEFAULT_SAMPLES,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
) -> list[SobolIndex]:
    """One index for each variable, or for each group of correlated ones, in the order of `variables`.

    `of` is "margin" for the limit state's value, or "failure" for whether it fails. It takes `samples` times
    (groups + 2) evaluations. The other arguments are those of `failure_probability`.
    """
    if isinstance(limit_state, Mapping):
        raise InputError("sobol_indices takes one limit state. Call it for each.")
    analysis, settings = analysis_from({"seed": seed, "threads": threads})[0], Sensitivity(samples, of)
    problem = build_problem(variables, limit_state, correlation, constants, quantities, None, path)
    for warning in problem.variables.warnings:
        warnings.warn(warning, stacklevel=2)
    indices = settings.run(problem, analysis.seed, analysis.workers(problem), no_progress)["g"]
    if isinstance(indices, str):
        raise NoAnswerError(indices)
    return indices
