"""Tables of results, which the terminal, the CSV files and the report all show."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..sampling.estimate import beta_of


@dataclass(frozen=True)
class Shown:
    """A cell that reads as `text` and is stored as `value`."""

    text: str
    value: object = None


@dataclass(frozen=True)
class Table:
    name: str  # of its CSV file
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str] = ()
    on_terminal: bool = True  # False for detail that goes only to files

    def in_files_only(self) -> "Table":
        return dataclasses.replace(self, on_terminal=False)


def cell_text(cell: object) -> str:
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:,.0f}" if 1e4 <= abs(cell) < 1e7 else f"{cell:.4g}"
    return "-" if cell is None else f"{cell:,}" if isinstance(cell, int) else str(cell)


def formatted(value: float | None, style: str) -> Shown:
    return Shown("-" if value is None else format(value, style), value)


def beta_cell(estimate: Mapping[str, Any]) -> Shown:
    if estimate["status"] == "bound":
        sign, end = (">", 1) if estimate["pf"] == 0 else ("<", 0)
        if (bound := beta_of(estimate["interval"][end])) is not None:
            return Shown(f"{sign} {bound:.2f}")
    return formatted(estimate["beta"], ".3f")


ESTIMATE_HEADINGS = ("beta", "pf", "95% low", "95% high", "CoV", "status")


def estimate_cells(estimate: Mapping[str, Any]) -> list[object]:
    low, high = estimate["interval"] or (None, None)
    pf = Shown("none seen", 0.0) if estimate["pf"] == 0 else formatted(estimate["pf"], ".3e")
    spread = formatted(estimate["cov"], ".2%")
    return [beta_cell(estimate), pf, formatted(low, ".2e"), formatted(high, ".2e"), spread, estimate["status"]]


def run_note(result: Mapping[str, Any]) -> str:
    if result["path"] == "table":
        return f"Method {result['method']}, seed {result['seed']}, on runs made before, in {result['seconds']:.1f} s."
    return (
        f"Method {result['method']}, seed {result['seed']}, {result['evaluations']:,} evaluations on the "
        f"{result['path']} path in {result['seconds']:.1f} s."
    )
