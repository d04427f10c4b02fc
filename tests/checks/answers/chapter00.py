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


def formula_with_noise(n, rng):
    mcse = np.sqrt(1 / 162 / n)
    return rng.normal(1 / 9, mcse), mcse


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
        ("    cuts =", "    n = n // 2\n    cuts =", "all n sticks"),
        ("    cuts =", "    n = 2 * n\n    cuts =", "n sticks, and no more"),
        ("shortest.mean()", "np.median(shortest)", "median"),
        ("shortest.mean()", "shortest.sum() / (n - 1)", "not by n − 1"),
        ("mcse = shortest", "mcse = 0.8 * shortest", "times what it should be"),
        (formula_with_noise, "the exercise is to simulate"),
    ]
}
HARMLESS = {
    "0.1": {
        "The divisor n changes the MCSE by under 1% for 100 sticks.": [
            "shortest.std(ddof=1) -> shortest.std(ddof=0)"
        ]
    }
}
