"""How often do the measures' 95% intervals cover, and how often do they warn?

python run.py bench study/calibration prints the tables in docs/measurements.md.
"""

import math

import numpy as np
from scipy import stats

from mcteach.estimate import Estimate
from mcteach.study.measures import performance, quantile, relative_precision

STUDIES = 1000


def cell(results: list[Estimate], truth: float) -> str:
    """The per cent that cover, and in brackets the per cent that warn."""
    covered = np.mean([low <= truth <= high for low, high in (r.interval() for r in results)])
    return f"{100 * covered:.0f} ({100 * np.mean([not r.reliable for r in results]):.0f})"


def main() -> None:
    rng = np.random.default_rng(1)
    truths = {"bias": 0, "empirical_se": 1, "mse": 1, "model_se": 1, "relative_error": 0}
    print("| Estimates | n |", " | ".join(truths), "| relative_precision |")
    for name, dist in {"normal": stats.norm(), "t, 5 df": stats.t(5, scale=math.sqrt(0.6))}.items():
        for n in (100, 1000):
            x, noise = dist.rvs((2, STUDIES, n), random_state=rng)
            se = np.sqrt(rng.chisquare(10, x.shape) / 10)
            studies = [performance(*pair, 0) for pair in zip(x, se, strict=True)]
            cells = [cell([study[key] for study in studies], truths[key]) for key in truths]
            gains = [relative_precision(a, a + b) for a, b in zip(x, noise, strict=True)]
            print(f"| {name} | {n:,} |", " | ".join([*cells, cell(gains, 100)]), "|")

    cases = [(100, 0.5), (100, 0.9), (1000, 0.5), (1000, 0.99), (5000, 0.975)]
    print("\n| Values |", " | ".join(f"n = {n:,}, q = {q}" for n, q in cases), "|")
    for dist in (stats.norm, stats.expon, stats.cauchy):
        cells = [
            cell(
                [quantile(x, q) for x in dist.rvs(size=(STUDIES, n), random_state=rng)], dist.ppf(q)
            )
            for n, q in cases
        ]
        print(f"| {dist.name} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
