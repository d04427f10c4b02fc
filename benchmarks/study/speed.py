"""simulate against a plain loop, on two cores, and at ten times the replicates.

It takes about four minutes. The two-core figures are medians of five rounds, and need a machine
with nothing else to do.

python run.py bench study/speed
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import joblib
import numpy as np
import pandas as pd
from joblib.externals.loky import get_reusable_executor

from mcteach.study.simulation import simulate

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


def two_cores(methods: dict[str, Any]) -> list[float]:
    """A study's time on one core, and three speed-ups: new workers, the same again, plain loops."""
    get_reusable_executor(reuse=True).shutdown()
    study = partial(simulate, generate, methods, rng=1)
    n = round(2000 * STUDY_SECONDS / seconds(partial(study, 2000)))
    # Half of the one-core run goes on each side, in case the machine's speed drifts.
    serial = seconds(partial(study, n // 2))
    times = [seconds(partial(study, n, n_jobs=2)) for _ in range(2)]
    halves = [joblib.delayed(plain_loop)(methods, n // 2)] * 2
    times.append(seconds(partial(joblib.Parallel(n_jobs=2), halves)))
    serial += seconds(partial(study, n // 2))
    return [serial, *(serial / time_taken for time_taken in times)]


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

    serial, first, later, best = np.median([two_cores(methods) for _ in range(5)], axis=0)
    print(
        f"{serial:.1f} s study on two cores: {first:.2f} times as fast with the workers' start-up "
        f"(goal ≥ {LEAST_SPEEDUP}), {later:.2f} once they are running; "
        f"two plain loops, one a core, reach {best:.2f}"
    )
    return int(overhead > MOST_OVERHEAD or growth > MOST_GROWTH or first < LEAST_SPEEDUP)


if __name__ == "__main__":
    sys.exit(main())
