import numpy as np
from scipy import special, stats


def period_by_a_race(a, c, m, seed):
    slow, fast, power, length = seed, (a * seed + c) % m, 1, 1
    while slow != fast:
        if power == length:
            slow, power, length = fast, 2 * power, 0
        fast, length = (a * fast + c) % m, length + 1
    return length


def period_from_a_list(a, c, m, seed):
    states = [seed]
    for _ in range(2 * m):
        states.append((a * states[-1] + c) % m)
    return states[m + 1 :].index(states[m]) + 1


def rolls_by_division(words, m, k):
    return [word // (m // k) for word in words if word // (m // k) < k]


def rolls_without_the_lowest(words, m, k):
    return words[words >= m % k] % k


def ring_by_rejection(inner, outer, n, rng):
    points = rng.uniform(-outer, outer, (4 * n + 200, 2))
    r = np.hypot(*points.T)
    return points[(inner < r) & (r < outer)][:n]


def ring_by_normals(inner, outer, n, rng):
    z = rng.normal(size=(n, 2))
    return z * np.sqrt(rng.uniform(inner**2, outer**2, n) / np.sum(z**2, axis=1))[:, None]


def lifetimes_by_scipy(means, corr, n, rng):
    x = rng.multivariate_normal(0 * means, corr, n)
    return stats.expon.ppf(special.ndtr(x), scale=means)


def lifetimes_mirrored(means, corr, n, rng):
    x = np.linalg.cholesky(corr) @ rng.normal(size=(len(means), n))
    return -special.log_ndtr(x.T) * means


RIGHT = {
    "12.1": [period_by_a_race, period_from_a_list],
    "12.2": [rolls_by_division, rolls_without_the_lowest],
    "12.3": [ring_by_rejection, ring_by_normals],
    "12.4": [lifetimes_by_scipy, lifetimes_mirrored],
}

RADIUS = "np.sqrt(inner**2 + (outer**2 - inner**2) * rng.random(n))"
WRONG = {
    "12.1": [
        (" - first_seen[x]", "", "lead into the cycle"),
        (" - first_seen[x]", " - first_seen[x] + 1", "twice"),
        (lambda a, c, m, seed: m, "only the most"),
    ],
    "12.2": [
        (lambda words, m, k: words * k // m, "keep every word"),
        ("words < m", "words <= m", "last one kept"),
        ("m - m % k", "k", "as few as possible"),
        ("kept % k", "np.sort(kept % k)", "stay in order"),
        ("kept % k", "kept % k + 1", "not whole numbers from 0"),
    ],
    "12.3": [
        (RADIUS, "rng.uniform(inner, outer, n)", "uniform distance"),
        (RADIUS, "inner + (outer - inner) * np.sqrt(rng.random(n))", "Stretching"),
        ("2 * np.pi", "np.pi", "half a turn"),
        ("np.pi * rng.random(n)", "np.pi * (r**2 - inner**2) / (outer**2 - inner**2)", "its own"),
    ],
    "12.4": [
        ("(corr).T", "(corr)", "wrong triangle"),
        ("np.linalg.cholesky(corr).T", "corr", "not by the matrix itself"),
        ("sf(x)", "sf(z)", "independent"),
        ("-means *", "-1 / means *", "as a rate"),
    ],
}

HARMLESS = {
    "12.4": {"The normals are symmetric about zero.": ["stats.norm.sf(x) -> stats.norm.cdf(x)"]}
}
