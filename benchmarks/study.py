"""simulate against a plain loop, on two cores, and at ten times the replicates.

It takes under a minute. The two-core figures need a machine with nothing else to do.

python benchmarks/study.py
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import joblib
import numpy as np
import pandas as pd

from mcteach.study import simulate

MOST_OVERHEAD, LEAST_SPEEDUP, MOST_GROWTH = 1.2, 1.6, 12
REPLICATE_SECONDS, STUDY_SECONDS = 0.001, 10


def generate(rng: np.random.Generator) -> Any:
    return rng.lognormal(size=30)


def trimmed(x: Any, repeats: int) -> dict[str, float]:
    """A trimmed mean, worked out many times to give it a chosen cost."""
    for _ in range(repeats):
        kept = np.sort(x)[3:-3]
        estimate = kept.mean()
    return {"estimate": estimate, "spread": kept[-1] - kept[0]}


def two_methods(repeats: int) -> dict[str, Any]:
    return dict.fromkeys(("a", "b"), partial(trimmed, repeats=repeats))


def plain_loop(methods: dict[str, Any], n: int) -> pd.DataFrame:
    """One stream, no copies and no checks."""
    rng, rows = np.random.default_rng(1), []
    for replicate in range(n):
        data = generate(rng)
        for name, method in methods.items():
            rows.append({"replicate": replicate, "method": name, **method(data)})
    return pd.DataFrame(rows)


def compare(ours: Callable[[], Any], peer: Callable[[], Any], repeats: int) -> tuple[float, float]:
    """Our median processor time, and its median ratio to that of the peer's run just before."""
    pairs = [[seconds(run, time.process_time) for run in (peer, ours)] for _ in range(repeats)]
    theirs, mine = np.transpose(pairs)
    return float(np.median(mine)), float(np.median(mine / theirs))


def seconds(run: Callable[[], Any], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    run()
    return clock() - start


def main() -> int:
    pilot = partial(plain_loop, two_methods(100), 100)
    cost = np.median([seconds(pilot, time.process_time) for _ in range(5)]) / 100
    methods = two_methods(round(100 * REPLICATE_SECONDS / cost))
    study = partial(simulate, generate, methods, rng=1)

    ours, overhead = compare(partial(study, 200), partial(plain_loop, methods, 200), 15)
    print(
        f"{1000 * ours / overhead / 200:.2f} ms replicates: {overhead:.2f} times a plain loop "
        f"(goal ≤ {MOST_OVERHEAD})"
    )

    quick = partial(simulate, generate, two_methods(1), rng=1)  # so that our own cost shows
    large, growth = compare(partial(quick, 10_000), partial(quick, 1_000), 5)
    print(
        f"10,000 against 1,000 replicates: {growth:.1f} times as long "
        f"(goal ≤ {MOST_GROWTH}), {1e6 * large / 10_000:.0f} µs each"
    )

    n = round(200 * STUDY_SECONDS / ours)
    serial, first, later = (seconds(partial(study, n, n_jobs=jobs)) for jobs in (1, 2, 2))
    print(
        f"{serial:.1f} s study on two cores: {serial / first:.2f} times as fast with the workers' "
        f"start-up, {serial / later:.2f} once they are running (goal ≥ {LEAST_SPEEDUP})"
    )
    halves = [joblib.delayed(plain_loop)(methods, n // 2)] * 2
    ceiling = seconds(partial(joblib.Parallel(n_jobs=2), halves))
    print(
        f"  against two plain loops, one a core, which is the best possible: {later / ceiling:.2f}"
    )
    return int(overhead > MOST_OVERHEAD or growth > MOST_GROWTH or serial / first < LEAST_SPEEDUP)


if __name__ == "__main__":
    sys.exit(main())
