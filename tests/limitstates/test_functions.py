import functools
import math
import types

import numba
import numpy as np
import pytest
from scipy import special, stats

from phibeta.sampling import InputError, Normal
from phibeta.studies import failure_probability
from support import assert_within_errors, standard

VARIABLES = {"R": Normal(mean=10, std=0.6), "S": Normal(mean=8, std=0.8)}
settings = types.ModuleType("settings")


def run(limit_state, variables=VARIABLES, **options):
    return failure_probability(variables, limit_state, **{"method": "lhs", "samples": 20_000, **options})


def branching(S, R):
    if float(R) > S:
        return math.sqrt(R - S)
    return -1.0


def plain_helper(value):
    return value


def overwriting(R, S):
    R -= plain_helper(S)
    return R


@pytest.mark.parametrize(
    ("function", "path"),
    [
        (lambda R, S: R - S, "compiled"),
        (branching, "compiled"),
        (numba.njit(branching), "compiled"),
        (lambda R, S, k, unused=3.0: R - k * S, "compiled"),
        (lambda x: x[0] - x[1], "compiled"),
        (lambda R, S, /: R - S, "compiled"),
        (numba.vectorize(lambda R, S: R - S), "vectorized"),
        (functools.partial(lambda R, S, k: R - S - k, k=0), "vectorized"),  # the constant k must not override it
        (lambda R, S: special.ndtr(R - S) - 0.5, "vectorized"),
        (lambda x: x[:, 0] - x[:, 1], "vectorized"),
        (lambda **named: named["R"] - named["S"], "vectorized"),
        (overwriting, "vectorized"),
        (lambda R, S: float(plain_helper(R)) - S, "scalar"),
        (lambda R, S: R - np.max([plain_helper(S), 0 * S]), "scalar"),  # takes arrays, and gets them wrong
    ],
)
def test_every_style_gives_the_expressions_count_and_names_its_path(function, path):
    result = run(function, constants={"k": 1})
    assert (result.path, result.pf) == (path, run("R - S").pf)
    assert_within_errors(result, stats.norm.sf(2))


def guarded(R, S):
    try:
        return R - S + 0 * math.sqrt(S - 6)
    except Exception:
        return 1.0


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "function",
    [
        lambda R, S: R - S - np.max([0 * S, plain_helper(S) - 10]),
        lambda R, S: min(R - S, math.sqrt(S - 6) + 1),
        lambda R, S: R - S * 10 ** -int(S > 10),
        guarded,
    ],
)
def test_a_faster_path_that_differs_only_in_the_tails_is_not_taken(function):
    result = run(function)
    assert (result.path, result.pf) == ("scalar", run(function, path="scalar").pf)


def test_a_slow_solver_is_tried_only_twice():
    calls = []
    result = run(lambda R, S: calls.append(R) or float(R) - S, samples=50)
    assert len(calls) == 52 and result.path == "scalar"


def test_a_changed_global_is_never_served_stale():
    table = np.array([0.0])

    def g(U):
        return settings.c + table[0] - U

    for settings.c, table[0], beta in ((3.0, 0, 3), (2.0, 0, 2), (2.0, -1, 1)):
        result = run(g, standard("U"), samples=1e6)
        assert result.path == "compiled"
        assert_within_errors(result, stats.norm.sf(beta))


@pytest.mark.parametrize("path", ["compiled", "scalar"])
def test_a_domain_error_is_an_undefined_sample(path):
    with pytest.warns(UserWarning, match="NaN"):
        result = run(lambda U: math.sqrt(U + 2), standard("U"), path=path)
    assert result.undefined == result.details["failures"]
    assert_within_errors(result, stats.norm.sf(2))


@pytest.mark.parametrize("path", ["compiled", "scalar"])
def test_the_functions_own_errors_come_through(path):
    def g(U):
        if U > 3:
            raise KeyError("out of the table")
        return 1.0

    with pytest.raises(KeyError, match="out of the table"):
        run(g, standard("U"), path=path)


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (lambda R, s: R - s, {}, "Did you mean 'S'"),
        (lambda: 1.0, {}, "none of the variables"),
        (lambda R, S: R > S, {}, "margin"),
        (lambda R, S: None, {}, "real number"),
        (lambda R, S: (R, S), {}, "one function per mode"),
        (lambda R, S: 1.0, {"path": "vectorized"}, 'path="scalar"'),
        (overwriting, {"path": "compiled"}, "not possible"),
        (lambda R, S: R - S, {"sample": 5}, "Did you mean 'samples'"),
    ],
)
def test_misuse_is_refused(function, options, words):
    with pytest.raises(InputError, match=words):
        run(function, **options)
