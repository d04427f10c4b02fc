"""The generalised Pareto distribution as a model for the largest values of a sample.

Its shape k says how heavy the tail is: the variance is finite for k < 1/2, the mean for k < 1.
"""

import math

import numpy as np
import scipy

from mcteach._core.inputs import Floats

SHORTEST_TAIL = 5


def tail_length(n: int) -> int:
    """How many of n values count as the tail."""
    return math.ceil(min(n / 5, 3 * math.sqrt(n)))


def fit_pareto(excess: Floats) -> tuple[float, float]:
    """Shape k and scale σ, from sorted positive excesses over a threshold.

    This is the estimator of Zhang and Stephens, with k then shrunk towards 1/2 as in
    Pareto-smoothed importance sampling.
    """
    m = len(excess)
    quartile = excess[int(m / 4 + 0.5) - 1]
    unit = max(quartile, 1e-300 * excess[-1])  # in these units nothing overflows
    x = excess / unit

    # Given θ = −k/σ, the best k has a closed form. Average θ over a grid, by likelihood.
    points = 30 + math.isqrt(m)
    theta = 1 / x[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / 3
    theta = theta[theta != 0]
    shapes = np.log1p(-np.outer(theta, x)).mean(axis=1)
    log_likelihood = m * (np.log(-theta / shapes) - shapes - 1)
    best = np.sum(theta * scipy.special.softmax(log_likelihood))

    k = np.log1p(-best * x).mean()
    return float((m * k + 5) / (m + 10)), float(-k / best * unit)


def pareto_quantile(p: Floats, k: float, sigma: float) -> Floats:
    """σ ((1 − p)^−k − 1) / k, which is the exponential quantile at k = 0."""
    return sigma * scipy.special.boxcox(1 / (1 - p), k)
