import numpy as np


def by_sorting_in_a_loop(n, rng):
    lengths = []
    for _ in range(n):
        a, b = sorted([rng.random(), rng.random()])
        lengths.append(min(a, b - a, 1 - b))
    return np.mean(lengths), np.std(lengths) / n**0.5


def by_dirichlet(n, rng):
    shortest = rng.dirichlet([1, 1, 1], n).min(axis=1)
    return [shortest.mean(), np.sqrt(shortest.var() / n)]


RIGHT = {"0.1": [by_sorting_in_a_loop, by_dirichlet]}
WRONG = {
    "0.1": [
        ("pieces.min(axis=1)", "pieces.max(axis=1)", "longest piece"),
        ("pieces.min(axis=1)", "pieces.min(axis=0)", "axis=1"),
        ("pieces.min(axis=1)", "pieces", "all the pieces"),
        (" / np.sqrt(n)", "", "√n too large"),
        ("np.sqrt(n)", "n", "√n too small"),
        ("rng.random", "np.random.default_rng(1).random", "whatever the seed"),
        ("rng.random", "np.random.default_rng().random", "same seed"),
        ("    cuts =", "    n = 150\n    cuts =", "number of draws"),
    ]
}
