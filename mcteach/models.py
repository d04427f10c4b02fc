"""The course's models, for reuse after the chapter that builds them step by step."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import stats


def drift_matrix(genes: int, next_genes: int | None = None) -> NDArray[np.float64]:
    """Wright–Fisher transition matrix: entry [i, j] is the chance that i copies become j.

    `genes` is twice the number of diploid individuals. Give `next_genes` if that changes.

    Examples
    --------
    >>> drift_matrix(2).round(2).tolist()
    [[1.0, 0.0, 0.0], [0.25, 0.5, 0.25], [0.0, 0.0, 1.0]]
    """
    next_genes = genes if next_genes is None else next_genes
    frequency = np.arange(genes + 1) / genes
    return stats.binom.pmf(np.arange(next_genes + 1), next_genes, frequency[:, None])


def drift_likelihood(counts: Mapping[int, int], sample: int, start: int, genes: int) -> float:
    """Exact probability of allele counts under Wright–Fisher drift, by the forward recursion.

    `counts` maps a generation to the copies seen among `sample` genes drawn with replacement.
    The population has `start` copies among its `genes` in generation 0.

    Examples
    --------
    >>> round(drift_likelihood({1: 1}, sample=1, start=60, genes=200), 6)
    0.3
    """
    transition, copies = drift_matrix(genes), np.arange(genes + 1)
    forward = (copies == start).astype(float)
    for generation in range(max(counts) + 1):
        if generation in counts:
            forward *= stats.binom.pmf(counts[generation], sample, copies / genes)
        forward = forward @ transition
    return float(forward.sum())


def geometric_asian_price(
    start: float = 100,
    strike: float = 100,
    rate: float = 0.05,
    volatility: float = 0.2,
    dates: int = 12,
) -> float:
    """Exact price of a one-year call option on the geometric average of evenly spaced prices.

    The mean of the log prices is normal, so the price is an integral of a log-normal tail.

    Examples
    --------
    >>> round(geometric_asian_price(dates=1), 4)  # one date: the Black–Scholes price
    10.4506
    """
    times = np.arange(1, dates + 1) / dates
    mean = np.log(start) + (rate - volatility**2 / 2) * times.mean()
    sd = volatility * np.sqrt(np.minimum.outer(times, times).mean())
    z = (mean - np.log(strike)) / sd
    payment = np.exp(mean + sd**2 / 2) * stats.norm.cdf(z + sd) - strike * stats.norm.cdf(z)
    return float(np.exp(-rate) * payment)
