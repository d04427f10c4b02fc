"""Problems that set the verdict's thresholds: exponential and gamma tails, and posteriors."""

import numpy as np
from problem import Problem, above, both, identity, normal
from scipy import special, stats


def gamma_and_posteriors() -> list[Problem]:
    return _rare_events() + _moments() + _posteriors() + _discrete() + _multivariate()


def _rare_events() -> list[Problem]:
    z, expon, gamma, t4, p = stats.norm(), stats.expon(), stats.gamma(10), stats.t(4), []
    scale: float
    for scale in (1, 2, 15, 300):
        name = f"P(Exp>15) from mean {scale}"
        p += [Problem(name, above(15), expon, stats.expon(0, scale), expon.sf(15))]
    for start in (15, 15.5):
        name = f"P(Exp>15) from {start}+Exp"
        p += [Problem(name, above(15), expon, stats.expon(start), expon.sf(15))]
    for scale in (1.2, 3, 20):
        name = f"P(Gamma(10)>30) from scale {scale}"
        p += [Problem(name, above(30), gamma, stats.gamma(10, 0, scale), gamma.sf(30))]
    p += [Problem("P(t4>20) from Pareto(2)", above(20), t4, stats.pareto(2, 0, 20), t4.sf(20))]
    p += [Problem("P(t4>20) from N(20,2²)", above(20), t4, stats.norm(20, 2), t4.sf(20))]
    p += [Problem("P(t4>20) from 20+Exp", above(20), t4, stats.expon(20), t4.sf(20))]
    p += [Problem("P(|Z|>4) from N(4,1)", lambda x: abs(x) > 4, z, stats.norm(4), 2 * z.sf(4))]
    p += [Problem("E[Z; Z>6] from N(6,1)", lambda x: x * (x > 6), z, stats.norm(6), z.pdf(6))]
    p += both("P(Z>5) from t3 at 5", above(5), z, stats.t(3, 5), z.sf(5))
    return p


def _moments() -> list[Problem]:
    z, gamma, laplace, p = stats.norm(), stats.gamma(3), stats.laplace(), []
    for scale in (0.2, 0.35, 0.8, 2):
        name = f"E[log Gamma(3)] from scale {scale}"
        p += both(name, np.log, gamma, stats.gamma(3, 0, scale), special.digamma(3))
    for sd in (0.7, 1.2, 4):
        p += both(f"E|Laplace| from N(0,{sd}²)", np.abs, laplace, stats.norm(0, sd), 1)
    p += both("E[Z⁴] from Laplace", lambda x: x**4, z, laplace, 3)
    p += both("E[sin 3Z] from logistic", lambda x: np.sin(3 * x), z, stats.logistic(), 0)
    for shift in (-0.7, -2.5):
        name = f"E[-500+exp Z] from N({shift},1)"
        p += both(name, lambda x: np.exp(x) - 500, z, stats.norm(shift), np.exp(0.5) - 500)
    lognormal = stats.lognorm(1)
    p += both("mean of lognormal from Exp", identity, lognormal, stats.expon(), np.exp(0.5))
    p += both("mean of lognormal from σ=2", identity, lognormal, stats.lognorm(2), np.exp(0.5))
    for b in (1.2, 1.4, 1.8, 2.5, 4):
        pareto = stats.pareto(b)
        p += [Problem(f"mean of Pareto({b}), crude", identity, pareto, pareto, b / (b - 1))]
    p += both("mean of Pareto(1.4) from 0.5", identity, stats.pareto(1.4), stats.pareto(0.5), 3.5)
    weibull = stats.weibull_min(0.5)
    p += [Problem("mean of Weibull(0.5), crude", identity, weibull, weibull, 2)]
    p += [Problem("mean of Gamma(3) from Gamma(4)", identity, gamma, stats.gamma(4), 3)]
    p += both("mean of Beta(½,½) from U", identity, stats.beta(0.5, 0.5), stats.uniform(), 0.5)
    return p


def _posteriors() -> list[Problem]:
    def kernel(x: np.ndarray) -> np.ndarray:  # Beta(8, 24), up to a constant
        return stats.beta.logpdf(x, 8, 24) - 900

    proposals = {
        "U(0,1)": stats.uniform(),
        "U(0,0.3)": stats.uniform(0, 0.3),
        "t4 at the mode": stats.t(4, 0.233, 0.08),
        "N at the mode": stats.norm(0.233, 0.077),
        "a narrow N": stats.norm(0.233, 0.035),
        "N(0.6,0.08²)": stats.norm(0.6, 0.08),
    }
    return [
        Problem(f"Beta posterior mean from {name}", identity, kernel, proposal, 0.25, True)
        for name, proposal in proposals.items()
    ]


def _discrete() -> list[Problem]:
    binomial, poisson, nbinom, p = stats.binom(40, 0.3), stats.poisson(3), stats.nbinom(2, 0.2), []
    for chance in (0.05, 0.25, 0.4, 0.7):
        name = f"mean of Bin(40,0.3) from p={chance}"
        p += both(name, identity, binomial, stats.binom(40, chance), 12)
    for rate in (3, 15, 40):
        name = f"P(Poisson(3)>14) from Poisson({rate})"
        p += [Problem(name, above(14), poisson, stats.poisson(rate), poisson.sf(14))]
    p += both("mean of NB(2,0.2) from Poisson(8)", identity, nbinom, stats.poisson(8), 8)
    p += both("mean of NB(2,0.2) from NB(1,0.08)", identity, nbinom, stats.nbinom(1, 0.08), 8)
    p += both(
        "P(Poisson(3)<2) from Geom", lambda x: x < 2, poisson, stats.geom(0.3), poisson.cdf(1)
    )
    p += both(
        "mean of a die from Bin(7,½)", identity, stats.randint(1, 7), stats.binom(7, 0.5), 3.5
    )
    return p


def _multivariate() -> list[Problem]:
    def length_squared(x: np.ndarray) -> np.ndarray:
        return np.sum(x**2, axis=1)

    p = []
    for d, sd in [(3, 0.55), (3, 2.5), (15, 1.1), (15, 0.75), (25, 2.5)]:
        name = f"E|Z|² in {d} dimensions from sd {sd}"
        p += both(name, length_squared, normal(d), normal(d, sd=sd), d)
    t5 = stats.multivariate_t(np.zeros(4), df=5)
    p += both("E|Z|² in 4 dimensions from t5", length_squared, normal(4), t5, 4)
    p += both("E|t5|² in 4 dimensions from N", length_squared, t5, normal(4, sd=1.3), 20 / 3)
    tied = stats.multivariate_normal([0, 0], [[1, 0.95], [0.95, 1]])
    p += both("E[XY], ρ=0.95, from sd 1.5", lambda x: x.prod(1), tied, normal(2, sd=1.5), 0.95)
    p += both("E|Z|² from ρ=0.95", length_squared, normal(2), tied, 2)
    corner = stats.norm.sf(2.5) ** 3
    for shift in (0.5, 2.8, 5.5):
        name = f"P(three Z>2.5) from mean {shift}"
        p += [Problem(name, lambda x: x.min(1) > 2.5, normal(3), normal(3, shift), corner)]
    return p
