"""Problems that set the verdict's thresholds: Gumbel, logistic and Zipf tails, and poles."""

import numpy as np
from problem import Problem, above, both, identity, normal
from scipy import special, stats


def extremes_and_poles() -> list[Problem]:
    return _rare_events() + _moments() + _poles() + _discrete() + _multivariate()


def _rare_events() -> list[Problem]:
    chi2, logistic, p = stats.chi2(4), stats.logistic(), []
    for scale in (1, 8, 100):
        name = f"P(χ²₄>35) from scale {scale}"
        p += [Problem(name, above(35), chi2, stats.chi2(4, 0, scale), chi2.sf(35))]
    for shift in (2, 12, 18, 24):
        name = f"P(logistic>12) from shift {shift}"
        p += [Problem(name, above(12), logistic, stats.logistic(shift), logistic.sf(12))]
    for start, mean in [(10, 1), (10, 0.2), (10, 3), (10.2, 1)]:
        name, proposal = f"P(Laplace>10) from {start}+Exp, mean {mean}", stats.expon(start, mean)
        p += [Problem(name, above(10), stats.laplace(), proposal, np.exp(-10) / 2)]
    return p


def _moments() -> list[Problem]:
    gumbel, rayleigh, beta, p = stats.gumbel_r(), stats.rayleigh(), stats.beta(3, 1.5), []
    proposals = {"N(0,1)": stats.norm(), "N(0,2²)": stats.norm(0, 2), "t2": stats.t(2)}
    for name, proposal in proposals.items():
        p += both(f"mean of Gumbel from {name}", identity, gumbel, proposal, np.euler_gamma)
    for scale in (0.45, 0.9, 3):
        name = f"E[Rayleigh²]-1000 from scale {scale}"
        p += both(name, lambda x: x**2 - 1000, rayleigh, stats.rayleigh(0, scale), -998)
    for a, b in [(1, 1), (12, 2), (1, 8)]:
        truth = special.digamma(3) - special.digamma(4.5)
        p += both(f"E[log Beta(3,1.5)] from Beta({a},{b})", np.log, beta, stats.beta(a, b), truth)
    for shape in (1.3, 2.2, 5):
        name, dist = f"mean of inverse Gamma({shape}), crude", stats.invgamma(shape)
        p += [Problem(name, identity, dist, dist, 1 / (shape - 1))]
    return p


def _discrete() -> list[Problem]:
    poisson, cards, p = stats.poisson(30), stats.hypergeom(52, 13, 13), []
    for rate in (12, 27, 34, 60):
        name = f"variance of Poisson(30) from Poisson({rate})"
        p += both(name, lambda k: (k - 30) ** 2, poisson, stats.poisson(rate), 30)
    p += both("P(9+ spades) from Bin(13,0.6)", above(8), cards, stats.binom(13, 0.6), cards.sf(8))
    p += both("mean of Zipf(3) from Geom", identity, stats.zipf(3), stats.geom(0.5), 1.3684327776)
    return p


def _multivariate() -> list[Problem]:
    p = []
    for d, shift, sd in [(4, 0.2, 1.4), (4, 1.8, 1), (8, 0, 0.6), (12, 0.1, 1.15), (20, 0, 3)]:
        name, truth = f"E[cos ΣZ/√d], d={d}, from N({shift},{sd}²)", np.exp(-0.5)
        p += both(name, _wave, normal(d), normal(d, shift, sd), truth)
    for sd in (1, 2.5):
        name, truth = f"P(|Z|²>32), d=5, from sd {sd}", stats.chi2.sf(32, 5)
        p += [Problem(name, lambda x: (x**2).sum(1) > 32, normal(5), normal(5, sd=sd), truth)]
    return p


def _wave(x: np.ndarray) -> np.ndarray:
    return np.cos(x.sum(axis=1) / np.sqrt(x.shape[1]))


def _poles() -> list[Problem]:
    """Terms that grow without limit in the middle of the range, or at its end."""
    z, p = stats.norm(), []
    for a in (0.25, 0.65, 0.8):
        truth = 2 ** (-a / 2) * special.gamma((1 - a) / 2) / np.sqrt(np.pi)
        name, wide = f"E|Z|^-{a} from N(0.3,1.5²)", stats.norm(0.3, 1.5)
        p += both(name, lambda x, a=a: np.abs(x) ** -a, z, wide, truth)
    for shape in (0.25, 0.7):
        name = f"E[exp -Gamma({shape})] from Exp(1)"
        p += both(name, lambda x: np.exp(-x), stats.gamma(shape), stats.expon(), 2**-shape)
    return p
