"""Estimates for the designs of a sweep. No design is estimated twice."""

import dataclasses
import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...sampling.designs import derived_seed
from ...sampling.estimate import Estimate, beta_range
from ...sampling.estimators import blas_limit_for
from ...sampling.estimators.analysis import Analysis, Progress, no_progress, part_of
from ...sampling.estimators.family import estimate_family, estimate_last, shares_samples
from ...sampling.parallel import ordered_map
from ...sampling.problem import Problem, model_values
from ...surrogates.reliability import SURROGATE_METHODS
from .rule import Design, Rule
from .situations import Situation

Factors = Mapping[str, float]
Cell = dict[str | None, Estimate]  # by leading load
_MOST_SIDE_BY_SIDE = 4


def governing(cell: Cell) -> str | None:
    """The combination with the least beta. One with no estimate may be anything, so it governs."""
    return min(
        cell,
        key=lambda leading: beta_range(cell[leading])[0] if cell[leading].beta is None else cell[leading].beta or 0,
    )


class Estimator:
    def __init__(self, rule: Rule, situations: Sequence[Situation], analysis: Analysis) -> None:
        self.rule, self.situations, self.analysis = rule, situations, analysis
        self.shared, self.may_share = False, True
        self._spent: list[int] = []  # a list, which threads can add to
        self.warnings: dict[str, None] = {}
        self._known: dict[tuple[float, ...], Estimate] = {}

    @property
    def evaluations(self) -> int:
        return sum(self._spent)

    def add_evaluations(self, count: int) -> None:
        self._spent.append(count)

    def cells(self, points: Sequence[Factors], progress: Progress = no_progress) -> list[list[Cell]]:
        """For each point, for each situation."""
        tasks = [(situation, leading) for situation in self.situations for leading in self.rule.combinations]
        first = self.rule.design(*tasks[0], points[0]).problem
        side_by_side = self.analysis.method == "auto" and len(tasks) > 1
        threads = min(self.analysis.workers(first), _MOST_SIDE_BY_SIDE) if side_by_side else 1

        def family(index: int) -> list[Estimate]:
            designs = [self.rule.design(*tasks[index], point) for point in points]
            return self._family(index, designs, part_of(progress, index, len(tasks)) if threads == 1 else no_progress)

        found: list[list[Estimate]] = []
        with blas_limit_for(first, self.analysis):
            for estimates in ordered_map(family, range(len(tasks)), threads):
                found.append(estimates)
                progress(len(found) / len(tasks))
        rows = iter(found)
        by_situation = [{leading: next(rows) for leading in self.rule.combinations} for _ in self.situations]
        return [[{k: row[i] for k, row in one.items()} for one in by_situation] for i in range(len(points))]

    def _family(self, index: int, designs: list[Design], progress: Progress) -> list[Estimate]:
        new = {(index, *one.numbers): one for one in designs if (index, *one.numbers) not in self._known}
        problems = [one.problem for one in new.values()]
        if self.rule.own and self.analysis.method in SURROGATE_METHODS:
            estimates = self._carrying_runs(list(new.values()), progress)
        elif self.may_share:
            self.shared |= shares_samples(problems, self.analysis)
            estimates = estimate_family(problems, self.analysis, progress)
        else:
            estimates = [estimate_last(problem, self.analysis) for problem in problems]
        self._spent.extend(problem.evaluations for problem in problems)
        self.warnings |= dict.fromkeys(warning for problem in problems for warning in problem.warnings)
        self._known |= {key: dataclasses.replace(one, surrogates={}) for key, one in zip(new, estimates, strict=True)}
        return [self._known[index, *one.numbers] for one in designs]

    def _carrying_runs(self, designs: list[Design], progress: Progress) -> list[Estimate]:
        """Where the factor leaves the solver's inputs alone, each trial starts from the runs of the last."""
        estimates: list[Estimate] = []
        for index, design in enumerate(designs):
            problem, fits = design.problem, estimates[-1].surrogates if estimates else {}
            if (
                all(hasattr(fit, "_failed") for fit in fits.values())
                and fits
                and problem.model.can_run
                and _same_solver_inputs(designs[index - 1], design)
            ):
                x = next(np.hstack([fit._x, fit._failed]) for fit in fits.values())
                pairs = zip(
                    designs[index - 1].problem.variables.marginals.values(),
                    problem.variables.marginals.values(),
                    strict=True,
                )
                for row, (old, new) in enumerate(pairs):
                    x[row] = x[row] if old is new else new.from_normal(old.to_normal(x[row]))
                model = dataclasses.replace(problem.model, runs=(x, model_values(problem.model, x)))
                problem = Problem(problem.variables, model, problem.system)
            estimates.append(estimate_last(problem, self.analysis, part_of(progress, index, len(designs))))
            design.problem.evaluations = problem.evaluations
        return estimates

    def confirms(self, situation: Situation, point: Factors, cell: Cell) -> bool:
        """Whether `auto` in full, with its searches and its second route, agrees with a shared estimate."""
        found = cell[leading := governing(cell)]
        problem = self.rule.design(situation, leading, point).problem
        seed = derived_seed(self.analysis.seed, "confirmation") >> 1
        again = estimate_last(problem, self.analysis.but(seed=seed))
        self._spent.append(problem.evaluations)
        if not (found.pf and found.cov and again.pf and again.cov):
            return True
        return bool(np.log(again.pf / found.pf) < 4.5 * math.hypot(found.cov, again.cov))

    def stop_sharing(self) -> None:
        self.may_share, self.shared, self._known = False, False, {}


def _same_solver_inputs(last: Design, design: Design) -> bool:
    def inputs(one: Design) -> list[object]:
        known = {**one.constants, **one.problem.variables.marginals}
        return [known[name] for name in (one.own.uses if one.own else ())]

    return inputs(last) == inputs(design)
