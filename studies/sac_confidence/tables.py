"""A confidence assessment for reading."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..display import Table, formatted
from ..figures import Plot, Series
from .factors import allowed_lambda

Record = Mapping[str, Any]
_INPUTS = ("demand", "capacity", "beta_dr", "beta_du", "beta_cr", "beta_cu", "bias_cb")


def input_table(inputs: Record) -> Table:
    rows = [[check["name"], *(check[key] for key in _INPUTS)] for check in inputs["checks"]]
    notes = [f"Hazard slope k = {inputs['hazard_slope']:.3g}, and b = {inputs['b']:g}."]
    notes += [
        f"{one['name']}: {', '.join(one['from_tables'])} by default."
        for one in inputs["checks"]
        if one.get("from_tables")
    ]
    return Table("inputs", "Checks", ["check", *_INPUTS], rows, notes)


def confidence_tables(result: Record) -> list[Table]:
    checks, factors = result["checks"], ("gamma", "gamma_a", "phi", "lambda", "beta_ut", "k_x")
    rows = [
        [one["name"], *(formatted(one[key], ".4f") for key in factors), formatted(one["confidence"], ".2%")]
        for one in checks
    ]
    notes = [
        f"{result['governing']} governs, with a confidence of {result['confidence']:.1%}.",
        *([f"The objective's intensity is {result['sa_g']:.3g} g."] if result["sa_g"] else []),
        "After SAC/FEMA Appendix A (most likely FEMA-351). Uncertainty in the hazard itself is left out.",
        "This phi applies to a median capacity and includes the hazard's slope. It is no LRFD resistance factor.",
    ]
    tables = [input_table(result), Table("confidence", "Confidence", ["check", *factors, "confidence"], rows, notes)]
    if result["target_confidence"]:
        rows = [[one["name"], *one["at_target"].values()] for one in checks]
        headings = ["check", "largest lambda", "largest demand", "smallest capacity", "met"]
        tables.append(Table("at_target", f"For a confidence of {result['target_confidence']:.0%}", headings, rows))
    rows = [
        [one["name"], own["name"], own["capacity"], own["outcome"]] for one in checks for own in one["capacities"] or ()
    ]
    return tables + [
        Table("capacities", "Capacities", ["check", "of", "capacity", "outcome"], rows, on_terminal=False)
    ] * bool(rows)


def confidence_plots(result: Record) -> list[Plot]:
    confidences, checks = np.linspace(0.02, 0.999, 100).tolist(), result["checks"]
    series = [
        Series(
            one["name"],
            [allowed_lambda(c, one["beta_ut"], result["hazard_slope"], result["b"]) for c in confidences],
            confidences,
        )
        for one in checks
    ]
    series.append(
        Series("this building", [one["lambda"] for one in checks], [one["confidence"] for one in checks], "points")
    )
    plots = [
        Plot(
            "confidence",
            "Confidence against lambda",
            "lambda, factored demand over factored capacity",
            "confidence",
            series,
        )
    ]
    for index, one in enumerate(checks, 1):
        if curves := [own for own in one["capacities"] or () if "sa_g" in own]:
            series = [Series("", [0, *own["drift"]], [0, *own["sa_g"]], "faint") for own in curves]
            series.append(
                Series("median capacity", [one["capacity"]] * 2, [0, max(own["sa_g"][-1] for own in curves)], "guide")
            )
            plots.append(Plot(f"ida_{index}", f"IDA curves of {one['name']}", "peak drift", "Sa (g)", series))
    return plots
