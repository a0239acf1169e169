"""Figures of a stored result, as SVG text."""

import io
from collections.abc import Mapping
from typing import Any


def figures(result: Mapping[str, Any]) -> dict[str, str]:
    return {"convergence": _convergence(result)} if result.get("comparison") else {}


def _convergence(result: Mapping[str, Any]) -> str:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    by_calls, by_time = figure.subplots(1, 2, sharey=True)
    rows, pf = [row for row in result["comparison"] if row["rms_error"]], result["reference"]["pf"]
    for index, method in enumerate(dict.fromkeys(row["method"] for row in rows)):
        own = [row for row in rows if row["method"] == method]
        for axes, key in ((by_calls, "evaluations"), (by_time, "seconds")):
            style = {"marker": "osD^v<>ph*XP"[index % 12], "color": f"C{index}", "label": method}
            axes.loglog([row[key] for row in own], [row["rms_error"] for row in own], **style)
    budgets = sorted({row["budget"] for row in result["comparison"]})
    plain = [((1 - pf) / (pf * budget)) ** 0.5 for budget in budgets]
    by_calls.loglog(budgets, plain, "k:", label="plain sampling, in theory")
    by_calls.set(xlabel="calls of the limit state", ylabel="root-mean-square error of pf, relative")
    by_time.set(xlabel="seconds on one thread")
    for axes in (by_calls, by_time):
        axes.grid(alpha=0.3)
    figure.legend(*by_calls.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
    return text.getvalue()[text.getvalue().index("<svg") :]
