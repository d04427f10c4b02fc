"""How often the 95% intervals of weighted_mean, quantile and log_evidence cover, and warn.

python run.py bench importance/weighted
"""

from typing import Any

import numpy as np
from scipy import stats

import mcteach as mc

RUNS, N = 400, 2000


def main() -> None:
    z, gamma = stats.norm(), stats.gamma(3)
    problems: list[tuple[str, Any, Any]] = [
        ("N(0, 1) from N(0, 2²)", z, stats.norm(0, 2)),
        ("N(0, 1) from t₅ + 1", z, stats.t(5, 1)),
        ("Gamma(3) from Exp(mean 4)", gamma, stats.expon(0, 4)),
        ("N(0, 1) from N(0, 0.5²)", z, stats.norm(0, 0.5)),
    ]
    print(f"{RUNS} runs of {N:,}. Covered; warned: log evidence, mean, median, 99% quantile")
    for name, target, proposal in problems:
        truths = [-800, target.mean(), target.median(), target.ppf(0.99)]
        covered, warned = np.zeros((2, RUNS, 4), dtype=bool)
        for seed in range(RUNS):
            run = mc.log_evidence(lambda x, p=target: p.logpdf(x) - 800, proposal, N, rng=seed)
            x, log_w = run.samples, run.log_weights
            quantiles = [mc.quantile(x, q, log_weights=log_w) for q in (0.5, 0.99)]
            for j, estimate in enumerate([run, mc.weighted_mean(x, log_w), *quantiles]):
                low, high = estimate.interval()
                covered[seed, j], warned[seed, j] = low <= truths[j] <= high, not estimate.reliable
        shares = zip(covered.mean(axis=0), warned.mean(axis=0), strict=True)
        print(f"| {name} | {' | '.join(f'{c:.1%}; {w:.1%}' for c, w in shares)} |", flush=True)


if __name__ == "__main__":
    main()
