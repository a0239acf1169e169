"""The default method. It counts failures where that is cheap, and otherwise explores and samples by importance.
Either way, a second route checks the answer."""

import contextlib
import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from ..designs import derived_seed
from ..estimate import Estimate
from ..problem import Problem
from .analysis import DEFAULT_TARGET_COV, Analysis, Progress, no_progress
from .counting import Count
from .exploration import effort
from .importance import adapted, cross_entropy_proposal, weighted_average
from .margin import BudgetSpent, Margin, NoEstimate, each_output
from .mixture import Mixture
from .mixture_fit import fit_mixture
from .second_route import Check, second_route

# What counting may cost before weighting is the cheaper way: in variates when compiled, else in calls.
_CHEAP_VARIATES = 2 * 10**8
_CHEAP_CALLS = {"vectorized": 10**6, "scalar": 30_000}
_CHECK_SHARE = 0.16
_WEIGHTED_VARIANCE = 12.0  # a typical relative variance of one weighted sample, with the cost of preparing it
_ATTEMPTS = 3


def automatic(problem: Problem, outputs: Sequence[int], analysis: Analysis, progress: Progress) -> list[Estimate]:
    target = analysis.target_cov or DEFAULT_TARGET_COV
    ceiling = min(filter(None, (analysis.max_evaluations, analysis.samples)), default=None)
    analysis = analysis.but(target_cov=target, samples=None, max_evaluations=ceiling)
    start, limit = problem.evaluations, ceiling or math.inf
    cheap = _CHEAP_CALLS.get(problem.path) or _CHEAP_VARIATES // problem.dimension
    room = int(min(max(cheap, _WEIGHTED_VARIANCE / target**2), (1 - _CHECK_SHARE) * limit))

    counted = Count(problem, "lhs", derived_seed(analysis.seed, "auto"), analysis.workers(problem))
    counted.extend(max(int(min(max(25 * target**2 * room, 1000), room / 20 if ceiling else room, room)), 1), no_progress)

    def countable(output: int) -> bool:
        pf = counted.estimate(output, target).pf or 0.0
        return pf > 0 and (1 - pf) / pf <= max(target**2 * room, _WEIGHTED_VARIANCE)

    common = [output for output in outputs if countable(output)]
    rare = [output for output in outputs if output not in common]
    if common:
        share = int(min(room * len(common) / len(outputs) if ceiling else 4 * room, analysis.evaluation_limit(problem)))
        counted.run_to(target, share, common, progress)

    def left(fraction: float = 1.0) -> Analysis:
        remaining = ceiling and int(fraction * (ceiling - (problem.evaluations - start)))
        return analysis.but(max_evaluations=ceiling and max(remaining or 0, 1))

    found = {}
    for index, output in enumerate(common):
        budget = min(left(1 / (len(outputs) - index) if not rare else _CHECK_SHARE / len(outputs)).evaluation_limit(problem), limit - (problem.evaluations - start))
        found[output] = _checked_count(Margin(problem, output, analysis, int(budget), no_progress), counted)
    found |= zip(rare, each_output(_weighted)(problem, rare, left(), progress), strict=True)

    # Where nothing else gave a number, counting still gives an estimate or a bound.
    spent = {output: found[output].evaluations for output in rare}
    if lost := [output for output in rare if found[output].pf is None]:
        last = int(min(counted.samples + limit - (problem.evaluations - start), 5 * room if not ceiling else limit))
        counted.run_to(target, last, lost, progress)
    for output in rare:
        weighted, plain = found[output], counted.estimate(output, target)
        if weighted.pf is None:
            note = f"{weighted.note} Counting instead: {plain.note}"
            weighted = dataclasses.replace(plain, method="auto", note=note, details={"route": "lhs", "check": None})
        found[output] = dataclasses.replace(weighted, evaluations=spent[output] + counted.samples)
    return [found[output] for output in outputs]


def _checked_count(margin: Margin, counted: Count) -> Estimate:
    """A count assumes nothing, so it stands whatever the check finds."""
    estimate = counted.estimate(margin.output, margin.analysis.target)
    check = second_route(margin, estimate, min(margin.remaining, effort(margin) * 2))
    return dataclasses.replace(
        estimate,
        method="auto",
        evaluations=estimate.evaluations + margin.evaluations,
        note=f"Counted on Latin hypercubes: {estimate.note} {_verdict(check)}",
        details={"route": "lhs", "check": check and check.record()},
    )


def _verdict(check: Check | None) -> str:
    if check is None:
        return "No second route could check it."
    return f"{check.method.capitalize()} {'agrees' if check.agrees else 'disagrees'}: {check.pf:.3g}, CoV {check.cov:.0%}."


def _weighted(margin: Margin) -> Estimate:
    """If the check finds failures that the proposal neglects, they join it and the sampling starts afresh."""
    proposal, searches = cross_entropy_proposal(margin)
    for attempt in range(_ATTEMPTS):
        reserve = int(min(2 * _CHECK_SHARE * margin.remaining, 5 * effort(margin)))
        margin.limit -= reserve
        average = weighted_average(margin, margin.failed, proposal, least=4000)
        margin.limit += reserve
        note = f"Importance sampling, {average.count:,} samples, from a mixture found by {', '.join(searches)}."
        fields, undefined = average.fields(margin.analysis.target, note), margin.undefined
        check = second_route(margin, margin.estimate(**fields), reserve)
        if check is None:
            break
        # The share of the check's failures at which a single sample would move the estimate by over two errors.
        unseen = proposal.log_weights(check.failures) > math.log(2 * average.cov * average.mean * average.count)
        neglected = float(check.weights[unseen].sum()) * min(check.pf / average.mean, 1.0)
        too_low = not check.agrees and check.pf > average.mean
        if not too_low and (neglected < 2 * average.cov or attempt == _ATTEMPTS - 1 or margin.remaining < 10 * reserve):
            break
        if attempt == _ATTEMPTS - 1 or margin.remaining < average.count:
            raise NoEstimate(f"Importance sampling and {check.method} disagreed.")
        weights = check.weights * np.where(unseen, 0.5 / max(neglected, 1e-3), 1.0)
        proposal = Mixture.blend([(proposal, 1.0), (fit_mixture(check.failures, weights, len(weights) / 4), 1.0)])
        with contextlib.suppress(BudgetSpent):
            proposal = adapted(margin, margin.failed, proposal, effort(margin))
    fields["note"] += f" {_verdict(check)}"
    if check is None or not check.agrees:
        fields["status"] = "imprecise"
    details = {"route": "importance", "searches": searches, "check": check and check.record()}
    return margin.estimate(**fields, undefined=undefined, details=details)
