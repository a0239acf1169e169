import numba
import numpy as np
import pytest
from scipy import special, stats

import phibeta.sampling as ps
from phibeta.sampling.designs import NormalSource, new_stream, scores
from phibeta.sampling.kernels import elementary, normal, uniforms
from phibeta.sampling.kernels.scores import ANTITHETIC, HYPERCUBE, RANDOM, SOBOL

FLAT = {name: ps.Uniform(lower=0, upper=1) for name in "abc"}
each_design = pytest.mark.parametrize("design", [RANDOM, HYPERCUBE, SOBOL, ANTITHETIC])


def uniform_points(design, dimension, size, seed=1):
    return special.ndtr(scores(new_stream(design, seed, dimension, size), 0, size))


def assert_stratified(rows, slack=0.0):
    size = rows.shape[1]
    offsets = np.sort(rows, axis=1) * size - np.arange(size)
    assert offsets.min() >= -slack * size and offsets.max() <= 1 + slack * size


def test_exp_and_log_match_numpy():
    both = numba.njit(lambda x: np.array([[elementary.exp(v) for v in x], [elementary.log(v) for v in x]]))
    generator = np.random.default_rng(1)
    special_values = [0, -0.0, 1, -1, np.inf, -np.inf, np.nan, 5e-324, 1e-310, 709.7, 709.8, -745, -746, 1e308]
    x = np.concatenate([generator.uniform(-700, 700, 50_000), 10 ** generator.uniform(-300, 300, 50_000)])
    x = np.concatenate([x, generator.uniform(0.5, 2, 50_000), special_values])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(both(x), [np.exp(x), np.log(x)], rtol=4 * 2.0**-52, atol=5e-324)


def test_inverse_normal_matches_scipy_out_to_eight_sigma():
    @numba.njit
    def inverse(q):
        top, bottom = normal._central(q)
        return normal._tail(q) if abs(q) > normal._CENTRE else top / bottom

    q = 0.5 - np.concatenate([np.geomspace(2.0**-53, 0.49, 4000), [1 / 256]])
    for sign in (1, -1):
        np.testing.assert_allclose([inverse(sign * v) for v in q], -sign * special.ndtri(0.5 - q), rtol=1.2e-9)


def test_the_outermost_cell_is_spread_over_the_far_tail():
    """Within the last cell of 2^-32, beyond 6.2 sigma, the probability left must still be uniform."""
    cell = uniforms.COARSE_CELL
    spread = numba.njit(lambda n: [uniforms.refined(0.5 - cell / 2, cell, np.uint64(7), i) for i in range(n)])
    left = (0.5 - np.array(spread(200_000))) / cell
    assert stats.kstest(left, "uniform").pvalue > 1e-3 and -special.ndtri(left.min() * cell) > 7.7


@pytest.mark.parametrize("size", [1, 2, 3, 17, 511, 512, 513, 4097, 262_145, 1_000_003])
def test_streamed_hypercube_fills_every_stratum(size):
    assert_stratified(uniform_points(HYPERCUBE, 3, size), slack=1e-9)


@pytest.mark.parametrize(("design", "size"), [(RANDOM, 300_000), (HYPERCUBE, 5000), (HYPERCUBE, 300_007)])
def test_columns_are_independent_at_coarse_and_fine_scales(design, size):
    points = uniform_points(design, 12, size)
    cells = int(np.sqrt(size / 20))
    for digits in ((points * cells).astype(int), (points * size).astype(int) % cells):
        pairs = [(a, b) for index, a in enumerate(digits) for b in digits[:index]]
        p_values = [stats.chi2_contingency(stats.contingency.crosstab(*pair).count).pvalue for pair in pairs]
        assert stats.kstest(p_values, "uniform").pvalue > 1e-3 and min(p_values) > 1e-5


def test_random_scores_are_normal_and_serially_independent():
    z = NormalSource(3, 2).draw(2_000_000)[1]
    edges = np.concatenate([[-np.inf], np.linspace(-4, 4, 81), [np.inf]])
    assert stats.chisquare(np.histogram(z, edges)[0], np.diff(special.ndtr(edges)) * z.size).pvalue > 1e-3
    for lag in (1, 2, 256, 512):
        for series in (z, z**2):
            assert abs(np.corrcoef(series[lag:], series[:-lag])[0, 1]) < 4 / np.sqrt(z.size)


@each_design
def test_a_sample_depends_only_on_seed_and_position(design):
    stream = new_stream(design, 5, 3, 3000)
    whole = scores(stream, 0, 3000)
    np.testing.assert_array_equal(scores(stream, 700, 1001), whole[:, 700:1701])
    assert scores(stream, 9, 0).shape == (3, 0)
    assert not np.isin(scores(new_stream(design, 6, 3, 3000), 0, 3000), whole).any()


@each_design
def test_each_point_is_uniform_over_seeds(design):
    points = np.array([uniform_points(design, 2, 5, seed)[:, 3] for seed in range(1500)])
    assert stats.chisquare(np.histogram2d(*points.T, 6, [[0, 1]] * 2)[0].ravel()).pvalue > 1e-3


@each_design
def test_positions_past_32_bits_give_new_points(design):
    stream = new_stream(design, 1, 2, 2**40 + 3)
    across = scores(stream, 2**32 - 4, 8)
    assert len(np.unique(across)) == 16 and not np.isin(across, scores(stream, 0, 8)).any()
    with pytest.raises(ps.InputError, match="limit"):
        new_stream(design, 1, 2, 2**60)


@pytest.mark.parametrize("kind", ["spearman", "pearson"])
def test_correlated_hypercube_keeps_every_stratum(kind):
    x = ps.sample(FLAT, 1000, correlation=ps.Correlation(["a", "c"], 0.6, kind=kind), seed=2)
    assert_stratified(x.T, slack=1e-15)
    assert abs(stats.spearmanr(x[:, 0], x[:, 2]).statistic - 0.6) < 4 * 0.64 / np.sqrt(1000)


@pytest.mark.parametrize("size", [50, 80, 1, 2, 0])
def test_each_design_in_memory_stands_alone(size):
    x = ps.sample(FLAT, size, correlation=ps.Correlation(["a", "b"], 0.5))
    assert x.shape == (size, 3)
    assert all(sorted((column * size).astype(int)) == list(range(size)) for column in x.T)
