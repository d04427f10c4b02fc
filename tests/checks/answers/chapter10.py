import numpy as np
from scipy import stats

import mcteach as mc


def reflected_as_text(base, n):
    digits = [np.base_repr(i, base) for i in range(n)]
    return [int(text[::-1], base) / base ** len(text) for text in digits]


def reflected_by_recursion(base, n):
    points = [0.0]
    for i in range(1, n):
        points.append((i % base + points[i // base]) / base)
    return np.array(points)


def shifted_at_once(f, points, n, rng):
    moved = np.mod(points + rng.random((n, 1, points.shape[1])), 1)
    means = f(moved.reshape(-1, points.shape[1])).reshape(n, -1).mean(axis=1)
    return mc.Estimate(means.mean(), stats.sem(means), n)


def shifted_backwards(f, points, n, rng):
    means = []
    for shift in rng.uniform(size=(n, points.shape[1])):
        u = points - shift
        means.append(np.mean(f(u + (u < 0))))
    return np.mean(means), np.sqrt(np.var(means) / (n - 1))


def bridge_by_halving(z):
    w = np.zeros((len(z), 5))
    w[:, 4] = z[:, 0]
    for column, (at, reach) in enumerate([(2, 2), (1, 1), (3, 1)], start=1):
        w[:, at] = (w[:, at - reach] + w[:, at + reach]) / 2 + (reach / 8) ** 0.5 * z[:, column]
    return w[:, 1:]


def bridge_by_cholesky(z):
    times = np.array([1, 0.5, 0.25, 0.75])
    return (z @ np.linalg.cholesky(np.minimum.outer(times, times)).T)[:, np.argsort(times)]


RIGHT = {
    "10.1": [reflected_as_text, reflected_by_recursion],
    "10.2": [shifted_at_once, shifted_backwards],
    "10.3": [
        lambda sizes, e: stats.linregress(np.log2(sizes), np.log2((e * e).mean(0))).slope / 2,
        lambda sizes, e: np.polyfit(np.log10(sizes), np.log10(np.linalg.norm(e, axis=0)), 1)[0],
    ],
    "10.4": [bridge_by_halving, bridge_by_cholesky],
}
WRONG = {
    "10.1": [
        ("np.arange(n)", "np.arange(1, n + 1)", "Start with i = 0"),
        ("np.zeros(n), 1 / base", "np.zeros(n), 0.5", "not 1/2"),
        ("place / base", "place / 2", "every 2"),
        ("while i.any()", "for _ in range(10)", "point 1024"),
        ("while i.any()", "for _ in range(int(np.log(n - 1) / np.log(base)) + 1)", "point 243"),
        (lambda base, n: stats.qmc.Halton(2, scramble=False).random(n)[:, 1], "yourself"),
    ],
    "10.2": [
        ("rng.random(d)", "rng.random()", "shift of its own"),
        ("[f(design).mean() for design in moved]", "f(np.array(moved))", "f takes one design"),
        (" % 1", "", "Wrap them round"),
        ("rng.random(d)", "rng.random(points.shape)", "same shift"),
        (" / np.sqrt(shifts)", "", "√n too large"),
        ("np.sqrt(shifts)", "np.sqrt(shifts * len(points))", "number of shifts"),
        ("range(shifts)", "range(2 * shifts)", "fresh shift"),
        ("rng.random(d)", "rng.random(d) / 2", "design of one point"),
        ("means.mean()", "mc.mean(means).value", "yourself"),
    ],
    "10.3": [
        ("np.sqrt(", "(", "take the root"),
        ("np.mean(errors**2, axis=0)", "np.mean(errors, axis=0) ** 2", "Square before"),
        ("np.mean(errors**2, axis=0)", "np.var(errors, axis=0)", "leaves out bias"),
        ("np.log(sizes), np.log(rmse)", "np.log(sizes)[::6], np.log(rmse)[::6]", "two ends"),
        ("return slope", "return -abs(slope)", "Keep the sign"),
    ],
    "10.4": [
        ("np.sqrt(", "(", "not by the variance"),
        ("1 / 8", "1 / 4", "Δ is 1/2"),
        ("[early, middle, late, end]", "[end, middle, early, late]", "time order"),
        ("(middle + end) / 2", "end / 2", "two neighbours"),
        ("z[:, 3]", "z[:, 2]", "each column of z once"),
        ("end = z[:, 0]", "end, z = z[:, 0], z[:, [0, 1, 3, 2]]", "other roles"),
    ],
}
HARMLESS = {
    "10.2": {
        "A shift backwards is as uniform as one forwards.": [
            "points + rng.random(d) -> points - rng.random(d)"
        ],
        "Either divisor of the SD is accepted.": ["means.std(ddof=1) -> means.std(ddof=0)"],
    },
    "10.3": {
        "A constant factor moves the intercept, and not the slope.": [
            "np.mean(errors ** 2, axis=0) -> np.sum(errors ** 2, axis=0)"
        ]
    },
    "10.4": {
        "A normal is symmetric, so the walk has the same law.": [
            f"{mean} + {noise} -> {mean} - {noise}"
            for mean, noise in [
                ("end / 2", "np.sqrt(1 / 4) * z[:, 1]"),
                ("middle / 2", "np.sqrt(1 / 8) * z[:, 2]"),
                ("(middle + end) / 2", "np.sqrt(1 / 8) * z[:, 3]"),
            ]
        ]
    },
}
