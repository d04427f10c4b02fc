"""Judge a function that returns draws, by their whole distribution."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from scipy import stats

from .answers import array, call, require_seeded, require_varied
from .feedback import Mistake, diagnosis

Cdf = Callable[[Any], Any]
FALSE_ALARMS = 1e-7


def expect_draws(
    answer: Any,
    args: Sequence[Any],
    rng: np.random.Generator,
    *,
    cdf: Cdf,
    what: str,
    usual: Iterable[tuple[Cdf, str]] = (),
    pick: Callable[[Any], Any] = lambda result: result,
) -> None:
    """`answer(*args, n, rng)` must give n independent draws from a continuous distribution.

    `usual` pairs the cdf that a mistake leads to with what to say. `pick` finds the draws in a
    result that holds other things too.
    """

    def run(n: int, seed: int) -> Any:
        return array(pick(call(answer, *args, n, np.random.default_rng(seed))), "draws", (n,))

    first, second = rng.integers(2**63, size=2)
    require_seeded(run(50, first), run(50, first))
    require_varied(run(50, first), run(50, second))
    draws = run(20_000, second)
    if np.unique(draws).size < 0.99 * draws.size:
        raise Mistake(f"For {what}, values repeat. A rejected proposal must leave nothing behind.")

    # The Dvoretzky–Kiefer–Wolfowitz inequality bounds the gap for any distribution and any n.
    limit = np.sqrt(np.log(2 / FALSE_ALARMS) / (2 * draws.size))

    def matches(candidate: Cdf) -> bool:
        return bool(stats.ks_1samp(draws, candidate, method="asymp").statistic <= limit)

    if not matches(cdf):
        x = stats.ks_1samp(draws, cdf, method="asymp").statistic_location
        raise Mistake(
            f"For {what}, {np.mean(draws <= x):.0%} of your draws lie at or below {x:.3g}, where "
            f"{cdf(x):.0%} should."
            + (
                diagnosis(usual, matches)
                or " Check your formula, and that each draw gets a uniform of its own."
            )
        )


def cdf_of(density: Any, grid: Any) -> Cdf:
    """The cdf for an unnormalised density, given on a fine, evenly spaced grid."""
    return lambda x: np.interp(x, grid, np.cumsum(density) / np.sum(density))
