"""From a study's `[variables]` to distributions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..limitstates.expressions import constant_value
from ..limitstates.parsing import names_in
from ..sampling.distributions import as_distribution
from ..sampling.errors import InputError, located, suggestion
from ..sampling.variables import Correlations, Variables
from .statistics import TEXT_KEYS, with_statistics

_OF_A_RATIO = ("distribution", "bias", "cov", "lower", "upper")


class VariableTables:
    """Their values may be expressions of constants. A sweep resolves them many times, so equal ones are shared."""

    def __init__(self, correlation: Correlations = (), folder: Path = Path()) -> None:
        self.correlation, self.folder = correlation, folder
        self._marginals: dict[str, tuple[Any, str | None, list[str]]] = {}

    def resolved(self, tables: Mapping[str, Any], constants: Mapping[str, float]) -> Variables:
        if not isinstance(tables, Mapping):
            return Variables(tables)
        found = {name: self._marginal(name, table, constants) for name, table in tables.items()}
        variables = Variables({name: one[0] for name, one in found.items()}, self.correlation)
        variables.sources = {name: source for name, (_, source, _) in found.items() if source}
        variables.nominals = {
            name: constant_value(table.get("nominal", 1.0), constants)
            for name, table in tables.items()
            if isinstance(table, Mapping) and table.keys() & {"nominal", "statistics", "tests"}
        }
        variables.warnings += [f"{name}: {warning}" for name, one in found.items() for warning in one[2]]
        return variables

    def _marginal(self, name: str, table: Any, constants: Mapping[str, float]) -> tuple[Any, str | None, list[str]]:
        if not isinstance(table, Mapping):
            return table, None, []
        numbers = dict(table)
        for key in (key for key, value in table.items() if isinstance(value, str) and key not in TEXT_KEYS):
            with located(f"variables.{name}.{key}"):
                numbers[key] = constant_value(table[key], constants)
        if (key := f"{name} {numbers!r}") not in self._marginals:
            warnings: list[str] = []
            with located(f"variables.{name}"):
                if "companion" in table:
                    raise InputError('companion loads need kind = "calibration"; one trial there is an assessment.')
                given, source = with_statistics(numbers, self.folder, warnings)
                self._marginals[key] = as_distribution(given), source, warnings
        return self._marginals[key]


def ratio_variables(
    usual: Mapping[str, tuple[str, float, float]],
    changes: Mapping[str, Mapping[str, Any]],
    correlation: Correlations = (),
) -> Variables:
    """Ratios to nominal, each from its usual distribution, bias and CoV. A change replaces only the keys it gives."""
    for name, change in changes.items():
        if name not in usual:
            raise InputError(f"variables.{name} is not known. {suggestion(name, usual)}")
        for key in sorted(change.keys() - set(_OF_A_RATIO)):
            raise InputError(
                f"variables.{name}.{key}: it is a ratio to nominal. Change it with: {', '.join(_OF_A_RATIO)}."
            )
    tables = {}
    for name, (distribution, bias, cov) in usual.items():
        table = {"distribution": distribution, "nominal": 1.0, "bias": bias, "cov": cov, **changes.get(name, {})}
        tables[name] = {"distribution": "constant", "value": table["bias"]} if table["cov"] == 0 else table
    return Variables(tables, correlation)


def names_used(variables: Mapping[str, Mapping[str, Any]], *definitions: Mapping[str, Any]) -> set[str]:
    """By the variables' parameters, and by tables of expressions."""
    tables = [
        *variables.values(),
        *(one["companion"] for one in variables.values() if isinstance(one.get("companion"), Mapping)),
    ]
    texts = [value for table in tables for key, value in table.items() if key not in TEXT_KEYS]
    texts += [text for table in definitions for text in table.values()]
    return {name for text in texts if isinstance(text, str) for name in names_in(text)}
