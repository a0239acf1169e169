"""Conditional sampling of a model that supplies its own conditional probabilities. One sample serves every output."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..designs import NormalSource, derived_seed
from ..estimate import Estimate
from ..problem import ClosedForm, Problem
from .analysis import Analysis, Progress
from .averaging import Average, goal, stop_note
from .margin import NoEstimate
from .mixture import Mixture
from .mixture_fit import Clusters, effective_count, flattened, thinned

_ROUND = 3072
_ROUNDS = 5
_BATCH = 8192
_LEAST_EFFECTIVE = 25
_SPREADS = (1.0, 1.5, 2.0, 2.5)
_DEFENSIVE_SHARE = 0.08
_NEGLIGIBLE = 1e-9  # outputs beyond beta = 6 are estimated, but do not hold the run up


def _proposal(closed: ClosedForm, outputs: Sequence[int], source: NormalSource, size: int) -> Mixture:
    """Unit normals that cover the failures of all outputs, each output counting alike."""
    wide = Mixture.widened(closed.problem.dimension, _SPREADS)
    proposal, centres = wide, np.zeros((0, closed.problem.dimension))
    for _ in range(_ROUNDS):
        u = proposal.draw(source, size)
        weights = closed.problem.evaluate(u)[outputs] * np.exp(proposal.log_weights(u))
        weights = weights[weights.max(axis=1) > 1e-200]
        if not len(weights):
            continue
        settled = effective_count(weights) >= _LEAST_EFFECTIVE
        rank = np.clip(np.log10(weights.mean(axis=1) / _NEGLIGIBLE) / 4 + 1, 0.15, 1)
        rows = np.array([flattened(row, _LEAST_EFFECTIVE) for row in weights])
        seeds = _distinct(np.vstack([rows @ u.T, centres, u[:, weights[~settled].argmax(axis=1)].T]))
        clusters = Clusters(*thinned(u, rank @ rows), seeds, np.ones(len(seeds)), rounds=2)
        masses = clusters.masses[clusters.masses > 0.004]
        centres = clusters.centres[clusters.masses > 0.004]
        fitted = Mixture.at(centres, masses + 0.1 / len(masses))
        proposal = Mixture.blend([(fitted, 1 - _DEFENSIVE_SHARE), (wide, _DEFENSIVE_SHARE)])
    return proposal


def _distinct(points: Floats) -> Floats:
    squares = (points**2).sum(axis=1)
    near = squares[:, None] + squares - 2 * points @ points.T < 1.0
    kept: list[int] = []
    for index, row in enumerate(near):
        if not row[kept].any():
            kept.append(index)
    return points[kept]


def sample_closed_form(
    problem: Problem, closed: ClosedForm, outputs: Sequence[int], analysis: Analysis, progress: Progress
) -> list[Estimate]:
    source, limit = NormalSource(derived_seed(analysis.seed, "closed form"), closed.problem.dimension), analysis.evaluation_limit(problem)
    size = min(_ROUND, limit // (3 * _ROUNDS))
    proposal = _proposal(closed, list(outputs), source, size) if size else None
    averages = [Average(closed.accuracy) for _ in outputs]
    spent, done = size * _ROUNDS, 0
    most = min(limit - spent, analysis.samples or limit)
    while proposal and done < most:
        u = proposal.draw(source, min(_BATCH, most - done))
        values = closed.problem.evaluate(u)[list(outputs)] * np.exp(proposal.log_weights(u))
        for average, row in zip(averages, values, strict=True):
            average.add(row)
        done += u.shape[1]
        target = goal(analysis, done)
        pressing = [average for average in averages if average.mean > _NEGLIGIBLE]
        growth = max((average.shortfall(target) for average in pressing), default=0) if target else math.inf
        progress(max(done / most, 1 / max(growth, 1)))
        if growth <= 1 and done >= 2 * _BATCH:
            break
    problem.count_evaluations(spent + done)

    note = f"{done:,} samples with {', '.join(closed.integrated)} integrated out.{stop_note(analysis, done)}"
    common = {"evaluations": spent + done, "method": analysis.method}
    details = {"samples": done, "integrated": closed.integrated}
    estimates = []
    for average in averages:
        try:
            fields = average.fields(analysis.target if average.mean > _NEGLIGIBLE else None, note)
        except NoEstimate as refusal:
            fields = {"status": refusal.status, "note": str(refusal)}
        estimates.append(Estimate(**fields, **common, details=details))  # type: ignore[arg-type]
    return estimates
