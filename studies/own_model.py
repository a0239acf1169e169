"""The `[model]` table: the user's solver, a table of its runs, or a saved surrogate, as the source of limit states."""

import contextlib
import functools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..limitstates.expressions import Expressions
from ..limitstates.external.command import Command
from ..limitstates.external.python_function import FileFunction, LiveFunction
from ..limitstates.external.reading import OutputReader
from ..limitstates.external.solver import POLICIES, Policy, Program, Solver, SolverStopped
from ..limitstates.external.sources import Sources
from ..sampling.arrays import Floats
from ..sampling.errors import InputError, located, one_of, positive, whole
from ..sampling.problem import Model, model_values
from ..sampling.variables import Variables
from ..surrogates.reliability import SURROGATE_METHODS
from .examples import is_bundled
from .run_tables import table_of_runs
from .schema import ModelSection

_USUAL_STORE = "phibeta-runs"
_OF_ANY_SOLVER = {"files", "workers", "timeout", "retries", "rerun_failed", "store", "keep_folders", "version"}
_KEYS = {
    "function": {*_OF_ANY_SOLVER, "outputs", "table", "on_failure"},
    "command": {*_OF_ANY_SOLVER, "outputs", "table", "on_failure", "templates", "output"},
    "table": {"outputs", "on_failure"},
    "surrogate": set(),
}


class OwnModel:
    """Making one runs none of the user's code, and needs neither the solver nor the table to exist yet."""

    def __init__(
        self,
        section: ModelSection,
        variables: Variables,
        constants: Mapping[str, float],
        definitions: tuple[Mapping[str, Any], Mapping[str, Any]],
        folder: Path,
        like: "OwnModel | None" = None,
    ) -> None:
        """`definitions` are the limit states and the quantities. A model `like` this one lends its solver."""
        self.section, self.variables, self.constants, self.folder = section, variables, constants, folder
        self.warnings: list[str] = []
        limit_states, quantities = definitions
        with located("model"):
            self.kind = _kind(section)
            if self.kind == "surrogate" and (limit_states or quantities):
                raise InputError("a saved surrogate is the limit state itself. Remove the other limit states.")
            if quantities and not limit_states:
                raise InputError("there are quantities, but no limit states to use them.")
            self.outputs = _output_names(section, bool(limit_states), [*variables.names, *constants])
            self.on_failure = one_of("on_failure", section.on_failure, POLICIES)
            self.solver: Solver | None = like.solver if like else None
            if not like and self.kind in ("function", "command"):
                self.solver = Solver(self._program(), self._policy())
        self.uses = self.solver.program.inputs if self.solver else variables.names
        if not set(self.uses) & set(variables.names):
            raise InputError(f"model: no variable reaches the command. Put {{{{{variables.names[0]}}}}} in a template.")
        self.expressions = None
        if limit_states:
            self.expressions = Expressions(
                limit_states, variables.names, constants, quantities, self.outputs, self.uses
            )
            self.warnings += self.expressions.model.warnings
        elif unused := [name for name in variables.names if name not in self.uses]:
            self.warnings.append(f"The model is not given {', '.join(unused)}.")
        self.limit_states = tuple(limit_states or self.outputs)

    def _program(self) -> Program:
        section, sources, names = self.section, Sources(self.folder), self.variables.names
        with located("files"):
            for file in section.files:
                sources.add(os.fspath(file))
        if section.command is not None:
            reader = OutputReader(section.outputs if isinstance(section.outputs, dict) else self.outputs)
            known = [*names, *self.constants]
            command = Command(section.command, section.templates, section.output, reader, sources, known)
            self.warnings += [f"model.command: {command.missing_note()}"] * (command.executable is None)
            return command
        with located("function"):
            if not callable(section.function):
                return FileFunction(str(section.function), self.outputs, sources, names, self.constants)
            if section.timeout is not None:
                raise InputError('a timeout needs a process to stop. Give the function as "file.py:name".')
            return LiveFunction(section.function, self.outputs, sources, names, self.constants)

    def _policy(self) -> Policy:
        section, store = self.section, self.section.store
        if store is True or (store is None and not callable(section.function)):
            store = Path.cwd() / _USUAL_STORE if is_bundled(self.folder) else _USUAL_STORE
        if store and not isinstance(store, str | os.PathLike):
            raise InputError(f"store = {store!r} must be a folder's name, or false.")
        return Policy(
            workers=whole("workers", section.workers, 1, 256),
            timeout=None if section.timeout is None else min(positive("timeout", section.timeout), 1e8),
            on_failure=self.on_failure,
            retries=whole("retries", section.retries, 0, 100),
            rerun_failed=section.rerun_failed,
            store=self.folder / store if store else None,
            keep_folders=section.keep_folders,
            version=None if section.version is None else str(section.version),
        )

    def _margins(self, x: Floats, outputs: Floats) -> Floats:
        """A failed run fails every limit state, even one that reads none of its outputs."""
        margins = model_values(self.expressions.model, np.vstack([x, outputs])) if self.expressions else outputs
        return np.where(np.isnan(outputs).any(axis=0), np.nan, margins)

    def _solved(self, x: Floats) -> Floats:
        assert self.solver
        values = {**self.constants, **dict(zip(self.variables.names, x, strict=True))}
        return self._margins(x, self.solver(np.array([np.broadcast_to(values[n], x.shape[1]) for n in self.uses])))

    @functools.cached_property
    def model(self) -> Model:
        runs = None
        if self.kind == "surrogate":
            from ..surrogates.files import fitted_model

            given = self.section.surrogate
            with located("model.surrogate"):
                return fitted_model(
                    self.folder / given if isinstance(given, str | os.PathLike) else given, self.variables
                )
        if self.section.table is not None:
            with located("model.table"):
                lenient = self.on_failure != "stop"
                x, y = table_of_runs(
                    self.section.table, self.folder, self.variables, self.outputs, lenient, self.warnings
                )
            runs = x, self._margins(x, y)
        if self.solver is None:
            return Model(self.limit_states, path="table", runs=runs)
        return Model(
            self.limit_states, function=self._solved, path="scalar", runs=runs, workers=self.solver.policy.workers
        )

    def analysis_table(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Runs are dear, so the method is a surrogate unless the user says otherwise."""
        method = str(given.get("method", "")).strip().casefold().replace("_", "-").replace(" ", "-")
        if self.kind == "surrogate":
            own = self.model.surrogate.method
            if method in SURROGATE_METHODS and method != own:
                raise InputError(f"the saved surrogate is a {own}, and is not fitted again. Remove the method.")
            return {**given, "method": own} | ({"sampler": given["method"]} if method not in ("", own) else {})
        if self.kind == "table" and method and method not in SURROGATE_METHODS:
            raise InputError(
                f"analysis: method = {given['method']!r} needs a model that can be run. For a table of runs, choose "
                "from: gaussian-process, response-surface, polynomial-chaos."
            )
        return {"method": "regressor" if "regressor" in given else "gaussian-process", **given}

    def running(self) -> contextlib.AbstractContextManager[None]:
        return self.solver.running() if self.solver else contextlib.nullcontext()

    def require_a_good_run(self) -> None:
        if self.solver and 0 < self.solver.asked == len(self.solver.failures):
            first = next(iter(self.solver.failures.values()))
            raise SolverStopped(f"Every run of the model failed, which points to a fault in it. The first: {first}.")

    def failure_warnings(self) -> list[str]:
        if not (self.solver and self.solver.failures) or self.on_failure == "stop":
            return []
        first = next(iter(self.solver.failures.values()))
        return [
            f"{len(self.solver.failures):,} of the model's runs failed, and count as failures of the structure. The "
            f"first: {first}. If that is wrong, mend the cause and set model.rerun_failed = true."
        ]

    def inputs(self) -> dict[str, Any]:
        given = self.section.model_dump(exclude_defaults=True, warnings=False)
        return {
            **{key: _described(key, value) for key, value in given.items()},
            "outputs": self.section.outputs or self.outputs,
        }


def _described(key: str, value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if key in ("function", "table", "surrogate") and not isinstance(value, str):
        return f"<{getattr(value, '__name__', type(value).__name__)}>"
    return [os.fspath(file) for file in value] if key == "files" else value


def _kind(section: ModelSection) -> str:
    kind = next((kind for kind in _KEYS if getattr(section, kind) is not None), None)
    if kind is None:
        raise InputError(f"give one of: {', '.join(_KEYS)}.")
    for key in sorted(section.model_fields_set - _KEYS[kind] - {kind}):
        raise InputError(f"the key '{key}' does not go with '{kind}'. Remove one of the two.")
    if isinstance(section.outputs, dict) and kind != "command":
        raise InputError("only a command's outputs take patterns. Give a list of names.")
    return kind


def _output_names(section: ModelSection, needed: bool, taken: Sequence[str]) -> tuple[str, ...]:
    if section.outputs is None and needed:
        raise InputError('name what it gives to the limit states, as in outputs = ["drift"].')
    given = ["g"] if section.outputs is None else section.outputs
    names = (given,) if isinstance(given, str) else tuple(given) if isinstance(given, list | tuple | dict) else ()
    if not names or not all(isinstance(n, str) and n.isidentifier() for n in names) or len(set(names)) < len(names):
        raise InputError(f'outputs = {given!r} must be different names of letters, digits and _, as in ["drift"].')
    for name in (name for name in names if name in taken and section.surrogate is None):
        raise InputError(f"the output '{name}' is also a variable or constant. Name it otherwise under outputs.")
    return names
