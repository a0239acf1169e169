"""The user's design rule: a reliability problem for each situation, load combination and value of the factors."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...limitstates.expressions import Expressions, resolved_constants
from ...sampling.arrays import Floats
from ...sampling.errors import InputError, located
from ...sampling.problem import Problem
from ..marginals import VariableTables
from ..own_model import OwnModel
from ..reliability import ReliabilityKeys, chosen_system
from .situations import Situation

_OWN_STATISTICS = {"distribution", "statistics", "tests"}


@dataclass(frozen=True)
class Design:
    """One problem of a sweep. Designs with equal `numbers` are the same design."""

    problem: Problem
    constants: dict[str, float]
    numbers: tuple[float, ...]
    own: OwnModel | None


def combinations(variables: Mapping[str, Mapping[str, Any]]) -> dict[str | None, dict[str, Any]]:
    """Turkstra's rule: each load that has a `companion` leads in turn, with the others at their companion values."""
    leading = {name: {k: v for k, v in table.items() if k != "companion"} for name, table in variables.items()}
    accompanying = {}
    for name, table in variables.items():
        if (given := table.get("companion")) is None:
            continue
        given = {"statistics": given} if isinstance(given, str) else given
        if not isinstance(given, Mapping) or not given:
            raise InputError(f"variables.{name}.companion must be a table, as in {{ mean = 0.8 }}, or name statistics.")
        inherited = dict(leading[name])
        if given.keys() & _OWN_STATISTICS:  # it stands alone, but for the nominal value if it can use one
            inherited = {
                k: v for k, v in inherited.items() if k == "nominal" and given.keys() & {"statistics", "tests", "bias"}
            }
        inherited.pop("maximum_of", None)
        accompanying[name] = inherited | dict(given)
    if len(accompanying) == 1:
        raise InputError(
            f"only {next(iter(accompanying))} has a companion, so it would always lead. Give one to every load that "
            'varies in time; a load that is otherwise absent takes { distribution = "constant", value = 0 }.'
        )
    return {name: {**leading, **accompanying, name: leading[name]} for name in accompanying} or {None: leading}


class Rule:
    def __init__(self, keys: ReliabilityKeys, folder: Path) -> None:
        self.keys, self.folder = keys, folder
        self.combinations = combinations(keys.variables)
        self._tables = VariableTables(keys.correlation_blocks(), folder)
        self.own: OwnModel | None = None  # the first, whose solver all share

    def design(self, situation: Situation, leading: str | None, factors: Mapping[str, float]) -> Design:
        keys, fixed = self.keys, {**factors, **situation.constants}
        where = [f"situation {situation.name}"] * bool(situation.constants) + [
            f"{k} = {v:g}" for k, v in factors.items()
        ]
        with located(", ".join(where + [f"{leading} leading"] * bool(leading))):
            constants = resolved_constants(fixed | {k: v for k, v in keys.constants.items() if k not in fixed})
            variables, own = self._tables.resolved(self.combinations[leading], constants), None
            if keys.model:
                own = OwnModel(
                    keys.model, variables, constants, (keys.limit_states, keys.quantities), self.folder, self.own
                )
                self.own, expressions, model = self.own or own, own.expressions, own.model
            else:
                expressions = Expressions(keys.limit_states, variables.names, constants, keys.quantities)
                model = expressions.model
            system = chosen_system(keys.system, model.outputs, expressions.reused if expressions else [])
            if system is None and len(model.outputs) > 1:
                raise InputError("one limit state is built from another. Move it to [quantities], or give a [system].")
        numbers = [*(expressions.model.parameters.tolist() if expressions else ())]
        numbers += [constants[name] for name in (own.uses if own else ()) if name in constants]
        numbers += [
            n for one in variables.marginals.values() for n in one._given.values() if isinstance(n, int | float)
        ]
        return Design(Problem(variables, model, system), constants, tuple(numbers), own)


def moves_in_steps(numbers: Floats) -> bool:
    """From designs at evenly spaced values of a factor: whether some number stands still, or jumps."""
    changes = np.abs(np.diff(numbers, axis=0))
    return bool((changes.max(axis=0) > 3 * np.median(changes, axis=0) + 1e-12 * np.abs(numbers).max(axis=0)).any())
