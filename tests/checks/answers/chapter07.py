import itertools
import math

import numpy as np


def by_random_keys(x, y, n, rng):
    pooled = np.r_[x, y] - np.mean(np.r_[x, y])
    sums = pooled[np.argsort(rng.random((n, pooled.size)))[:, : len(x)]].sum(axis=1)
    b = np.count_nonzero(np.abs(sums) > abs(pooled[: len(x)].sum()) - 1e-8)
    return (b + 1) / (n + 1), math.sqrt(b * (n - b) / n) / (n + 1)


def by_shuffling_labels(x, y, n, rng):
    pooled = np.concatenate([x, y])
    first = np.arange(len(pooled)) < len(x)
    gaps = []
    for _ in range(n + 1):
        gaps.append(round(abs(pooled[first].mean() - pooled[~first].mean()), 8))
        rng.shuffle(first)
    extreme = np.array(gaps) >= gaps[0]
    return extreme.mean(), extreme.std() / math.sqrt(n)


def paired_in_whole_tenths(x, y):
    gaps = [round(10 * gap) for gap in x - y]
    return np.mean([sum(c) >= sum(gaps) for c in itertools.product(*[(g, -g) for g in gaps])])


def paired_by_doubling(x, y):
    swapped = np.zeros(1)
    for gap in x - y:
        swapped = np.r_[swapped, swapped + gap]
    return np.mean(swapped < 0.01)


RIGHT = {
    "7.1": [
        lambda p, alpha: math.ceil((math.sqrt(p - p * p) / (abs(alpha - p) / 3)) ** 2),
        lambda p, a: next(
            n for n in itertools.count(1) if 3 * (p * (1 - p) / n) ** 0.5 <= abs(p - a)
        ),
    ],
    "7.2": [by_random_keys, by_shuffling_labels],
    "7.3": [paired_in_whole_tenths, paired_by_doubling],
    "7.4": [by_shuffling_labels, lambda x, y, n, rng: by_random_keys(x.sum(1), y.sum(1), n, rng)],
}
WRONG = {
    "7.1": [
        ("9 * ", "3 * ", "squared too"),
        ("np.ceil", "np.floor", "round up"),
        ("9 * ", "", "one MCSE apart"),
        ("p * (1 - p)", "alpha * (1 - alpha)", "not on α"),
    ],
    "7.2": [
        ("(b + 1) / (n + 1)", "b / n", "That is b/n"),
        (">= observed - 1e-9", "> observed", "Ties count"),
        (" - 1e-9", "", "lose ties to rounding"),
        ("gap = abs(", "gap = (", "one tail"),
        ("observed = abs(", "observed = (", "observed difference negative"),
    ],
    "7.3": [
        (" - 1e-9", "", "lost to rounding"),
        (">= np.mean(x - y) - 1e-9", "> np.mean(x - y)", "Ties count"),
        ("null >=", "np.abs(null) >=", "two-sided"),
        ("return p", "return (p * len(null) + 1) / (len(null) + 1)", "add no 1"),
    ],
    "7.4": [
        (
            "    cages = ",
            "    x, y = x.reshape(-1, 1), y.reshape(-1, 1)\n    cages = ",
            "single mice",
        ),
        ("np.abs(null)", "null", "one tail"),
        (" + 1) / (n + 1)", ") / n", "That is b/n"),
    ],
}
