"""Problems that set the verdict's thresholds: the lessons' kinds, mostly normal and t targets."""

from collections.abc import Callable
from typing import Any

import numpy as np
from problem import Problem, above, both, first_squared, identity, normal
from scipy import special, stats


def normal_and_t() -> list[Problem]:
    z, cauchy, p = stats.norm(), stats.cauchy(), []

    # Rare events: too little shift, about right, too much, and perfect.
    shifts: dict[float, list[float]] = {3: [0, 1, 3, 5, 6, 7, 8], 4.5: [0, 1, 2, 4.5, 9], 20: [20]}
    for level in shifts:
        for shift in shifts[level]:
            name = f"P(Z>{level}) from N({shift},1)"
            p += [Problem(name, above(level), z, stats.norm(shift), z.sf(level))]
    for level in (2.5, 3.5, 3.7, 4):
        p += [Problem(f"P(Z>{level}) from N(0,1)", above(level), z, z, z.sf(level))]
    for shift in (1, 2, 3, 4):
        name = f"P(Z>3) from N({shift},1)"
        p += [Problem(name, above(3), z, stats.norm(shift), z.sf(3), True)]
    p += both("P(Z>4.5) from 4.5+Exp(1)", above(4.5), z, stats.expon(4.5), z.sf(4.5))
    p += both("P(Z>4) from N(0,3²)", above(4), z, stats.norm(0, 3), z.sf(4))
    p += both("P(Z>3) from its own tail", above(3), z, stats.truncnorm(3, np.inf), z.sf(3))
    p += both("E[exp Z] from N(1,1)", np.exp, z, stats.norm(1), np.exp(0.5))
    p += [Problem("P(Z>4) from 4.5+Exp(1)", above(4), z, stats.expon(4.5), z.sf(4))]
    p += [Problem("P(Z>3) from N(3,0.1²)", above(3), z, stats.norm(3, 0.1), z.sf(3))]
    p += [Problem("P(Z>3) from N(3.3,0.3²)", above(3), z, stats.norm(3.3, 0.3), z.sf(3))]

    # Proposals from too light-tailed to too wide.
    for sd in (0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 2, 50):
        p += both(f"E[Z²] from N(0,{sd}²)", np.square, z, stats.norm(0, sd), 1)
    for sd in (0.4, 0.6, 0.8):
        p += both(f"E[cos Z] from N(0,{sd}²)", np.cos, z, stats.norm(0, sd), np.exp(-0.5))
    for rate in (0.5, 1.3, 1.6, 2, 3, 5):
        name = f"mean of Exp(1) from Exp({rate})"
        p += both(name, identity, stats.expon(), stats.expon(0, 1 / rate), 1)
    for sd in (1, 3, 10):
        name = f"P(|Cauchy|>2) from N(0,{sd}²)"
        p += both(name, lambda x: abs(x) > 2, cauchy, stats.norm(0, sd), 2 * cauchy.sf(2))
    for df, sd in [(3, 1.5), (3, 4), (5, 2), (10, 1.5)]:
        name = f"E[t{df}²] from N(0,{sd}²)"
        p += both(name, np.square, stats.t(df), stats.norm(0, sd), df / (df - 2))
    p += both("E[Z²] from t3", np.square, z, stats.t(3), 1)
    p += both("E[Z²] from Cauchy", np.square, z, cauchy, 1)

    # Signed h, h with an offset, heavy-tailed h.
    for shift in (0.5, 1, 1.5, 2, 3, 4):
        p += both(f"E[Z] from N({shift},1)", identity, z, stats.norm(shift), 0)
    p += both("E[Z³] from N(0,2²)", lambda x: x**3, z, stats.norm(0, 2), 0)
    p += both("E[Z] from N(0,0.5²)", identity, z, stats.norm(0, 0.5), 0)
    p += both("E[1e6+Z] from N(0,1.5²)", lambda x: 1e6 + x, z, stats.norm(0, 1.5), 1e6)
    p += both("E[1e6+Z²] from N(0,0.4²)", lambda x: 1e6 + x**2, z, stats.norm(0, 0.4), 1e6 + 1)
    for a in (1, 1.5, 2, 3, 4):
        p += [Problem(f"E[exp {a}Z], crude", _exponential(a), z, z, np.exp(a**2 / 2))]
    u = stats.uniform()
    for a in (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.9):
        p += [Problem(f"E[U^-{a}], crude", _power(-a), u, u, 1 / (1 - a))]
    p += [Problem("E[1e4-U^-0.8], crude", lambda x: 1e4 - x**-0.8, u, u, 1e4 - 5)]
    p += [Problem("E[100+(Z>3.8)], crude", lambda x: 100 + (x > 3.8), z, z, 100 + z.sf(3.8))]
    p += [Problem("E[t5], crude", identity, stats.t(5), stats.t(5), 0)]
    p += [Problem("E[Z⁶], crude", lambda x: x**6, z, z, 15)]
    call = z.pdf(2.5) - 2.5 * z.sf(2.5)
    p += [Problem("E[(Z-2.5)+], crude", lambda x: np.maximum(x - 2.5, 0), z, z, call)]

    # Bounded weights, ties and support.
    beta = stats.beta(2, 5)
    p += both("mean of Beta(2,5) from U(0,5)", identity, beta, stats.uniform(0, 5), 2 / 7)
    p += both("mean of U from U(0,5)", identity, u, stats.uniform(0, 5), 0.5)
    p += both("mean of U from Beta(2,2)", identity, u, stats.beta(2, 2), 0.5)
    p += both("mean of U from Beta(5,5)", identity, u, stats.beta(5, 5), 0.5)
    for end in (2, 6, 50):
        p += both(f"E[Z²] from U(-{end},{end})", np.square, z, stats.uniform(-end, 2 * end), 1)
    inside = z.cdf(1) - 0.5
    p += both("P(0<Z<1) from U(0,1)", lambda x: (x > 0) & (x < 1), z, u, inside)
    p += [Problem("E[Z²], kernel, from Exp(1)", np.square, _kernel, stats.expon(), 1, True)]
    p += [Problem("E[Z²], kernel, from t5", np.square, _kernel, stats.t(5), 1, True)]
    modes = stats.Mixture([stats.Normal(mu=-4), stats.Normal(mu=4)], weights=[0.3, 0.7])
    defensive = stats.Mixture([stats.Normal(sigma=0.4), stats.Normal(sigma=3)], weights=[0.9, 0.1])
    p += both("mean of two modes from N(0,5²)", identity, modes, stats.norm(0, 5), 1.6)
    p += both("mean of two modes from N(4,1.5²)", identity, modes, stats.norm(4, 1.5), 1.6)
    p += both("E[Z²] from a defensive mixture", np.square, z, defensive, 1)

    # Discrete.
    poisson, binomial = stats.poisson(5), stats.binom(100, 0.5)
    for rate in (0.5, 1, 2, 4, 7, 12, 20):
        name = f"mean of Poisson(5) from Poisson({rate})"
        p += both(name, identity, poisson, stats.poisson(rate), 5)
    for chance in (0.5, 0.7, 0.9):
        name = f"P(Bin(100,0.5)>70) from Bin(100,{chance})"
        p += [Problem(name, above(70), binomial, stats.binom(100, chance), binomial.sf(70))]
    p += both("mean of Poisson(5) from 0..8", identity, poisson, stats.randint(0, 9), 5)
    p += both("mean of Poisson(5) from 0..39", identity, poisson, stats.randint(0, 40), 5)
    for chance in (0.1, 0.3, 0.6):
        name = f"mean of Geom(0.2) from Geom({chance})"
        p += both(name, identity, stats.geom(0.2), stats.geom(chance), 5)
    p += both(
        "Bernoulli(0.5) from 0.02", identity, stats.bernoulli(0.5), stats.bernoulli(0.02), 0.5
    )

    # Multivariate.
    for d, sd in [(2, 1.5), (10, 1.3), (10, 2), (10, 0.7), (30, 1.2), (30, 2), (50, 1.5)]:
        name = f"E[Z₁²] in {d} dimensions from sd {sd}"
        p += both(name, first_squared, normal(d), normal(d, sd=sd), 1)
    for d, shift in [(5, 0.3), (20, 0.3), (20, 0.7)]:
        name = f"E[Z₁²] in {d} dimensions from mean {shift}"
        p += both(name, first_squared, normal(d), normal(d, shift), 1)
    truth = special.ndtr(-15 / np.sqrt(10))
    p += [Problem("P(ΣZ>15), tilted", lambda x: x.sum(1) > 15, normal(10), normal(10, 1.5), truth)]
    return p


def _exponential(a: float) -> Callable[[Any], Any]:
    return lambda x: np.exp(a * x)


def _power(a: float) -> Callable[[Any], Any]:
    return lambda x: x**a


def _kernel(x: Any) -> Any:
    return -(x**2) / 2
