"""A short cut for statistics that depend only on the sum of the values labelled x."""

import math

import numpy as np

from mcteach._core.inputs import Floats
from mcteach._core.resources import batch_sizes
from mcteach.permutation.design import Design


def all_sums(scores: Floats, design: Design) -> Floats:
    """The sum of x's scores in the mixed strata, for every relabelling."""
    sums = np.zeros(1)
    for members, m in design.mixed:
        sums = np.add.outer(_subset_sums(scores[members], m), sums).ravel()
    return sums


def _subset_sums(scores: Floats, m: int) -> Floats:
    spare = len(scores) - m
    if m > spare:
        return scores.sum() - _subset_sums(scores, spare)
    # A subset of k that ends at item i is a subset of k − 1 earlier items, plus item i.
    sums = scores[: spare + 1]
    for k in range(2, m + 1):
        ends = range(k - 1, spare + k)
        sums = np.concatenate([sums[: math.comb(i, k - 1)] + scores[i] for i in ends])
    return sums


def sampled_sums(scores: Floats, design: Design, n: int, rng: np.random.Generator) -> Floats:
    """The same sum for n random relabellings, all built together, one item at a time."""
    batches = []
    for rows in batch_sizes(n):
        sums = np.zeros(rows)
        for members, m in design.mixed:
            kind = np.min_scalar_type(max(len(members), 256))  # narrow integers are quicker
            needed = np.full(rows, m, kind)
            for left, score in zip(range(len(members), 0, -1), scores[members], strict=True):
                taken = rng.integers(left, size=rows, dtype=kind) < needed  # chance needed / left
                needed -= taken
                sums += score * taken
        batches.append(sums)
    return np.concatenate(batches)
