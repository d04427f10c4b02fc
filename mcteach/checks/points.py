"""The points at which an answer evaluates a function: they are its draws, and fix its result."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import stats

from .answers import ESTIMATE, call, numbers
from .feedback import Mistake
from .runs import Floats


def watched_run(
    answer: Any, function: Callable[[Any], Any], args: Sequence[Any], rng: np.random.Generator
) -> tuple[Floats, float, float]:
    """The distinct points that `answer(function, *args, generator)` uses, its estimate and MCSE."""
    seen = [np.empty(0)]

    def watched(x: Any) -> Any:
        seen.append(np.array(x, dtype=float).ravel())
        return function(x)

    estimate, mcse = numbers(call(answer, watched, *args, rng.spawn(1)[0]), ESTIMATE)
    return np.unique(np.concatenate(seen)), estimate, mcse


def expect_drawn_from(
    x: Floats, cdf: Callable[[Any], Any], edges: Any, what: str, advice: str
) -> None:
    """Each interval between edges must hold its share of the draws, by an exact binomial test."""
    edges = np.array([-np.inf, *edges, np.inf])
    counts, shares = np.histogram(x, edges)[0], np.diff(cdf(edges))
    chances = np.minimum(
        stats.binom.cdf(counts, x.size, shares), stats.binom.sf(counts - 1, x.size, shares)
    )
    if chances[worst := np.argmin(chances)] < 1e-8:  # a check makes a few hundred such tests
        raise Mistake(
            f"For {what}, {counts[worst]:,} of your {x.size:,} draws lie between "
            f"{edges[worst]:.3g} and {edges[worst + 1]:.3g}, where the proposal would put about "
            f"{x.size * shares[worst]:,.0f}. {advice}",
            name="draws from another distribution",
        )
