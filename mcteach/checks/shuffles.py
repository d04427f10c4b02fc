"""Judge a permutation test that samples its relabellings."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .answers import call, numbers
from .feedback import Mistake
from .runs import Runs, Usual

NAMES = ("p", "mcse")
FEW, MANY = 7, 99  # with few shuffles the added 1 shows; with many the usual MCSE is accurate

# A valid way to count: an exact tail probability, and the factor (1 or 2) that multiplies it.
Count = tuple[float, int]


def expect_sampled_test(
    answer: Any,
    args: tuple[Any, ...],
    rng: np.random.Generator,
    exact: float,
    what: str,
    usual: Usual,
    *,
    others: Sequence[float] = (),
    doubled: Sequence[float] = (),
    mcse: bool = True,
) -> None:
    """`answer(*args, n, rng)` must return (b + 1)/(n + 1) and its MCSE. `usual` holds exact p's.

    If the statement permits them, `others` holds the exact p's of other statistics, and `doubled`
    their smaller tails, each under 0.15. Judge the `mcse` only on data where these either agree
    or lie far apart, since it depends on which the answer uses.
    """
    counts = [(exact, 1), *((p, 1) for p in others), *((tail, 2) for tail in doubled)]
    mistakes = [(_mean((p, 1), FEW), message) for p, message in usual]
    runs = Runs(answer, (*args, FEW), rng, f"{what}, with n = {FEW}", NAMES, usual=mistakes)
    if np.allclose(runs.values[0] * FEW, np.round(runs.values[0] * FEW)):  # out of n, not n + 1
        advice = "That is b/n. Count the real labelling too: (b + 1)/(n + 1)."
        mistakes = [(tail * factor, advice) for tail, factor in counts]
    count = _recognise(runs, counts, mistakes)
    noisiest = max(_sd(each, FEW) for each in counts)
    runs.expect_sd(0, 1.1 * noisiest, "Is each of the n shuffles fresh, and counted once?")
    if not mcse:
        return
    runs = Runs(answer, (*args, MANY), rng, f"{what}, with n = {MANY}", NAMES, times=30)
    runs.expect_mean(_mean(count, MANY))
    (tail, factor), sd = count, _sd(count, MANY)
    sampled, p = _mean((tail, 1), MANY), _mean(count, MANY)
    usual_ratio = factor * np.sqrt(sampled * (1 - sampled) / MANY) / sd  # a little over 1
    undoubled = [(np.sqrt(p * (1 - p) / MANY) / sd, "Doubling a tail doubles that tail's MCSE.")]
    runs.expect_mcse(MANY, undoubled * (factor == 2), sd=sd, between=(1, max(usual_ratio, 1)))


def expect_ties_kept(
    answer: Any, data: Callable[[float], tuple[Any, ...]], rng: np.random.Generator
) -> None:
    """`data(1)` is whole numbers with ties. The p-value must be the same in any other unit."""
    seed = rng.integers(2**63)
    whole, *blurred = (
        numbers(call(answer, *data(unit), 150, np.random.default_rng(seed)), NAMES)[0]
        for unit in (1, 0.1, 0.7, 1.1, 0.03, 0.01)
    )
    seen = "With the same shuffles, your p-value changes when the data are given in another unit."
    if min(blurred) < whole - 1e-6:
        raise Mistake(seen, "With decimal data you lose ties to rounding: allow a small tolerance.")
    if max(blurred) > whole + 1e-6:
        raise Mistake(seen, "", "Is your tolerance far below the precision of the data?")


def _recognise(runs: Runs, counts: list[Count], mistakes: Usual) -> Count:
    """The count that the runs agree with. If there is none, say how they differ from the first."""
    average, error = runs.values[0].mean(), runs.values[0].std() / np.sqrt(runs.values.shape[1])
    failures = {}
    for count in sorted(counts, key=lambda it: max(abs(_mean(it, FEW) - average), 3 * error)):
        try:
            runs.expect_mean(_mean(count, FEW), mistakes)
        except Mistake as mistake:
            failures[count] = mistake
        else:
            return count
    raise failures[counts[0]]


def _mean(count: Count, n: int) -> float:
    tail, factor = count
    return factor * (n * tail + 1) / (n + 1)


def _sd(count: Count, n: int) -> float:
    tail, factor = count
    return factor * np.sqrt(n * tail * (1 - tail)) / (n + 1)
