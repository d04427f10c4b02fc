"""Randomised quasi-Monte Carlo: evenly spread points, scrambled afresh to give an error bar."""

from collections.abc import Sequence

import numpy as np

from mcteach._core.distributions import Distribution
from mcteach._core.inputs import Function, Seed, as_count, as_generator
from mcteach._core.inversion import WORKING_COPIES, as_coordinates
from mcteach._core.resources import require_memory
from mcteach.estimate import Estimate
from mcteach.variance.designs import mean_of_designs


def quasi_monte_carlo(
    h: Function, dists: Sequence[Distribution], n: int, *, replicates: int = 16, rng: Seed = None
) -> Estimate:
    """Estimate E[h(X₁, …, X_d)] from independent scrambles of Sobol' points.

    Parameters
    ----------
    h : function
        Takes an array with one row a point and d columns, and returns one number for each row.
    dists : list of SciPy distributions
        One for each independent coordinate. Put those that matter most first.
    n : int
        The most evaluations of h. Sobol' points are balanced only in powers of two, so each
        scramble gets the largest power of two that fits in n / replicates.
    replicates : int
        The number of scrambles. More give a steadier MCSE; fewer give a smaller error.
    rng : seed, Generator or None

    Returns
    -------
    Estimate
        With a t interval on replicates − 1 degrees of freedom. Its `n` is the number of
        evaluations made.

    Examples
    --------
    >>> from scipy import stats
    >>> estimate = quasi_monte_carlo(lambda x: x.prod(axis=1), [stats.uniform()] * 2, 5000, rng=1)
    >>> round(estimate.value, 3), estimate.n
    (0.25, 4096)
    """
    from scipy.stats import qmc  # here, as scipy.stats is slow to load

    n, replicates, rng = as_count(n), as_count(replicates, "replicates"), as_generator(rng)
    dists = as_coordinates(dists)
    if n < replicates:
        raise ValueError(f"n is {n}, too few for {replicates} replicates. Use a larger n.")
    m = 2 ** ((n // replicates).bit_length() - 1)
    require_memory(m * replicates, WORKING_COPIES + 4 * len(dists))

    # SciPy's default of 30 bits would leave a bias near 1e-9, which a smooth h can reveal.
    scrambles = [qmc.Sobol(len(dists), bits=52, rng=rng).random(m) for _ in range(replicates)]
    return mean_of_designs(h, dists, np.concatenate(scrambles).T, replicates, "scramble")
