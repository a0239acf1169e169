"""`auto` beside OpenTURNS's subset simulation and FORM, on a folder of study files with a references.csv.

Usage: python benchmarks/rare_events.py FOLDER
The table needs the columns file, pf_reference and pf_reference_cov; each study has one limit state, g.
"""

import csv
import math
import sys
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import openturns as ot

from phibeta.studies import run_study

BUDGET = 30_000
SEEDS = range(1, 6)
_QUADRATURE_ERROR = 2e-4
_FAMILIES = {
    "normal": lambda one: ot.Normal(one["mean"], one["std"]),
    "lognormal": lambda one: ot.LogNormalMuSigma(one["mean"], one["std"]).getDistribution(),
    "gumbel": lambda one: ot.GumbelMuSigma(one["mean"], one["std"]).getDistribution(),
    "exponential": lambda one: ot.Exponential(1 / one["mean"]),
    "uniform": lambda one: ot.Uniform(one["lower"], one["upper"]),
}


def openturns_event(path: Path, inputs: dict[str, Any]) -> Any:
    """OpenTURNS has no Nataf adjustment, so it is handed ours."""
    names, matrix = list(inputs["variables"]), np.eye(len(inputs["variables"]))
    for block in inputs["correlation"]:
        places = [names.index(name) for name in block["variables"]]
        matrix[np.ix_(places, places)] = block["normal_matrix"]
    marginals = [_FAMILIES[one["distribution"]](one["parameters"]) for one in inputs["variables"].values()]
    copula = [ot.NormalCopula(ot.CorrelationMatrix(matrix.tolist()))] * bool(inputs["correlation"])
    # phibeta has just checked this text against its whitelist.
    g = compile(tomllib.loads(path.read_text())["limit_states"]["g"], str(path), "eval")
    function = ot.PythonFunction(len(names), 1, lambda x: [eval(g, {**vars(math), **dict(zip(names, x, strict=True))})])
    inputs_vector = ot.RandomVector(ot.JointDistribution(marginals, *copula))
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs_vector), ot.LessOrEqual(), 0.0)


def openturns_subset(event: Any, reference: float, seed: int) -> float:
    """It is told the number of levels in advance, so that it can use the whole budget."""
    ot.RandomGenerator.SetSeed(seed)
    algorithm = ot.SubsetSampling(event, 2.0, 0.1)
    algorithm.setBlockSize(10)
    algorithm.setMaximumOuterSampling(BUDGET // math.ceil(-math.log10(reference)) // 10)
    try:
        algorithm.run()
    except Exception:
        return math.nan
    return algorithm.getResult().getProbabilityEstimate()


def openturns_form(event: Any) -> float:
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(event.getAntecedent().getDistribution().getMean())
    try:
        algorithm = ot.FORM(solver, event)
        algorithm.run()
    except Exception:
        return math.nan
    return algorithm.getResult().getEventProbability()


def main(folder: Path) -> None:
    ot.Log.Show(ot.Log.NONE)
    with open(folder / "references.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    print(f"{'':26}{'auto, CoV 1%':>20}{f'worst error of {len(SEEDS)} seeds at {BUDGET:,} calls':>42}")
    print(f"{'':26}{'errors':>10}{'seconds':>10}{'auto':>14}{'OT subset':>14}{'OT FORM':>14}")
    table = []
    for row in rows:
        path, reference = folder / row["file"], float(row["pf_reference"])
        runs = [run_study(path, {"analysis.max_evaluations": BUDGET, "analysis.seed": seed}) for seed in SEEDS]
        tight = run_study(path, {"analysis.target_cov": 0.01})
        found, event = tight["limit_states"]["g"], openturns_event(path, tight["inputs"])
        error = math.hypot(
            found["pf"] * found["cov"], reference * (float(row["pf_reference_cov"]) or _QUADRATURE_ERROR)
        )
        rivals = (
            [run["limit_states"]["g"]["pf"] for run in runs],
            [openturns_subset(event, reference, seed) for seed in SEEDS],
            [openturns_form(event)],
        )
        worst = [np.abs(np.array(estimates) / reference - 1).max() for estimates in rivals]
        table.append([abs(found["pf"] - reference) / error, tight["seconds"], *worst])
        print(f"{path.stem:26}{table[-1][0]:10.1f}{table[-1][1]:10.2f}" + "".join(f"{one:14.1%}" for one in worst))
    columns = np.array(table).T
    print(f"{'largest':26}{columns[0].max():10.1f}{columns[1].max():10.2f}{columns[2].max():14.1%}")
    print(f"{f'within 10%, of {len(rows)}':46}" + "".join(f"{(column <= 0.1).sum():14}" for column in columns[2:]))


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
