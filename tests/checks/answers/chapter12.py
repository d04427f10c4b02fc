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


def lifetimes_by_regression(means, corr, n, rng):
    first = stats.truncexpon.rvs(1 / means[0], scale=means[0], size=n, random_state=rng)
    slopes = corr[0, 1:]
    x = rng.multivariate_normal(0 * slopes, corr[1:, 1:] - np.outer(slopes, slopes), n)
    x += np.outer(special.ndtri(stats.expon.cdf(first, scale=means[0])), slopes)
    return np.column_stack([first, stats.expon.ppf(special.ndtr(x), scale=means[1:])])


def lifetimes_mirrored(means, corr, n, rng):
    z = rng.normal(size=(len(means), n))
    z[0] = special.ndtri(rng.uniform(np.exp(-1 / means[0]), 1, n))
    return -special.log_ndtr(np.linalg.cholesky(corr) @ z).T * means


def lifetimes_by_forgetting(means, corr, n, rng):
    z = rng.normal(size=(n, len(means)))
    z[:, 0] = special.ndtri(1 - np.exp(-(rng.exponential(means[0], n) % 1) / means[0]))
    return (-np.log(1 - special.ndtr(z @ np.linalg.cholesky(corr).T)) * means).tolist()


def lifetimes_one_by_one(means, corr, n, rng):
    assert n <= 10_000  # more would bring a loop over `stats.norm` near to the limit for one call
    factor, returned = np.linalg.cholesky(corr), 1 - np.exp(-1 / means[0])
    z = [
        [special.ndtri(returned * rng.random()), *rng.normal(size=len(means) - 1)] for _ in range(n)
    ]
    return [-means * special.log_ndtr(-factor @ row) for row in z]


def lifetimes_of_any_machine(means, corr, n, rng):
    u = stats.norm.cdf(rng.normal(size=(n, len(means))) @ np.linalg.cholesky(corr).T)
    return -means * np.log(1 - u)


def lifetimes_sifted(means, corr, n, rng):
    times = lifetimes_of_any_machine(means, corr, n, rng)
    return times[times[:, 0] < 1]


def lifetimes_capped(means, corr, n, rng):
    times = lifetimes_of_any_machine(means, corr, n, rng)
    times[:, 0] = np.minimum(times[:, 0], 1)
    return times


def lifetimes_overwritten(means, corr, n, rng):
    times = lifetimes_of_any_machine(means, corr, n, rng)
    times[:, 0] = stats.truncexpon.rvs(1 / means[0], scale=means[0], size=n, random_state=rng)
    return times


RIGHT = {
    "12.1": [period_by_a_race, period_from_a_list],
    "12.2": [rolls_by_division, rolls_without_the_lowest],
    "12.3": [ring_by_rejection, ring_by_normals],
    "12.4": [
        lifetimes_by_regression,
        lifetimes_mirrored,
        lifetimes_by_forgetting,
        lifetimes_one_by_one,
    ],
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
        (lifetimes_of_any_machine, "returned or not"),
        (lifetimes_capped, "exactly an hour"),
        (lifetimes_overwritten, "know nothing"),
        ("returned * rng.random(n)", "rng.uniform(returned, 1, n)", "other tail"),
        ("returned * rng.random(n)", "1 - np.exp(-rng.random(n) / means[0])", "evenly spread"),
        (lifetimes_sifted, "draws that you keep"),
        ("1 - np.exp(-1 / means[0])", "1 / means[0]", "is F(1)"),
        ("sf(x)", "cdf(x)", "a long one through"),
        ("-means * np.log", "-1 / means * np.log", "divide by the mean"),
        ("-means * np.log", "-np.log", "Multiply each lifetime"),
        ("-means * np.log", "-means[0] * np.log", "its own mean"),
        ("(corr).T", "(corr)", "wrong triangle"),
        ("np.linalg.cholesky(corr).T", "corr", "`corr` itself"),
        ("sf(x)", "sf(z)", "independent"),
        ("    z = rng", "    means = 1 / means\n    z = rng", "as a rate"),
        ("    return -", "    x[:, 1:] *= -1\n    return -", "opposite way"),
        (
            "    return -",
            "    x[:, 1:] = z[:, :1] * corr[0, 1:]\n"
            "    x[:, 1:] += z[:, 1:] @ np.linalg.cholesky(corr[1:, 1:]).T\n"
            "    return -",
            "narrows the spread",
        ),
        (
            "np.linalg.cholesky(corr).T",
            "np.vstack([corr[0], np.diag(np.sqrt(1 - corr[0] ** 2))[1:]])",
            "on each other too",
        ),
    ],
}
