"""Limit states that mislead searches, each with a probability from a closed form or one-dimensional quadrature."""

import numpy as np
from scipy import integrate, stats

from phibeta.sampling import DiscreteUniform, Gumbel, Lognormal, Normal, Uniform
from support import standard

tail = stats.norm.sf


def names(count):
    return [f"x{index}" for index in range(count)]


def normals(count):
    return standard(*names(count))


def joined(template, count, by=" + ", first=0):
    return by.join(template.format(name) for name in names(count)[first:])


def over_a_normal(function):
    return integrate.quad(lambda z: stats.norm.pdf(z) * function(z), -12, 12, epsabs=0, limit=500, points=[-5, 0, 5])[0]


def over_a_chi_square(function, freedom):
    return integrate.quad(lambda s: stats.chi2.pdf(s, freedom) * function(s), 0, 400, epsabs=0, points=[5, 50, 99])[0]


# Name: variables, limit state, probability.
HARD = {
    "ten at five sigma": (normals(10), f"5*sqrt(10) - ({joined('{}', 10)})", tail(5)),
    "nine sigma": (normals(3), "9*sqrt(3) - x0 - x1 - x2", tail(9)),
    "two sides of fifty": (normals(50), f"5*sqrt(50) - abs({joined('{}', 50)})", 2 * tail(5)),
    "ten equal modes": (normals(10), f"5 - max({joined('{}', 10, ', ')})", 10 * tail(5)),
    "twenty-four modes": (normals(12), f"5 - max({joined('abs({})', 12, ', ')})", 24 * tail(5)),
    "modes of unlike scale": (normals(8), "min(1e-3*(6 - x0), 1e3*(4.8 - x1), 5 + x2)", tail(6) + tail(4.8) + tail(5)),
    "corner of five": (normals(5), f"1.7 - min({joined('{}', 5, ', ')})", tail(1.7) ** 5),
    "sphere": (normals(8), f"45 - ({joined('{}**2', 8)})", stats.chi2.sf(45, 8)),
    "ball": (normals(3), "(x0 - 5)**2 + x1**2 + x2**2 - 0.25", stats.ncx2.cdf(0.25, 3, 25)),
    "narrow band": (normals(4), "abs(x0 - 4.5) - 0.02", tail(4.48) - tail(4.52)),
    "medians fail, few samples do": (
        normals(100),
        f"0.1*({joined('{}**2', 100, first=1)}) - 4.5 - x0",
        over_a_chi_square(lambda s: tail(0.1 * s - 4.5), 99),
    ),
    "bends toward the origin": (
        normals(6),
        f"6.5 - x0 - 0.12*({joined('{}**2', 6, first=1)})",
        over_a_chi_square(lambda s: tail(6.5 - 0.12 * s), 5),
    ),
    "product": (normals(2), "14 - x0*x1", over_a_normal(lambda z: tail(14 / max(abs(z), 1e-9)))),
    "ripples": (normals(2), "5.5 - x0 + sin(4*x1)", over_a_normal(lambda z: tail(5.5 + np.sin(4 * z)))),
    "yes or no": (normals(4), "-1 if x0 + x1 > 7 else 1", tail(7 / 2**0.5)),
    "hidden behind a plateau": (
        normals(20),
        "8 - x0 - 50*max(x1 - 4.6, 0)",
        over_a_normal(lambda z: tail(8 - 50 * max(z - 4.6, 0))),
    ),
    "jump": (normals(3), "6 - x0 if x1 < 3.5 else 3 - x2", tail(6) * tail(-3.5) + tail(3.5) * tail(3)),
    "discrete": (
        {"n": DiscreteUniform(lower=1, upper=4), "x": Normal(mean=0, std=1)},
        "9 - n - x",
        np.mean(tail(9 - np.arange(1, 5))),
    ),
    "bounded": ({name: Uniform(lower=0, upper=1) for name in names(3)}, "2.99 - x0 - x1 - x2", 0.01**3 / 6),
    "engineering units": (
        {"R": Lognormal(median=9e8, dispersion=0.1), "S": Gumbel(location=2e8, scale=4e7)},
        "R - S",
        over_a_normal(lambda z: stats.gumbel_r(2e8, 4e7).sf(9e8 * np.exp(0.1 * z))),
    ),
}
