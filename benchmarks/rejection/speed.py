"""Rejection sampling of Beta(2, 5), with its search and checks, against two ways to write it.

It also counts how many narrow spikes the search finds.

python run.py bench rejection/speed
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from mcteach.rejection.sampling import rejection_sample

N, LOOP_N, REPEATS, BOUND = 100_000, 300, 11, 2.4576
LEAST_SPEEDUP, MOST_RATIO = 300, 2
TARGET, PROPOSAL = stats.beta(2, 5), stats.uniform()


def one_at_a_time() -> Any:
    """The loop of the tutorials. Its time is proportional to n, so it makes only LOOP_N draws."""
    rng = np.random.default_rng(1)
    kept: list[float] = []
    while len(kept) < LOOP_N:
        x = PROPOSAL.rvs(random_state=rng)
        if rng.random() * BOUND * PROPOSAL.pdf(x) < TARGET.pdf(x):
            kept.append(x)
    return np.array(kept)


def vectorised() -> Any:
    """One batch of the right size, with 2% to spare, and no checks."""
    rng, size = np.random.default_rng(1), int(1.02 * BOUND * N)
    x = PROPOSAL.rvs(size=size, random_state=rng)
    return x[rng.random(size) * BOUND * PROPOSAL.pdf(x) < TARGET.pdf(x)][:N]


def spikes_found(width: float) -> int:
    """How many of 50 spikes, 4 times the height of a flat target, the search sees."""

    def target(x: Any, where: float) -> Any:
        return PROPOSAL.logpdf(x) + np.log1p(3 * np.exp(-(((x - where) / width) ** 2) / 2))

    places = np.random.default_rng(2).random(50)  # not the seed of the proposals
    targets = (partial(target, where=where) for where in places)
    return sum(rejection_sample(spiked, PROPOSAL, 1, rng=1).bound >= 4 for spiked in targets)


def main() -> int:
    ours = partial(rejection_sample, TARGET, PROPOSAL, N, rng=1)
    runs: dict[str, Callable[[], Any]] = {
        "loop": one_at_a_time,
        "vectorised": vectorised,
        "bound given": partial(ours, bound=BOUND),
        "bound found": ours,
    }
    best = dict.fromkeys(runs, np.inf)
    for _ in range(REPEATS):  # in turn, so that a busy spell slows them all alike
        for name, run in runs.items():
            start = time.process_time()
            run()
            best[name] = min(best[name], time.process_time() - start)
    loop, bare = best.pop("loop") * N / LOOP_N, best.pop("vectorised")

    print(f"n = {N:,}: loop {loop:.0f} s (scaled from {LOOP_N}), vectorised {1000 * bare:.0f} ms")
    for name, seconds in best.items():
        print(
            f"{name}: {1000 * seconds:.0f} ms, {loop / seconds:.0f} times the loop's speed "
            f"(goal ≥ {LEAST_SPEEDUP}), {seconds / bare:.2f} of vectorised time "
            f"(goal ≤ {MOST_RATIO})"
        )
    for width in (1e-4, 1e-5, 1e-6, 1e-7):
        print(f"spikes of SD {width:.0e} found: {spikes_found(width)} of 50")
    return int(max(best.values()) > min(loop / LEAST_SPEEDUP, MOST_RATIO * bare))


if __name__ == "__main__":
    sys.exit(main())
