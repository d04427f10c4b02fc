"""How often ABC's 95% intervals cover the exact mean, SD and 95% quantile, and warn.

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


def laplace(theta: Any, rng: np.random.Generator) -> Any:
    return rng.laplace(theta, 0.3)


def exact(noise: Any, epsilon: float) -> tuple[float, float, float]:
    """Mean, SD and 95% quantile, under a flat prior: the noise plus a uniform on ± epsilon."""
    theta = np.linspace(-10, 10, 200_001)
    mass = noise.cdf(theta + epsilon) - noise.cdf(theta - epsilon)
    mass /= mass.sum()
    return 0, np.sqrt(mass @ theta**2), theta[np.searchsorted(np.cumsum(mass), 0.95)]


def main() -> None:
    flat, wide = stats.uniform(-5, 10), stats.uniform(-10, 20)
    two_scales = stats.Mixture([stats.Normal(), stats.Normal(mu=0, sigma=0.1)])
    # With a normal prior θ is linear in the summary, so the adjusted posterior is exact at any ε.
    linear, line = (normal, stats.norm(0, 0.1), 0.2), stats.norm(0.1, 0.005**0.5)
    problems = [
        ("normal", (normal, flat, 0), 50_000, 0.05, exact(stats.norm(0, 0.1), 0.05)),
        ("mixture", (mixture, wide, 0), 50_000, 0.1, exact(two_scales, 0.1)),
        ("Laplace", (laplace, flat, 0), 50_000, 0.05, exact(stats.laplace(0, 0.3), 0.05)),
        ("adjusted", linear, 2000, 0.15, (line.mean(), line.std(), line.ppf(0.95))),
    ]
    print(f"{RUNS} runs a row. For mean, SD and quantile: covered; warned; covered if not warned")
    for name, model, n, epsilon, truths in problems:
        samplers = partial(abc_rejection, *model, n), partial(abc_smc, *model, 500)
        for sampler in samplers:
            covered, warned = np.zeros((2, RUNS, 3), dtype=bool)
            for seed in range(RUNS):
                run = sampler(epsilon=epsilon, rng=seed)
                run = run.adjusted() if name == "adjusted" else run
                for j, estimate in enumerate([run.mean(), run.sd(), run.quantile(0.95)]):
                    low, high = estimate.interval()
                    covered[seed, j] = low <= truths[j] <= high
                    warned[seed, j] = not estimate.reliable
            cells = [
                f"{c.mean():.1%}; {w.mean():.1%}; {c[~w].mean():.1%}"
                for c, w in zip(covered.T, warned.T, strict=True)
            ]
            print(f"| {name} | {sampler.func.__name__} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
