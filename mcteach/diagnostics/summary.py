"""What an estimate and its verdict need to know of a stream of numbers, in bounded memory."""

import math

import numpy as np

from mcteach._core.inputs import Floats
from mcteach._core.resources import BATCH

KEPT = 1001  # values at each end: a Pareto tail of up to 1,000, and its cutoff


class Summary:
    """The count, mean and spread of all the values added, with the largest and smallest few."""

    def __init__(self, values: Floats | None = None) -> None:
        self.n = 0
        self.mean = 0.0
        self.spread = 0.0  # √(Σ(x − mean)² / n); its square could overflow or underflow
        self.largest = self.smallest = np.empty(0)  # each in rising order
        if values is not None:
            self.add(values)

    @property
    def mcse(self) -> float:
        """s / √n, where the sample variance s² has divisor n − 1."""
        return self.spread / math.sqrt(self.n - 1) if self.n > 1 else math.nan

    def add(self, values: Floats) -> None:
        """Take in a vector of finite numbers."""
        for start in range(0, len(values), BATCH):
            batch = values[start : start + BATCH]
            self._merge(len(batch), *_mean_and_spread(batch))
            self._keep_extremes(batch)

    def _merge(self, n: int, mean: float, spread: float) -> None:
        # The variance of two groups together is the variance within plus the variance between.
        old, new = self.n / (self.n + n), n / (self.n + n)
        gap = mean - self.mean
        self.spread = math.hypot(
            math.sqrt(old) * self.spread, math.sqrt(new) * spread, math.sqrt(old * new) * gap
        )
        self.mean += new * gap
        self.n += n

    def _keep_extremes(self, batch: Floats) -> None:
        if len(self.largest) == KEPT:  # few newcomers will qualify, so sift them first
            high, low = batch[batch > self.largest[0]], batch[batch < self.smallest[-1]]
        else:
            ordered = np.sort(batch)
            high, low = ordered[-KEPT:], ordered[:KEPT]
        self.largest = np.sort(np.concatenate([self.largest, high]))[-KEPT:]
        self.smallest = np.sort(np.concatenate([self.smallest, low]))[:KEPT]


def _mean_and_spread(values: Floats) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    if low == high:
        return low, 0.0
    # Dividing by a power of two is exact, and keeps the squares of tiny or huge values in range.
    unit = 2.0 ** (math.frexp(max(-low, high))[1] - 1)
    scaled = values / unit
    mean = float(scaled.mean())
    scaled -= mean
    scaled *= scaled
    return mean * unit, math.sqrt(scaled.mean()) * unit
