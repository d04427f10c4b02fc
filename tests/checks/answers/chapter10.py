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
    return mc.mean(f(moved.reshape(-1, points.shape[1])).reshape(n, -1).mean(axis=1))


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
    ],
    "10.2": [
        ("rng.random(d)", "rng.random()", "shift of its own"),
        ("[f(design).mean() for design in moved]", "f(np.array(moved))", "f takes one design"),
        (" % 1", "", "Wrap them round"),
        ("rng.random(d)", "rng.random(points.shape)", "same shift"),
        (" / np.sqrt(shifts)", "", "√n too large"),
        ("np.sqrt(shifts)", "np.sqrt(shifts * len(points))", "number of shifts"),
    ],
    "10.3": [
        ("np.sqrt(", "(", "take the root"),
        ("np.mean(errors**2, axis=0)", "np.mean(errors, axis=0) ** 2", "Square before"),
        ("np.mean(errors**2, axis=0)", "np.var(errors, axis=0)", "leaves out bias"),
    ],
    "10.4": [
        ("np.sqrt(", "(", "not by the variance"),
        ("1 / 8", "1 / 4", "Δ is 1/2"),
        ("[early, middle, late, end]", "[end, middle, early, late]", "time order"),
        ("(middle + end) / 2", "end / 2", "two neighbours"),
        ("z[:, 3]", "z[:, 2]", "each column of z once"),
    ],
}
