"""How often each variance reduction's 95% interval covers the truth, and how often it warns.

python run.py bench variance/calibration [runs]
"""

import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from mcteach import Estimate, expectation
from mcteach.variance.designs import (
    antithetic,
    control_variate,
    latin_hypercube,
    paired_difference,
    stratified,
)

N, RUNS = 1000, 500
Z, U, ROOT_E = stats.norm(), stats.uniform(), math.exp(0.5)
Case = tuple[str, Callable[..., Estimate], float]


def controlled(h: Any, controls: Any, means: Any, n: int, rng: np.random.Generator) -> Estimate:
    z = rng.normal(size=n)
    return control_variate(h(z), np.column_stack(controls(z)), means)


def paired(a: Any, b: Any, rng: np.random.Generator) -> Estimate:
    z = rng.normal(size=N)
    return paired_difference(a(z), b(z))


def cases() -> list[Case]:
    """A name, a function of rng, and the truth."""
    found: list[Case] = []
    problems: dict[str, tuple[Any, Any, float]] = {
        "e^U": (np.exp, U, math.e - 1),
        "Z": (lambda z: z, Z, 0),
        "e^Z": (np.exp, Z, ROOT_E),
        "Gamma(2)": (lambda x: x, stats.gamma(2), 2),
        "Poisson(3)": (lambda x: x, stats.poisson(3), 3),
        "Z > 1": (lambda z: z > 1, Z, Z.sf(1)),
        "(U > 0.702) + U/100": (lambda u: (u > 0.702) + u / 100, U, 0.303),
    }
    for name in ["e^U", "e^Z", "Gamma(2)", "Poisson(3)", "Z > 1"]:
        h, dist, truth = problems[name]
        found.append((f"antithetic, {name}", partial(antithetic, h, dist, N), truth))
    for name, counts in {
        "e^U": [7, 500],
        "Z": [10, 100],
        "e^Z": [10, 30, 100],
        "Poisson(3)": [10, 100],
        "Z > 1": [10, 100],
        "(U > 0.702) + U/100": [100],
    }.items():
        h, dist, truth = problems[name]
        for k in counts:
            run = partial(stratified, h, dist, N, strata=k)
            found.append((f"stratified, {name}, {k} strata", run, truth))
    cubes: list[tuple[str, Any, list[Any], float]] = [
        ("U₁U₂U₃", lambda x: x.prod(axis=1), [U] * 3, 1 / 8),
        ("Z₁ + Z₂", lambda x: x.sum(axis=1), [Z] * 2, 0),
        ("Z₁ + Z₂ > 1", lambda x: x.sum(axis=1) > 1, [Z] * 2, Z.sf(0.5**0.5)),
        ("e^((Z₁ + Z₂)/2)", lambda x: np.exp(x.mean(axis=1)), [Z] * 2, math.exp(0.25)),
        ("e^Z₁ + e^Z₂", lambda x: np.exp(x).sum(axis=1), [Z] * 2, 2 * ROOT_E),
        ("e^Z", lambda x: np.exp(x[:, 0]), [Z], ROOT_E),
        ("Z > 1", lambda x: x[:, 0] > 1, [Z], Z.sf(1)),
    ]
    for name, h, dists, truth in cubes:
        found.append((f"hypercube, {name}", partial(latin_hypercube, h, dists, N), truth))
    fits: list[tuple[str, Any, Any, Any, int, float]] = [
        ("Z > 1 on Z", lambda z: z > 1, lambda z: [z], 0, N, Z.sf(1)),
        ("Z > 1 on Z, 2Z, 1", lambda z: z > 1, lambda z: [z, 2 * z, z**0], [0, 0, 1], N, Z.sf(1)),
        ("Φ(Z) on Z, Z², n = 50", Z.cdf, lambda z: [z, z**2], [0, 1], 50, 0.5),
        ("e^Z on Z", np.exp, lambda z: [z], 0, N, ROOT_E),
        ("e^Z on Z, Z²", np.exp, lambda z: [z, z**2], [0, 1], N, ROOT_E),
    ]
    for name, h, controls, means, n, truth in fits:
        found.append((f"control, {name}", partial(controlled, h, controls, means, n), truth))
    run = partial(paired, lambda z: z > 1, lambda z: z > 1.2)
    return [*found, ("paired, Z > 1 against Z > 1.2", run, Z.sf(1) - Z.sf(1.2))]


def main(runs: int) -> None:
    print(f"{runs:,} runs each; a share near 95% or 5% has MCSE {math.sqrt(0.0475 / runs):.1%}.\n")
    print("| Method and problem | Covers | Warns | Misses with no warning |")
    print("| --- | ---: | ---: | ---: |")
    for seed, (name, run, truth) in enumerate(cases()):
        rng = np.random.default_rng(seed)
        results = [run(rng=rng) for _ in range(runs)]
        covers = np.array([low <= truth <= high for low, high in (r.interval() for r in results)])
        warns = np.array([not result.reliable for result in results])
        shares = (f"{share.mean():.1%}" for share in (covers, warns, ~covers & ~warns))
        print(f"| {name} | {' | '.join(shares)} |")

    print(f"\nProcessor time of a call at n = {N:,}, as a multiple of mc.expectation's:")
    u = np.random.default_rng(0).random(N)
    peer = seconds(partial(expectation, np.exp, U, N, rng=1))
    calls: dict[str, Callable[[], Estimate]] = {
        "antithetic": partial(antithetic, np.exp, U, N, rng=1),
        "stratified": partial(stratified, np.exp, U, N, strata=10, rng=1),
        "latin_hypercube": partial(latin_hypercube, lambda x: np.exp(x[:, 0]), [U], N, rng=1),
        "control_variate": partial(control_variate, np.exp(u), u, 0.5),
        "paired_difference": partial(paired_difference, np.exp(u), u),
    }
    for name, call in calls.items():
        took = seconds(call)
        print(f"  {name}: {took / peer:.1f} ({1000 * took:.2f} ms)")


def seconds(call: Callable[[], Any], calls: int = 200) -> float:
    start = time.process_time()
    for _ in range(calls):
        call()
    return (time.process_time() - start) / calls


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else RUNS)
