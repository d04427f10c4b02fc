"""Permutation tests against vectorised SciPy, and their memory use.

python run.py bench permutation/speed
"""

import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from mcteach.permutation.shuffle import permutation_test

GOALS = [(30, 99_999, False, 10), (500, 19_999, False, 3), (10, 184_756, True, 200)]
LARGE = [(300, 999_999, False), (5000, 199_999, False), (12, 2_704_156, True)]
MOST_MEGABYTES = 100


def difference(x: Any, y: Any, axis: int) -> Any:
    return x.mean(axis) - y.mean(axis)


def welch(x: Any, y: Any, axis: int) -> Any:
    variances = [sample.var(axis, ddof=1) / sample.shape[axis] for sample in (x, y)]
    return difference(x, y, axis) / np.sqrt(sum(variances))


def variance_ratio(x: Any, y: Any, axis: int) -> Any:
    return x.var(axis, ddof=1) / y.var(axis, ddof=1)


def seconds(run: Callable[[], Any], repeats: int) -> float:
    """The least processor time of several runs."""
    return min(timeit.repeat(run, timer=time.process_time, number=1, repeat=repeats))


def main() -> int:
    rng, met = np.random.default_rng(1), True
    for size, n, exact, goal in GOALS:
        x, y = rng.normal(size=(2, size))
        ours = seconds(partial(permutation_test, x, y, n=n, exact=exact, rng=1), 7)
        options = {"vectorized": True, "n_resamples": n, "rng": 1}
        peer = seconds(partial(stats.permutation_test, (x, y), difference, **options), 3)
        met &= peer / ours >= goal
        print(
            f"{size} a group, n = {n:,}: {1e3 * ours:.1f} ms, SciPy {1e3 * peer:.0f} ms, "
            f"{peer / ours:.1f} times faster (goal {goal})"
        )
    x, y = rng.normal(size=(2, 30))
    for name, statistic in [("studentized", welch), ("variance_ratio", variance_ratio)]:
        ours = seconds(partial(permutation_test, x, y, statistic=name, n=99_999, rng=1), 7)
        options = {"vectorized": True, "n_resamples": 99_999, "rng": 1}
        peer = seconds(partial(stats.permutation_test, (x, y), statistic, **options), 3)
        print(f"{name}: {1e3 * ours:.0f} ms, SciPy {1e3 * peer:.0f} ms, {peer / ours:.1f} times")
    small = seconds(partial(permutation_test, x, y, n=199, rng=1), 50)
    print(f"30 a group, n = 199: {1e3 * small:.2f} ms")
    for size, n, exact in LARGE:
        x, y = rng.normal(size=(2, size))
        tracemalloc.start()
        permutation_test(x, y, n=n, exact=exact, rng=1)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        met &= megabytes < MOST_MEGABYTES
        print(
            f"{size:,} a group, n = {n:,}: peak {megabytes:.0f} MB, of which .null {8e-6 * n:.0f}"
        )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
