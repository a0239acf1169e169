"""Tables that say which variables matter: FORM's design points and Sobol' indices."""

from collections.abc import Mapping
from typing import Any

from .display import Table, formatted

_MOST_ROWS_ON_TERMINAL = 40


def design_point_tables(estimates: Mapping[str, Mapping[str, Any]]) -> list[Table]:
    """A series system's points are its members', so they are not repeated."""
    rows = [
        [name, number, formatted(point["beta"], ".4f"), variable, value, *shares]
        for name, found in estimates.items()
        for number, point in enumerate(found["details"].get("design_points", ()), 1)
        if point["limit_state"] == name.rsplit(" ", 1)[-1]
        for variable, value in point["x"].items()
        for shares in [(formatted(point["alpha"][variable], "+.3f"), formatted(point["importance"][variable], ".1%"))]
    ]
    headings = ["limit state", "point", "beta", "variable", "value", "alpha", "importance"]
    notes = ["Alpha is positive for a variable that acts as a load."]
    return [Table("design_points", "Design points", headings, rows, notes, len(rows) <= _MOST_ROWS_ON_TERMINAL)] * bool(
        rows
    )


def sensitivity_tables(result: Mapping[str, Any]) -> list[Table]:
    if "sensitivity" not in result:
        return []
    rows = [
        [
            name,
            ", ".join(index["variables"]),
            *(
                formatted(value, ".3f")
                for key in ("first_order", "total")
                for value in (index[key], *index[f"{key}_interval"])
            ),
        ]
        for name, indices in result["sensitivity"]["limit_states"].items()
        for index in sorted(indices or (), key=lambda index: -index["total"])
    ]
    headings = [
        "limit state",
        "variables",
        "first order",
        "first low",
        "first high",
        "total",
        "total low",
        "total high",
    ]
    title = f"Sobol' indices of the {result['sensitivity']['of']}"
    return [Table("sensitivity", title, headings, rows, ["Intervals are 95%. Correlated variables form one group."])]
