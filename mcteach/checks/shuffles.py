"""Judge a permutation test that samples its relabellings."""

from typing import Any

import numpy as np

from .runs import Runs, Usual


def expect_sampled_test(
    answer: Any,
    args: tuple[Any, ...],
    rng: np.random.Generator,
    exact: float,
    what: str,
    usual: Usual,
) -> None:
    """`answer(*args, n, rng)` must return (b + 1)/(n + 1) and its MCSE. `usual` holds exact p's."""
    n = 24  # few shuffles, so that the added 1 shows

    def sampled(p: float) -> float:
        return (n * p + 1) / (n + 1)

    mistakes = [(sampled(p), message) for p, message in usual]
    mistakes.append((exact, "That is b/n. Count the real labelling too: (b + 1)/(n + 1)."))
    runs = Runs(answer, (*args, n), rng, f"{what}, with n = {n}", ("p", "mcse"), usual=mistakes)
    runs.expect_mean(sampled(exact), mistakes)
    runs.expect_mcse(n, between=(1, 1.08))  # with so few shuffles, √(p(1 − p)/n) is a little large
