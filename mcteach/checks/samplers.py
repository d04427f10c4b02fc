"""Judge a function that returns draws, by their distribution, independence and method."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from scipy import integrate, special, stats

from .answers import array, call, require_seeded, require_varied
from .attempt import CURRENT
from .effort import words_drawn
from .feedback import Mistake, diagnosis
from .runs import Floats

Cdf = Callable[[Any], Any]

BATCH, MOST_DRAWS = 10_000, 320_000
# We count the draws between every two of these quantiles, so a fault in a tail or a peak shows.
TAIL = np.array([0, 1e-6, 1e-4, 0.001, 0.01, 0.04])
EDGES = np.concatenate([TAIL, np.arange(1, 10) / 10, 1 - TAIL[::-1]])
# In standard errors. By Chernoff's bound, exact draws exceed WRONG with a chance under
# 2 exp(−WRONG²/2) for one interval: under 4 in a million for all 210, at all five sample sizes.
DOUBTFUL, FITS, WRONG = 3, 4.5, 6.4
FALSE_ALARMS = 1e-7  # for each test of independence


def expect_draws(
    answer: Any,
    args: Sequence[Any],
    rng: np.random.Generator,
    *,
    cdf: Cdf,
    what: str,
    usual: Iterable[tuple[Cdf, str]] = (),
    pick: Callable[[Any], Any] = lambda result: result,
    made: Any = None,
) -> None:
    """`answer(*args, n, rng)` must give n independent draws from a continuous distribution.

    `usual` pairs the cdf that a mistake leads to with what to say. `pick` finds the draws in a
    result that holds other things too. `made` is a result to start from, of two batches or more.
    The draws are doubled while the evidence is doubtful.
    """
    own, attempt = np.random.default_rng(rng.integers(2**63)), CURRENT.get()

    def run(n: int, seed: int) -> Floats:
        return array(pick(call(answer, *args, n, np.random.default_rng(seed))), "draws", (n,))

    def batches(count: int, n: int) -> Floats:
        return np.array([run(n, seed) for seed in own.integers(2**63, size=count)])

    first, second = own.integers(2**63, size=2)
    require_seeded(once := run(50, first), run(50, first))
    require_varied(once, run(50, second))
    draws = batches(2, BATCH).ravel() if made is None else pick(made)
    if (distinct := np.unique(draws[:BATCH]).size) < 0.99 * BATCH:
        raise Mistake(
            f"For {what}, values repeat: {BATCH:,} draws hold {distinct:,} different ones. Each "
            "must be a fresh draw. If you reject proposals, they must leave nothing behind.",
            name="repeated draws",
        )
    while True:
        gap, low, high = _worst_interval(levels := cdf(draws))
        short = attempt and attempt.clock.running_short
        if not DOUBTFUL < gap <= WRONG or draws.size >= MOST_DRAWS or short:
            break
        draws = np.append(draws, batches(draws.size // BATCH, BATCH))
    if gap > WRONG:
        inside = draws[(levels >= low) & (levels <= high)].size
        raise Mistake(
            f"For {what}, {100 * inside / draws.size:.4g}% of {draws.size:,} draws lie "
            f"{_place(low, high)}, where {100 * (high - low):.4g}% should.",
            diagnosis(usual, lambda it: _worst_interval(it(draws))[0] <= FITS),
            "That gap is too wide to be chance. Plot a histogram of them against the target.",
            name="the wrong distribution",
        )
    _expect_independence(levels, cdf(batches(30, 50)), what)


def expect_by_hand(answer: Any, args: Sequence[Any], rng: np.random.Generator) -> None:
    """`answer(*args, n, rng)` may not use NumPy's or SciPy's sampler for the target."""
    used = set()

    class Watched(np.random.Generator):
        def __getattribute__(self, name: str) -> Any:
            used.add(name)
            return super().__getattribute__(name)

    call(answer, *args, 50, Watched(np.random.PCG64(rng.integers(2**63))))
    attempt = CURRENT.get()
    samplers = ("weibull", "beta", "dirichlet", "gamma", "standard_gamma", "chisquare", "f")
    found = [f"rng.{name}" for name in samplers if name in used]
    found += [f"stats.{name}" for name in ["weibull_min"] if attempt and name in attempt.names]
    if found:
        raise Mistake(
            f"Your draws come from `{found[0]}`. That is the right tool for real work, and a good "
            "way to test your answer. But here you are asked to build the sampler yourself.",
            name="a ready-made function does the work",
        )


def expect_rejection(answer: Any, args: Sequence[Any], rng: np.random.Generator) -> None:
    """Rejection takes two random numbers for each proposal, and inversion one for each draw."""
    words = words_drawn(answer, (*args, 2000), rng)
    if words is not None and words < 1.15 * 2000:
        raise Mistake(
            "Your draws fit the target, but take only about one random number each, as inversion "
            "or a ready-made sampler would. The exercise is to propose, then accept or reject.",
            name="not the method asked for",
        )


def cdf_of(density: Any, grid: Any) -> Cdf:
    """The cdf for an unnormalised density, given on a fine grid."""
    areas = integrate.cumulative_trapezoid(np.asarray(density, float), grid, initial=0)
    return lambda x: np.interp(x, grid, areas / areas[-1])


def _worst_interval(levels: Floats) -> tuple[float, float, float]:
    """Levels F(X) should be uniform. Return the largest gap in standard errors, and its ends."""
    below = np.append(0, np.cumsum(np.histogram(levels, EDGES)[0])) / levels.size
    low, high = np.triu_indices(EDGES.size, 1)
    seen, due = below[high] - below[low], EDGES[high] - EDGES[low]
    # The binomial likelihood ratio, which holds up in the tails where a normal curve would not.
    divergence = special.rel_entr(seen, due) + special.rel_entr(1 - seen, 1 - due)
    worst = np.argmax(divergence)
    return np.sqrt(2 * levels.size * divergence[worst]), EDGES[low[worst]], EDGES[high[worst]]


def _place(low: float, high: float) -> str:
    if low == 0:
        return f"below the target's {100 * high:.6g}% point"
    if high == 1:
        return f"above the target's {100 * low:.6g}% point"
    return f"between the target's {100 * low:.6g}% and {100 * high:.6g}% points"


def _expect_independence(levels: Floats, small_runs: Floats, what: str) -> None:
    """Neighbours must be uncorrelated, and a run's mean must vary as much as it should."""
    correlation = 12 * np.mean((levels[1:] - 0.5) * (levels[:-1] - 0.5))
    count, n = small_runs.shape
    squares = 12 * n * np.sum((small_runs.mean(axis=1) - 0.5) ** 2)
    if abs(correlation) * np.sqrt(levels.size) > stats.norm.isf(FALSE_ALARMS / 2):
        seen = f"each is correlated with the next (rank correlation {correlation:.2f})"
    elif squares < stats.chi2.ppf(FALSE_ALARMS / 2, count):
        seen = f"runs of {n} are more evenly balanced than chance allows"
    elif squares > stats.chi2.isf(FALSE_ALARMS / 2, count):
        seen = f"runs of {n} stray further from it than chance allows"
    else:
        return
    raise Mistake(
        f"For {what}, a long run of your draws fits the target, but {seen}. They must be "
        "independent: give each its own random numbers, and keep them in the order drawn.",
        name="dependent draws",
    )
