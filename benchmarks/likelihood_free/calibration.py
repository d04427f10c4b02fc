"""How often ABC's 95% intervals cover the exact mean and SD, and how often each warns.

python run.py bench likelihood_free/calibration
"""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from mcteach.likelihood_free.samplers import abc_rejection, abc_smc

RUNS = 300


def normal(theta: Any, rng: np.random.Generator) -> Any:
    return rng.normal(theta, 0.1)


def mixture(theta: Any, rng: np.random.Generator) -> Any:
    return rng.normal(theta, rng.choice([1, 0.1], len(theta)))


def main() -> None:
    flat, wide = stats.uniform(-5, 10), stats.uniform(-10, 20)
    # With a normal prior θ is linear in the summary, so the adjusted posterior is exact at any ε.
    linear = (normal, stats.norm(0, 0.1), 0.2)
    problems = [
        ("normal", (normal, flat, 1.2), 10_000, 0.05, 1.2, 0.01 + 0.05**2 / 3),
        ("mixture", (mixture, wide, 0), 50_000, 0.1, 0, 0.505 + 0.1**2 / 3),
        ("adjusted", linear, 2000, 0.15, 0.1, 0.005),
    ]
    print(f"{RUNS} runs a row: mean covered, SD covered, mean warned, SD warned")
    for name, model, n, epsilon, mean, variance in problems:
        samplers = partial(abc_rejection, *model, n), partial(abc_smc, *model, 500)
        for sampler in samplers:
            rows = []
            for seed in range(RUNS):
                run = sampler(epsilon=epsilon, rng=seed)
                run = run.adjusted() if name == "adjusted" else run
                m, s = run.mean(), run.sd()
                (a, b), (c, d) = m.interval(), s.interval()
                rows.append(
                    (a <= mean <= b, c <= variance**0.5 <= d, not m.reliable, not s.reliable)
                )
            shares = " ".join(f"{share:6.1%}" for share in np.mean(rows, axis=0))
            print(f"{name:9}{sampler.func.__name__:14}{shares}", flush=True)


if __name__ == "__main__":
    main()
