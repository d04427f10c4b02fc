"""Sequential ABC beside pyabc on one core: a normal mean, 1,000 particles, ε = 0.05.

The two do different work: pyabc calls a scalar simulator once a draw and stores its history in
a database, while mcteach calls a vectorised one and keeps only the last population.

In a separate environment, so that pyabc does not change the course's pinned versions:

python -m pip install pyabc -e .
OPENBLAS_NUM_THREADS=1 python benchmarks/likelihood_free/speed.py
"""

import logging
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyabc  # type: ignore[import-not-found]
from scipy import stats

from mcteach.likelihood_free.samplers import abc_smc

PARTICLES, EPSILON, OBSERVED, OBSERVATIONS, REPEATS = 1000, 0.05, 1.2, 100, 5
LEAST_SPEEDUP, MOST_DRAWS = 40, 1.5


class MedianDownToTarget(pyabc.MedianEpsilon):
    """pyabc's default schedule, but not charged for going below the target."""

    def __call__(self, t: int) -> float:
        return max(EPSILON, float(super().__call__(t)))


def ours(seed: int) -> tuple[float, ...]:
    """Seconds, simulator draws, and the posterior's mean, SD and ESS."""

    def simulate(mu: Any, rng: np.random.Generator) -> Any:
        return rng.normal(mu[:, None], 1, (len(mu), OBSERVATIONS)).mean(axis=1)

    start = time.process_time()
    run = abc_smc(simulate, stats.uniform(-5, 10), OBSERVED, PARTICLES, epsilon=EPSILON, rng=seed)
    return time.process_time() - start, run.simulations, run.mean().value, run.sd().value, run.ess


def theirs(seed: int) -> tuple[float, ...]:
    """The same. pyabc draws its proposals from NumPy's global state, so runs differ a little."""
    rng = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        sampler = pyabc.ABCSMC(
            lambda theta: {"mean": rng.normal(theta["mu"], 1, OBSERVATIONS).mean()},
            pyabc.Distribution(mu=pyabc.RV("uniform", -5, 10)),
            lambda x, y: abs(x["mean"] - y["mean"]),
            population_size=PARTICLES,
            eps=MedianDownToTarget(),
            sampler=pyabc.sampler.SingleCoreSampler(),
        )
        sampler.new(f"sqlite:///{Path(folder, 'history.db')}", {"mean": OBSERVED})
        history = sampler.run(minimum_epsilon=EPSILON, max_nr_populations=20)
        seconds = time.process_time() - start
        table, w = history.get_distribution()
        mean = w @ table["mu"]
        sd = np.sqrt(w @ (table["mu"] - mean) ** 2)
        return seconds, history.total_nr_simulations, mean, sd, 1 / np.sum(w**2)


def main() -> int:
    logging.disable(logging.INFO)
    us, them = np.median([ours(seed) for seed in range(REPEATS)], axis=0), theirs(0)
    print(f"Median of {REPEATS} runs against one of pyabc. Exact: mean {OBSERVED}, SD 0.1041.")
    for name, row in (("mcteach", us), (f"pyabc {pyabc.__version__}", them)):
        print(name, "{:.3f} s, {:,.0f} draws, mean {:.3f}, SD {:.3f}, ESS {:.0f}".format(*row))
    speedup, draws = them[0] / us[0], us[1] / them[1]
    print(f"{speedup:.0f} times faster (goal {LEAST_SPEEDUP})")
    print(f"{draws:.2f} times the draws (goal: at most {MOST_DRAWS})")
    print("pyabc calls a scalar simulator and stores its history; mcteach does neither.")
    return int(speedup < LEAST_SPEEDUP or draws > MOST_DRAWS)


if __name__ == "__main__":
    sys.exit(main())
