"""Judge a sampled permutation test on the data that best tell it from each usual mistake."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .answers import call, numbers
from .runs import Floats
from .shuffles import FEW, NAMES, expect_sampled_test

STRICT = "Ties count as extreme: use `>=`, and subtract a small tolerance."


def upper_tail(null: Floats, observed: float) -> float:
    """The share of a null distribution that is at least the observed value, ties included."""
    return float(np.mean(null >= observed - 1e-9))


def expect_on_telling_data(
    answer: Any,
    candidates: Sequence[tuple[Any, ...]],
    tails: Callable[..., tuple[float, dict[str, float]]],
    rng: np.random.Generator,
    describe: Callable[..., str],
) -> None:
    """`answer(*args, n, rng)` must return (b + 1)/(n + 1) and its MCSE, for some of the candidates.

    `tails(*args)` gives the exact p-value, and that of each usual mistake by what to say of it.
    """
    cases = ((args, *tails(*args)) for args in candidates)
    usable = (case for case in cases if 0.1 <= case[1] <= 0.75)  # where b varies from run to run
    first = next(usable)
    # An error or a blank gets its feedback at once, before the slow search for data.
    numbers(call(answer, *first[0], FEW, rng.spawn(1)[0]), NAMES)
    found = [first, *usable]
    gaps = np.array([[abs(p - exact) for p in wrong.values()] for _, exact, wrong in found])
    for index in dict.fromkeys(gaps.argmax(axis=0)):
        args, exact, wrong = found[index]
        usual = [(p, message) for message, p in wrong.items()]
        expect_sampled_test(answer, args, rng, exact, describe(*args), usual)
