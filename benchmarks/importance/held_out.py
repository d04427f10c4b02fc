"""Problems kept out of the tuning, to measure the verdict fairly. Set no threshold by them."""

import numpy as np
from problem import Problem, above, both, identity, normal
from scipy import stats


def held_out() -> list[Problem]:
    return _rare_events() + _moments() + _poles() + _discrete() + _multivariate()


def _rare_events() -> list[Problem]:
    weibull, lognormal, z, p = stats.weibull_min(2), stats.lognorm(0.5), stats.norm(), []
    for scale in (1.05, 1.5, 4, 40):
        name, proposal = f"P(Weibull(2)>4) from scale {scale}", stats.weibull_min(2, 0, scale)
        p += [Problem(name, above(4), weibull, proposal, weibull.sf(4))]
    for median in (1.5, 12, 60, 250):
        name, proposal = f"P(lognormal>12) from median {median}", stats.lognorm(0.5, 0, median)
        p += [Problem(name, above(12), lognormal, proposal, lognormal.sf(12))]
    for centre, sd in [(-5, 1), (-5, 0.15), (-5.2, 3)]:
        name = f"P(Z<-5) from N({centre},{sd}²)"
        p += [Problem(name, lambda x: x < -5, z, stats.norm(centre, sd), z.cdf(-5))]
    tail = stats.truncnorm(-np.inf, -5)
    return [*p, Problem("P(Z<-5) from its own tail", lambda x: x < -5, z, tail, z.cdf(-5))]


def _moments() -> list[Problem]:
    logistic, maxwell, f, p = stats.logistic(), stats.maxwell(), stats.f(6, 12), []
    proposals = {"N(0,1.2²)": stats.norm(0, 1.2), "N(0,4²)": stats.norm(0, 4), "t3": stats.t(3)}
    for name, proposal in proposals.items():
        p += both(f"E[logistic²] from {name}", np.square, logistic, proposal, np.pi**2 / 3)
    for scale in (0.5, 0.85, 1.1, 6):
        name, proposal = f"mean of Maxwell from scale {scale}", stats.maxwell(0, scale)
        p += both(name, identity, maxwell, proposal, maxwell.mean())
    for name, proposal in {"Exp(1)": stats.expon(), "half-Cauchy": stats.halfcauchy()}.items():
        p += both(f"mean of F(6,12) from {name}", identity, f, proposal, 1.2)
    return p


def _poles() -> list[Problem]:
    u, wide, p = stats.uniform(), stats.norm(0.4, 0.5), []
    for a in (0.3, 0.68, 0.85):
        name, truth = f"E|U-0.7|^-{a} from N(0.4,0.5²)", (0.7 ** (1 - a) + 0.3 ** (1 - a)) / (1 - a)
        p += both(name, lambda x, a=a: np.abs(x - 0.7) ** -a, u, wide, truth)
    for shape in (0.3, 0.75):
        name, target = f"mean of a double Gamma({shape}) at 1", stats.dgamma(shape, 1)
        p += both(name + " from t2", identity, target, stats.t(2), 1)
    return p


def _discrete() -> list[Problem]:
    laplace, series, p = stats.dlaplace(0.5), stats.logser(0.9), []
    for rate in (0.1, 0.55, 1.5):
        name = f"variance of a discrete Laplace(0.5) from rate {rate}"
        p += both(name, np.square, laplace, stats.dlaplace(rate), laplace.var())
    for chance in (0.08, 0.45):
        name = f"mean of a log series from Geom({chance})"
        p += both(name, identity, series, stats.geom(chance), series.mean())
    return p


def _multivariate() -> list[Problem]:
    p = []
    for d, shift, sd in [(2, 0, 0.55), (6, 0.25, 1), (6, 0, 2.2), (6, 1.2, 1), (40, 0, 1.1)]:
        name = f"E[ΣZ²/d], d={d}, from N({shift},{sd}²)"
        p += both(name, lambda x: np.mean(x**2, axis=1), normal(d), normal(d, shift, sd), 1)
    for shift in (0.3, 2, 4.5):
        name, truth = f"P(ΣZ>10), d=5, from mean {shift}", stats.norm.sf(10 / np.sqrt(5))
        p += [Problem(name, lambda x: x.sum(axis=1) > 10, normal(5), normal(5, shift), truth)]
    return p
