"""Coverage of `chain_mean` and `quasi_monte_carlo`, and how often they warn.

python run.py bench chains_and_quasi_calibration
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import signal, stats

import mcteach as mc

RUNS = 400
Method = Callable[..., mc.Estimate]


def ar1(rho: float, n: int, rng: np.random.Generator) -> mc.Estimate:
    noise = rng.normal(size=n)
    noise[1:] *= np.sqrt(1 - rho**2)
    return mc.chain_mean(signal.lfilter([1], [1, -rho], noise))


def sobol(h: Callable, dists: list) -> Method:
    return partial(mc.quasi_monte_carlo, h, dists, 2048)


UNIFORM, NORMAL = stats.uniform(), stats.norm()
PROBLEMS: dict[str, tuple[Method, float]] = {
    **{
        f"AR(1), ρ = {rho}, n = {n:,}": (partial(ar1, rho, n), 0.0)
        for rho, n in [(-0.5, 2000), (0.5, 2000), (0.9, 10_000), (0.95, 20_000), (0.95, 1000)]
    },
    "Sobol', exp(U₁ + U₂)": (sobol(lambda u: np.exp(u.sum(1)), [UNIFORM] * 2), (np.e - 1) ** 2),
    "Sobol', a quarter disc": (sobol(lambda u: (u**2).sum(1) < 1, [UNIFORM] * 2), np.pi / 4),
    "Sobol', exp(Z)": (sobol(lambda z: np.exp(z[:, 0]), [NORMAL]), np.exp(0.5)),
}

if __name__ == "__main__":
    print("| Problem | Covers | Warns |\n| --- | --: | --: |")
    for name, (method, truth) in PROBLEMS.items():
        runs = [method(rng=rng) for rng in np.random.default_rng(1).spawn(RUNS)]
        covers = np.mean([low <= truth <= high for low, high in (run.interval() for run in runs)])
        print(f"| {name} | {covers:.1%} | {np.mean([not run.reliable for run in runs]):.1%} |")
