"""Each connection sized once, and the reliability of its modes and their union."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...limitstates.base_plate import design, reliability
from ...sampling.errors import located
from ...sampling.estimators import estimate_each
from ...sampling.estimators.analysis import Analysis, Progress
from ...sampling.problem import Problem
from ..display import ESTIMATE_HEADINGS, Table, beta_cell, estimate_cells, formatted, run_note
from ..insight import design_point_tables
from ..study import Outcome
from ..surrogate_tables import surrogate_tables
from .connections import Scenario
from .plan import Plan, case_list
from .sizes import choice_notes, clamping_warnings, crowding_warnings, lengths, rod_keys, rod_text

_MOST_CASES_IN_FULL = 4


@dataclass(frozen=True)
class SizedCase:
    scenario: Scenario
    design: dict[str, Any]
    problem: Problem

    def heading(self) -> dict[str, Any]:
        return {"case": self.scenario.case, "load_type": self.scenario.load_type, "design": self.design}


class Assessment:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.cases = [self._sized(one) for one in plan.scenarios]
        self.warnings = crowding_warnings([case.scenario.case for case in self.cases if case.design["rods_crowded"]])
        if weak := [case.scenario.case for case in self.cases if max(case.design["utilisation"].values()) > 1 + 1e-6]:
            self.warnings.append(f"The sizes given do not pass the design checks in {case_list(weak)}.")

    def _sized(self, one: Scenario) -> SizedCase:
        c, rules, phi = one.connection, self.plan.rules, self.plan.phi
        with located(one.origin):
            demands = design.design_demands(c, rules)
            tp = design.plate_thickness(c, demands, rules, phi["phi_plate"])
            rods = design.rod_layout(c, demands, rules, phi["phi_rod"])
        required = design.required_thickness(c, demands, phi["phi_plate"])
        record = {
            **lengths(N=demands.N, B=demands.B, tp=tp, tp_required=required),
            **rod_keys(rods),
            "rods_crowded": design.crowded(c, demands, rods),
            "regime": demands.regime,
            **dict(zip(("P_kip", "M_kipin"), c.factored_loads, strict=True)),
            **{"f_ksi": demands.stress, "Y_in": demands.length, "T_kip": demands.tension},
            "utilisation": {
                "bearing": demands.bearing_ratio,
                "plate": (required / tp) ** 2,
                "rods": demands.tension / (phi["phi_rod"] * rods.capacity),
            },
        }
        return SizedCase(
            one, record, reliability.assessment(c, rules, demands, tp, rods, self.plan.variables(one, rods))
        )

    def describe(self, choices: Mapping[str, Any]) -> list[Table]:
        return [_design_table([case.heading() for case in self.cases], choices)]

    def run(self, analysis: Analysis, progress: Progress) -> Outcome:
        outcome, cases, evaluations = Outcome(), [], 0
        by_case = estimate_each(
            [case.problem for case in self.cases],
            analysis,
            progress,
            [f"case {case.scenario.case}" for case in self.cases],
        )
        for case, estimates in zip(self.cases, by_case, strict=True):
            evaluations += case.problem.evaluations
            clamped = estimates.pop(reliability.CLAMPED, estimates["BF"])
            for mode, found in estimates.items():
                if found.status != "bound" or found.undefined:  # the table shows bounds, and most bases have some
                    outcome.review(f"Case {case.scenario.case}, {mode}", found)
            outcome.warnings += case.problem.warnings
            cases.append({**case.heading(), "limit_states": estimates, "clamped": clamped})
        outcome.warnings += clamping_warnings({case["case"]: case["clamped"] for case in cases})
        outcome.body = {"path": self.cases[0].problem.path, "evaluations": evaluations, "cases": cases}
        return outcome


def _design_table(cases: Sequence[Mapping[str, Any]], choices: Mapping[str, Any]) -> Table:
    unit = choices["length_unit"]
    rows = [
        [
            str(case["case"]),
            *(case["design"][f"{size}_{unit}"] for size in ("N", "B", "tp")),
            rod_text(case["design"], unit),
            *(formatted(ratio, ".2f") for ratio in case["design"]["utilisation"].values()),
        ]
        for case in cases
    ]
    headings = ["case", *(f"{size} ({unit})" for size in ("N", "B", "tp")), "rods per line", "bearing", "plate", "rods"]
    note = f"Demand over design strength, with phi_plate = {choices['phi_plate']:g}, phi_rod = {choices['phi_rod']:g}."
    return Table("design", "Design", headings, rows, [note])


def assessment_tables(result: Mapping[str, Any]) -> list[Table]:
    cases, choices = result["cases"], result["choices"]
    notes = [*choice_notes(choices), run_note(result)]
    if choices["approach"] == "CF":
        notes.insert(1, "CF does not count PC as failure, so the union leaves it out.")
    rows = [
        [str(case["case"]), mode, *estimate_cells(found)]
        for case in cases
        for mode, found in case["limit_states"].items()
    ]
    full = Table("limit_states", "Reliability", ["case", "mode", *ESTIMATE_HEADINGS], rows, notes)
    named = {f"{case['case']} {mode}": found for case in cases for mode, found in case["limit_states"].items()}
    points = [*surrogate_tables(named), *design_point_tables(named)]
    if len(cases) <= _MOST_CASES_IN_FULL:
        return [_design_table(cases, choices), full, *points]
    rows = [[str(case["case"]), case["load_type"], *map(beta_cell, case["limit_states"].values())] for case in cases]
    brief = Table("beta", "Reliability index", ["case", "load type", *cases[0]["limit_states"]], rows, notes)
    return [_design_table(cases, choices), brief, full.in_files_only(), *points]
