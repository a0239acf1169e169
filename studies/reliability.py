"""The default kind of study: the user's own variables and limit states."""

import functools
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from ..limitstates.expressions import Expressions, resolved_constants
from ..limitstates.external.solver import SolverStopped
from ..sampling.errors import InputError, located
from ..sampling.estimate import Estimate
from ..sampling.estimators import estimate
from ..sampling.estimators.analysis import Analysis, Progress
from ..sampling.problem import Problem, System
from ..sampling.variables import Variables
from .display import ESTIMATE_HEADINGS, Table, estimate_cells, run_note
from .insight import design_point_tables
from .marginals import VariableTables, names_used
from .own_model import OwnModel
from .schema import CommonKeys, ModelSection, Section, validated
from .study import Outcome, Study, variable_inputs, variable_tables
from .surrogate_tables import surrogate_tables

_ONLY_SAMPLED = "There are no [limit_states], so this study can be sampled but not run."


class SystemSection(Section):
    kind: str = "series"
    k: Any = None
    members: list[str] | None = None


class ReliabilityKeys(CommonKeys):
    constants: dict[str, Any] = {}
    quantities: dict[str, Any] = {}
    limit_states: dict[str, Any] = {}
    system: SystemSection | None = None
    model: ModelSection | None = None


def chosen_system(section: SystemSection | None, names: tuple[str, ...], reused: list[str]) -> System | None:
    """Several limit states are a series system by default, unless one is built from another."""
    if "system" in names and (section or len(names) > 1):
        raise InputError("limit_states.system: that name is kept for the system of all limit states. Rename it.")
    if section is None:
        return System(names) if len(names) > 1 and not reused else None
    with located("system"):
        return System.of_kind(section.kind, section.k, names if section.members is None else section.members, names)


def own_problem(own: OwnModel, system: SystemSection | None) -> Problem:
    reused = own.expressions.reused if own.expressions else []
    return Problem(own.variables, own.model, chosen_system(system, own.limit_states, reused))


def solve(problem: Problem, analysis: Analysis, progress: Progress, own: OwnModel | None = None) -> Outcome:
    """The body holds `Estimate` objects."""
    try:
        estimates = estimate(problem, analysis, progress)
        if own and own.solver:
            own.solver.require_a_good_run()
    except SolverStopped as stop:
        problem.evaluations = own.solver.asked if own and own.solver else problem.evaluations
        refusal = Estimate(
            evaluations=problem.evaluations, method=analysis.method, status="not-converged", note=str(stop)
        )
        estimates = dict.fromkeys(problem.outputs, refusal)
    outcome = Outcome(warnings=problem.warnings + (own.warnings + own.failure_warnings() if own else []))
    for name, found in estimates.items():
        outcome.review(name, found, explained=bool(own and own.failure_warnings()))
        outcome.surrogates |= found.surrogates
    modes = {name: estimates[name] for name in problem.model.outputs}
    whole = problem.system is not None or len(modes) == 1
    if not whole:
        outcome.warnings.append(
            "One limit state is built from another, so no system was assumed. Move intermediate values to "
            "[quantities], or say which limit states form the system under [system]."
        )
    outcome.body = {
        "path": problem.path,
        "evaluations": problem.evaluations,
        "limit_states": modes,
        "system": estimates[problem.outputs[-1]] if whole else None,
    }
    if own and own.solver:
        outcome.body["model"] = own.solver.record()
    return outcome


class ReliabilityStudy(Study):
    keys: ReliabilityKeys

    def __init__(self, data: Mapping[str, Any], folder: Path) -> None:
        self.keys = keys = validated(ReliabilityKeys, data)
        if not keys.variables:
            raise InputError('there are no [variables]. Add some, or name another kind, as in kind = "base-plate".')
        self.constants = resolved_constants(keys.constants)
        self._variables = variables = VariableTables(keys.correlation_blocks(), folder).resolved(
            keys.variables, self.constants
        )
        definitions = keys.limit_states, keys.quantities
        self.own = OwnModel(keys.model, variables, self.constants, definitions, folder) if keys.model else None
        if self.own:
            expressions, names = self.own.expressions, self.own.limit_states
            self.warnings = [*variables.warnings, *self.own.warnings]
        else:
            self._expressions = expressions = Expressions(
                keys.limit_states, variables.names, self.constants, keys.quantities
            )
            names = expressions.model.outputs
        self._system = chosen_system(keys.system, names, expressions.reused if expressions else [])
        if not self.own:
            self.warnings = self._problem.warnings if names else [*variables.warnings, _ONLY_SAMPLED]
        self.warnings += _unused_constants(keys, self.own.uses if self.own else ())

    @functools.cached_property
    def _problem(self) -> Problem:
        return Problem(self._variables, self.own.model if self.own else self._expressions.model, self._system)

    def analysis_table(self) -> Mapping[str, Any]:
        return self.own.analysis_table(self.keys.analysis) if self.own else self.keys.analysis

    def running(self) -> AbstractContextManager[None]:
        return self.own.running() if self.own else super().running()

    def inputs(self) -> dict[str, Any]:
        system, own = self._system, self.own
        return {
            "constants": self.constants,
            **variable_inputs(self._variables),
            "quantities": self.keys.quantities,
            "limit_states": self.keys.limit_states or dict.fromkeys(own.outputs if own else (), "the model's output"),
            "system": system and {"members": system.members, "k": system.needed},
            "model": own and own.inputs(),
        }

    def describe(self) -> list[Table]:
        if self.own:
            self.problem()  # reads any table of runs
        return _input_tables(self.inputs())

    def variables(self) -> Variables:
        return self._variables

    def problem(self) -> Problem:
        if not self.keys.limit_states and not self.own:
            raise InputError('there are no [limit_states]. Add one, as in g = "R - S".')
        return self._problem

    def run(self, analysis: Analysis, progress: Progress) -> Outcome:
        return solve(self.problem(), analysis, progress, self.own)

    @staticmethod
    def tables(result: Mapping[str, Any]) -> list[Table]:
        system = result["inputs"]["system"]
        estimates = {**result["limit_states"], **({"system": result["system"]} if system else {})}
        rows = [[name, *estimate_cells(found)] for name, found in estimates.items()]
        notes = [f"{name}: {found['note']}" for name, found in estimates.items() if found["status"] == "ok"]
        notes += _solver_notes(result.get("model"))
        notes += [*_system_notes(system), run_note(result)]
        answer = Table("limit_states", "Probability of failure", ["limit state", *ESTIMATE_HEADINGS], rows, notes)
        return [
            answer,
            *surrogate_tables(estimates),
            *design_point_tables(estimates),
            *(table.in_files_only() for table in _input_tables(result["inputs"])),
        ]


def _unused_constants(keys: ReliabilityKeys, passed_on: tuple[str, ...]) -> list[str]:
    """A misspelt `--set constants.name` would otherwise change nothing, in silence."""
    used = names_used(keys.variables, keys.constants, keys.quantities, keys.limit_states)
    return [f"No expression uses the constant {name}." for name in keys.constants if name not in (*used, *passed_on)]


def _solver_notes(record: Mapping[str, Any] | None) -> list[str]:
    if record is None:
        return []
    counts = f"Runs of the model: {record['runs_made']:,} made, {record['runs_reused']:,} reused"
    return [f"{counts}, stored in {record['store']}." if record["store"] else f"{counts}."]


def _system_notes(system: Mapping[str, Any] | None) -> list[str]:
    return [f"The system fails when at least {system['k']} of {', '.join(system['members'])} fail."] if system else []


def _input_tables(inputs: Mapping[str, Any]) -> list[Table]:
    roles = {"constants": "constant", "quantities": "quantity", "limit_states": "limit state"}
    rows = [[name, role, value] for key, role in roles.items() for name, value in inputs[key].items()]
    rows += [[key, "model", str(value)] for key, value in (inputs.get("model") or {}).items()]
    notes = ["Failure is a limit state of 0 or less.", *_system_notes(inputs["system"])]
    return [*variable_tables(inputs), Table("definitions", "Definitions", ["name", "role", "value"], rows, notes)]
