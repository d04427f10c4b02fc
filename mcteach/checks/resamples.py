"""Judge a bootstrap against the ideal one, whose distribution is worked out exactly."""

from collections.abc import Sequence
from functools import cache
from itertools import chain, combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .effort import expect_simulation
from .engine import HELPERS
from .runs import Floats, Runs, Usual

READY_MADE = HELPERS | {"scipy.bootstrap"}
SAME_DDOF = "Use the same `ddof` for the SD of the data as for the simulated SDs."
USE_B = "Make exactly `B` resamples, and use them all."

Law = tuple[Floats, Floats]  # a replicate's possible values, and their chances


@cache
def every_resample(n: int) -> tuple[NDArray[np.intp], Floats]:
    """Each distinct resample of n things, as a sorted row of indices, and its chance. For n ≤ 9."""
    rows = np.array(list(combinations_with_replacement(range(n), n)))
    counts = (rows[:, :, None] == np.arange(n)).sum(axis=1)
    orders = special.factorial(n) / special.factorial(counts).prod(axis=1)
    return rows, orders / orders.sum()


def order_statistic(law: Law, k: float, n: int) -> Law:
    """The law of the kth smallest of n independent draws, since that of uniforms is a beta."""
    order = np.argsort(law[0])
    below = np.minimum(np.cumsum(law[1][order]), 1)
    return law[0][order], np.diff(special.betainc(k, n + 1 - k, below), prepend=0)


def equally_likely(values: Floats) -> Law:
    return values.ravel(), np.full(values.size, 1 / values.size)


def sd_of(law: Law) -> float:
    values, chances = law
    return float(np.sqrt(chances @ (values - chances @ values) ** 2))


def _variance_of_square(law: Law) -> float:
    """The variance of a replicate's squared deviation, which sets the MCSE of an SE."""
    values, chances = law
    return sd_of(((values - chances @ values) ** 2, chances)) ** 2


def expect_bootstrap_se(
    answer: Any,
    args: Sequence[Any],
    resamples: int,
    rng: np.random.Generator,
    law: Law,
    what: str,
    usual: Usual,
    parts: Sequence[Law] = (),
) -> None:
    """`answer(*args, resamples, rng)` must return the SD of that many replicates from `law`.

    If a replicate is a sum of independent `parts`, it may add their variances, which is less noisy.
    `usual` is read only if the answer is wrong, so it may be a slow generator.
    """
    se = sd_of(law)
    kurtosis = 1 + _variance_of_square(law) / se**4
    general = [
        (se / np.sqrt(resamples), "Do not divide by √B: the replicates' SD is itself the SE."),
        (se**2, "That is the replicates' variance: take its square root."),
    ]
    runs = Runs(answer, (*args, resamples), rng, what, ["se"], times=100)
    # The root of a variance runs a little low, and more so with ddof=0.
    runs.expect_mean(se, chain(usual, general), bias=se * (kurtosis + 3) / (8 * resamples))
    least, most = (
        (sum(map(_variance_of_square, laws)) / (4 * resamples)) ** 0.5 / se
        for laws in (parts or [law], [law])
    )
    runs.expect_sd(0.8 * least, 1.2 * most, USE_B, USE_B)
    expect_simulation(answer, (*args, 2000), rng, 2000)


def expect_bootstrap_limit(
    answer: Any,
    args: Sequence[Any],
    level: float,
    resamples: int,
    rng: np.random.Generator,
    law: Law,
    what: str,
    usual: Usual,
) -> None:
    """`answer(*args, level, resamples, rng)` must return that quantile of draws from `law`."""
    # Every usual definition of a sample quantile lies between these two order statistics.
    ends = [order_statistic(law, level * resamples + shift, resamples) for shift in (-1, 2)]
    low, high = (float(chances @ values) for values, chances in ends)
    runs = Runs(answer, (*args, level, resamples), rng, what, ["limit"], times=60)
    runs.expect_mean((low + high) / 2, usual, bias=(high - low) / 2)
    spreads = [sd_of(end) for end in ends]
    runs.expect_sd(0.75 * min(spreads), 1.25 * max(spreads), USE_B, USE_B)
    expect_simulation(answer, (*args, level, 2000), rng, 2000)
