import math

import numpy as np
import pytest
from scipy import special, stats

import phibeta.sampling as ps
from phibeta.limitstates.expressions import Expressions
from phibeta.sampling.problem import Model, Problem
from phibeta.sampling.variables import Variables
from phibeta.studies import failure_probability
from support import assert_within_errors

SCORES = np.linspace(-8.5, 8.5, 69)
PAIRS = [
    (ps.Normal(mean=-3.1, std=2), stats.norm(-3.1, 2)),
    (ps.Lognormal(median=2, dispersion=0.7), stats.lognorm(0.7, scale=2)),
    (ps.Lognormal(log_mean=1, log_std=0.2), stats.lognorm(0.2, scale=math.e)),
    (ps.Gumbel(location=100, scale=20), stats.gumbel_r(100, 20)),
    (ps.Frechet(shape=4, scale=3), stats.invweibull(4, scale=3)),
    (ps.Weibull(shape=0.7, scale=3), stats.weibull_min(0.7, scale=3)),
    (ps.Weibull(shape=12, scale=3, location=-1), stats.weibull_min(12, -1, 3)),
    (ps.Gamma(shape=0.3, scale=2e11), stats.gamma(0.3, scale=2e11)),
    (ps.Gamma(shape=400, scale=1e-6), stats.gamma(400, scale=1e-6)),
    (ps.Beta(alpha=2, beta=5), stats.beta(2, 5)),
    (ps.Beta(alpha=6, beta=4, lower=5, upper=45), stats.beta(6, 4, 5, 40)),
    (ps.Uniform(lower=0, upper=3), stats.uniform(0, 3)),
    (ps.Exponential(rate=4), stats.expon(scale=0.25)),
    (ps.Exponential(mean=5, std=2), stats.expon(3, 2)),
    (ps.Normal(mean=10, std=3, lower=4, upper=12), stats.truncnorm(-2, 2 / 3, 10, 3)),
]
each_pair = pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=[repr(pair[0]) for pair in PAIRS])


def through_kernel(distribution, scores):
    problem = Problem(Variables({"x": distribution}), Expressions({"g": "x"}, ["x"], {}, {}).model)
    assert isinstance(problem.model, Model) and problem.path == "compiled"
    return problem.evaluate(np.array([scores], float))[0]


@each_pair
def test_quantiles_match_scipy_in_both_tails(ours, theirs):
    expected = np.where(SCORES < 0, theirs.ppf(special.ndtr(SCORES)), theirs.isf(special.ndtr(-SCORES)))
    np.testing.assert_allclose(ours.from_normal(SCORES), expected, rtol=1e-9)
    assert (ours.mean, ours.std) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-9)


@each_pair
def test_tail_probabilities_match_scipy(ours, theirs):
    x = ours.from_normal(SCORES[8:-8] if ours._reshaped else SCORES)
    tolerance = {"rtol": 1e-4} if ours._reshaped else {"rtol": 1e-8, "atol": 2e-16 * (ours.family == "uniform")}
    np.testing.assert_allclose(ours.cdf(x), theirs.cdf(x), **tolerance)
    np.testing.assert_allclose(ours.sf(x), theirs.sf(x), **tolerance)


@each_pair
def test_kernels_give_the_exact_quantiles(ours, theirs):
    scores = np.random.default_rng(1).uniform(-9.9, 9.9, 3000)
    slack = 1e-12 * np.abs(ours.from_normal(scores)) + 1e-300
    values = through_kernel(ours, scores)
    assert (values >= ours.from_normal(scores - 2e-8) - slack).all()
    assert (values <= ours.from_normal(scores + 2e-8) + slack).all()


def test_scores_beyond_the_tables_are_exact_too():
    gumbel = ps.Gumbel(mean=1, std=0.2)
    np.testing.assert_allclose(through_kernel(gumbel, [0, 14, -20]), gumbel.from_normal([0, 14, -20]), rtol=1e-12)


@pytest.mark.parametrize("family", [ps.Normal, ps.Lognormal, ps.Gumbel, ps.Frechet, ps.Weibull, ps.Gamma, ps.Uniform])
@pytest.mark.parametrize("cov", [0.003, 0.15, 0.9])
def test_moments_given_are_the_moments_of_the_quantiles(family, cov):
    scores = np.linspace(-30, 30, 3001)
    weights = stats.norm.pdf(scores) * 0.02
    for keywords in ({"mean": 33, "std": 33 * cov}, {"mean": 33, "cov": cov}, {"nominal": 30, "bias": 1.1, "cov": cov}):
        values = family(**keywords).from_normal(scores)
        assert weights @ values == pytest.approx(33, rel=1e-9)
        assert math.sqrt(weights @ (values - 33) ** 2) == pytest.approx(33 * cov, rel=1e-6)


@pytest.mark.parametrize("family", [ps.Frechet, ps.Weibull])
def test_very_narrow_extreme_value_families_keep_their_spread(family):
    assert family(mean=1, cov=1e-7).std == pytest.approx(1e-7, rel=1e-6)
    assert family(mean=1, cov=1e-7).shape == pytest.approx(math.pi / math.sqrt(6) / 1e-7, rel=1e-6)


def test_beta_from_moments():
    beta = ps.Beta(mean=30, std=5, lower=5, upper=45)
    assert stats.beta(beta.alpha, beta.beta, 5, 40).stats() == pytest.approx((30, 25))


def test_lognormal_moments_are_physical():
    steel = ps.Lognormal(mean=350, std=35)
    assert (steel.log_mean, steel.log_std, steel.from_normal(0)) == pytest.approx((5.852958, 0.099751, 348.263), 5e-6)


def test_gumbel_agrees_in_both_forms_and_far_out():
    for gumbel in (ps.Gumbel(location=100, scale=20), ps.Gumbel(mean=111.5443, std=25.6510)):
        assert (gumbel.mean, gumbel.std, gumbel.sf(200)) == pytest.approx((111.5443, 25.6510, 6.7153e-3), 1e-5)
        assert gumbel.from_normal(9) == pytest.approx(972.563, abs=2e-3)
        assert gumbel.to_normal(gumbel.from_normal(9)) == pytest.approx(9, abs=1e-12)


@pytest.mark.parametrize("sign", [1, -1])
def test_truncation_to_a_sliver(sign):
    lower, upper = sorted([7 * sign, 8 * sign])
    sliver = ps.Normal(mean=0, std=1, lower=lower, upper=upper)
    assert (sliver.from_normal(0), sliver.mean) == pytest.approx((7.096405 * sign, 7.137067 * sign), abs=1e-6)
    assert sliver.to_normal(sliver.from_normal(1.5)) == pytest.approx(1.5)
    values = through_kernel(sliver, np.linspace(-9, 9, 5000))
    assert lower <= values.min() and values.max() <= upper


def test_maximum_of_many_repetitions_keeps_its_spread():
    lifetime = ps.Gumbel(mean=1, std=0.2, maximum_of=18250)
    assert (lifetime.mean, lifetime.std) == pytest.approx((2.530065, 0.2), abs=1e-6)


@pytest.mark.parametrize(
    ("distribution", "values", "shares"),
    [
        (ps.DiscreteUniform(lower=-1, upper=2), [-1, 0, 1, 2], [0.25] * 4),
        (ps.Empirical(values=[5, 1, 5, 2]), [1, 2, 5], [0.25, 0.25, 0.5]),
        (ps.Empirical(values=[1, 2, 3], weights=[3, 0, 1]), [1, 3], [0.75, 0.25]),
        (ps.Empirical(values=[1, 2, 3, 4], lower=2, upper=3.5), [2, 3], [0.5, 0.5]),
        (ps.Empirical(values=[1, 2], maximum_of=2), [1, 2], [0.25, 0.75]),
        (ps.Constant(value=-4), [-4], [1]),
    ],
    ids=repr,
)
def test_discrete_variables_take_their_values_in_their_shares(distribution, values, shares):
    scores = np.concatenate([[-9], special.ndtri((np.arange(1, 999) + 0.5) / 1000), [9]])
    for drawn in (distribution.from_normal(scores), through_kernel(distribution, scores)):
        distinct, counts = np.unique(drawn, return_counts=True)
        assert distinct.tolist() == values and counts / 1000 == pytest.approx(shares)
    assert distribution.mean == pytest.approx(np.dot(values, shares))


@pytest.mark.parametrize(
    ("theirs", "limit", "path"),
    [
        (stats.t(5), -3.0, "compiled"),
        (stats.logistic(3, 2), -4.0, "compiled"),
        (stats.triang(0.3), 0.1, "vectorized"),
        (stats.poisson(4), 1.0, "compiled"),
        (stats.rv_discrete(values=([0.5, 1.25], [0.3, 0.7]))(), 0.5, "vectorized"),
        (stats.exp(stats.Normal()), 0.2, "compiled"),
    ],
)
def test_scipy_distributions_are_variables(theirs, limit, path):
    result = failure_probability({"x": theirs}, f"x - {limit}", method="monte-carlo", samples=50_000)
    assert_within_errors(result, theirs.cdf(limit))
    assert result.path == path


def test_scipys_poisson_is_defined_in_the_far_tail():
    result = failure_probability({"n": stats.poisson(3)}, "29.5 - n")
    assert_within_errors(result, stats.poisson(3).sf(29))
    assert result.undefined == 0


@pytest.mark.parametrize(
    ("keywords", "words"), [({"cov": 15}, "0.15 meant"), ({"cov": 0.2, "upper": 1.5}, "right units")]
)
def test_likely_slips_draw_a_warning(keywords, words):
    with pytest.warns(UserWarning, match=f"S: .*{words}"):
        ps.sample({"S": ps.Normal(mean=150, **keywords)}, 3)


@pytest.mark.parametrize(
    ("family", "keywords", "words"),
    [
        (ps.Uniform, {"lower": 12, "upper": 8}, "lower = 12 must be less than upper = 8"),
        (ps.Normal, {"mean": 1, "std": 0}, "std = 0"),
        (ps.Normal, {"mean": 1, "sdt": 1}, "Did you mean 'std'"),
        (ps.Normal, {"mean": 1, "std": 1, "cov": 1}, "cannot be built"),
        (ps.Normal, {"mean": 0, "cov": 0.1}, "mean is 0"),
        (ps.Normal, {"mean": math.nan, "std": 1}, "not finite"),
        (ps.Normal, {"mean": True, "std": 1}, "not a number"),
        (ps.Normal, {"mean": 0, "std": 1, "lower": 50}, "no probability"),
        (ps.Lognormal, {"mean": -1, "std": 1}, "greater than 0"),
        (ps.Lognormal, {"log_mean": 350, "log_std": 35}, "overflows"),
        (ps.Gamma, {"mean": 1, "cov": 1e-4}, "too narrow"),
        (ps.Beta, {"mean": 0.5, "std": 0.6}, "less than 0.5"),
        (ps.Beta, {"mean": 5, "std": 0.6}, "must lie between"),
        (ps.Empirical, {"values": []}, "at least one"),
        (ps.Empirical, {"values": [1, 2], "weights": [1]}, "one weight per value"),
        (ps.DiscreteUniform, {"lower": 0.5, "upper": 3}, "whole number"),
    ],
)
def test_bad_parameters_are_refused(family, keywords, words):
    with pytest.raises(ps.InputError, match=words):
        family(**keywords)


@pytest.mark.parametrize("given", [3.0, stats.gamma, stats.norm(0, -1), stats.norm([0, 1], 1)])
def test_other_objects_are_refused_by_name(given):
    with pytest.raises(ps.InputError, match=r"variables\.R"):
        ps.sample({"R": given}, 3)
