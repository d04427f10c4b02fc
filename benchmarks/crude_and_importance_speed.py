"""Time and memory of the estimators, with diagnostics, against bare NumPy and SciPy.

python run.py bench crude_and_importance_speed
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import mcteach as mc

N, REPEATS = 10**6, 15
MOST_RATIO, MOST_MEGABYTES = 1.5, 300


def bare_expectation(h: Any, dist: Any) -> tuple[float, float]:
    values = h(dist.rvs(size=N, random_state=np.random.default_rng(1)))
    return values.mean(), values.std(ddof=1) / np.sqrt(N)


def bare_importance(h: Any, log_p: Any, proposal: Any, self_normalize: bool) -> tuple[float, float]:
    x = proposal.rvs(size=N, random_state=np.random.default_rng(1))
    log_w, values = log_p(x) - proposal.logpdf(x), h(x)
    if not self_normalize:
        terms = np.exp(log_w) * values
        return terms.mean(), terms.std(ddof=1) / np.sqrt(N)
    w = np.exp(log_w - log_w.max())
    w /= w.sum()
    value = np.sum(w * values)
    return value, np.sqrt(np.sum((w * (values - value)) ** 2))


def cases() -> dict[str, tuple[Callable[[], Any], Callable[[], Any]]]:
    """For each problem, the mcteach call and the bare code for the same estimate."""
    z = stats.norm()
    found: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {}
    functions: dict[str, Any] = {"E[exp Z]": np.exp, "P(Z > 2)": lambda x: x > 2}
    for name, h in functions.items():
        found[f"expectation, {name}"] = (
            partial(mc.expectation, h, z, N, rng=1),
            partial(bare_expectation, h, z),
        )
    problems: list[tuple[str, Any, Any, Any, bool]] = [
        ("P(Z > 3)", lambda x: x > 3, z, stats.norm(3), False),
        ("E[Z²]", np.square, z, stats.norm(0, 2), False),
        ("E[Z²], self-normalised", np.square, z, stats.norm(0, 2), True),
        ("E[Z²], self-normalised, kernel", np.square, lambda x: -(x**2) / 2, stats.t(5), True),
    ]
    for name, h, target, proposal, flag in problems:
        found[f"importance_sample, {name}"] = (
            partial(mc.importance_sample, h, target, proposal, N, self_normalize=flag, rng=1),
            partial(bare_importance, h, getattr(target, "logpdf", target), proposal, flag),
        )
    return found


def seconds(function: Callable[[], Any]) -> float:
    start = time.process_time()
    function()
    return time.process_time() - start


def main() -> int:
    ratios = []
    print(f"| n = {N:,} | mcteach | Bare | Ratio |\n| --- | --: | --: | --: |")
    for name, (ours, bare) in cases().items():
        estimate = ours()
        np.testing.assert_allclose((estimate.value, estimate.mcse), bare(), rtol=1e-5)
        # Processor time, taking turns and keeping the best, cancels most of any other load.
        best = np.min([(seconds(ours), seconds(bare)) for _ in range(REPEATS)], axis=0)
        ratios.append(best[0] / best[1])
        print(f"| {name} | {best[0] * 1e3:.0f} ms | {best[1] * 1e3:.0f} ms | {ratios[-1]:.2f} |")

    tracemalloc.start()
    mc.expectation(np.exp, stats.norm(), 10**8, rng=1)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    print(f"\nexpectation at n = 100,000,000 allocates {megabytes:.1f} MB at its peak.")
    return int(max(ratios) > MOST_RATIO or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
