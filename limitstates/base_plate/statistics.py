"""The 22 random variables (Song 2021, Table 3.3), each as a ratio to its nominal value."""

from collections.abc import Mapping
from typing import Any

from ...sampling.errors import InputError, suggestion

# The kernels read the rows in this order.
_OF_DEMAND = ("d", "bf", "tf", "tw", "Ry", "N", "B", "g", "D", "L", "W", "E", "fc", "f_grout", "th_b")
INTEGRATED = ("tp", "Fy_plate", "d_rod", "Fu_rod")  # they enter the capacities alone
VARIABLES = (*_OF_DEMAND, "th_c", "th_t", "th_r", *INTEGRATED)

# Bias and CoV.
_COMMON = {
    "d": (0.999, 0.002),
    "bf": (0.998, 0.004),
    "tf": (1.04, 0.025),
    "tw": (1.04, 0.025),
    "Ry": (1.0, 0.05),
    "N": (1.0, 0.025),
    "B": (1.0, 0.04),
    "g": (1.0, 0.05),
    "D": (1.05, 0.10),
    "L": (1.0, 0.25),
    "W": (0.78, 0.37),
    "E": (1.0, 0.60),
    "fc": (1.235, 0.145),
    "f_grout": (1.0, 0.13),
    "th_b": (1.07, 0.16),
    "tp": (1.0, 0.03),
    "d_rod": (1.0, 0.085),
}
_PLATE_STEEL = {"A36": (1.39, 0.07), "A572-50": (1.16, 0.07)}
_ROD_STEEL = {"36": (1.19, 0.16), "55": (1.13, 0.12), "105": (1.1, 0.09)}
# Model errors are ratios to one demand model's output, so each set belongs to its approach.
_DG1_ERRORS = {"th_c": (0.88, 0.19), "th_t": (0.99, 0.12), "th_r": (0.99, 0.12)}
_FULL_BEARING_ERRORS = {"th_c": (0.74, 0.20), "th_t": (1.1, 0.14), "th_r": (1.1, 0.14)}
_FAMILIES = {"L": "gumbel", "W": "gumbel", "E": "lognormal", "Fu_rod": "lognormal"}
_LARGEST = {"bias": 2.5, "lower": 2.5, "cov": 2.0}
_OVERRIDABLE = ("distribution", "bias", "cov", "lower", "upper", "maximum_of")


def variable_tables(
    approach: str, plate_grade: str, rod_grade: str, overrides: Mapping[str, Mapping[str, Any]]
) -> dict[str, dict[str, Any]]:
    """The variables as in a study file. An override replaces only the keys that it gives."""
    for name, override in overrides.items():
        if name not in VARIABLES:
            raise InputError(f"variables.{name}: the base plate has no such variable. {suggestion(name, VARIABLES)}")
        for key in override.keys() - set(_OVERRIDABLE):
            raise InputError(
                f"variables.{name}.{key}: the base plate's variables are ratios to the connection's nominal values. "
                f"Change them with: {', '.join(_OVERRIDABLE)}."
            )
        for key, most in _LARGEST.items():
            if isinstance(value := override.get(key), int | float) and value > most:
                raise InputError(
                    f"variables.{name}.{key} = {value:g} is too large. It is a ratio to the connection's nominal "
                    "value, with no unit, and not a percentage."
                )
    moments = _COMMON | (_DG1_ERRORS if approach == "DG1" else _FULL_BEARING_ERRORS)
    moments |= {"Fy_plate": _PLATE_STEEL[plate_grade], "Fu_rod": _ROD_STEEL[rod_grade]}
    tables = {}
    for name in VARIABLES:
        bias, cov = moments[name]
        override = overrides.get(name, {})
        table = {"distribution": _FAMILIES.get(name, "normal"), "nominal": 1.0, "bias": bias, "cov": cov, **override}
        if override.get("cov") == 0 or (table["distribution"] == "constant" and "cov" not in override):
            table["distribution"] = "constant"
            del table["cov"]
        tables[name] = table
    return tables
