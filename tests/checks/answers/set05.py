from itertools import combinations_with_replacement
from math import gamma

import numpy as np
from scipy import integrate, special, stats


def allocation_by_spending(p, sd, cost, budget):
    money = p * sd * cost**0.5
    return budget * money / money.sum() / cost


def allocation_as_a_list(p, sd, cost, budget):
    total = sum(a * s * c**0.5 for a, s, c in zip(p, sd, cost, strict=True))
    return [budget * a * s / c**0.5 / total for a, s, c in zip(p, sd, cost, strict=True)]


def correlation_by_gammas(a):
    return (gamma(a + 2) ** 2 / gamma(2 * a + 2) - 1) * (2 * a + 1) / a**2


def correlation_by_quadrature(a):
    product = integrate.quad(lambda u: (u * (1 - u)) ** a, 0, 1, epsabs=1e-12)[0]
    return (product - (a + 1) ** -2) / stats.beta(1, 1).expect(lambda u: (u**a - 1 / (a + 1)) ** 2)


def waits(gaps, times, servers):
    """By the work that each server has left."""
    left, total = np.zeros((len(gaps), servers)), 0
    for gap, time in zip(gaps.T, times.T, strict=True):
        left = np.maximum(left - gap[:, None], 0)
        total = total + left.min(axis=1)
        left[np.arange(len(gaps)), left.argmin(axis=1)] += time
    return total / gaps.shape[1]


def queue_by_one_seed(gap, customers, old, new, days, rng):
    seed, results = rng.integers(2**31), []
    for servers, service in (old, new):
        own = np.random.default_rng(seed)
        times = [own.exponential(mean, (days, customers)) for mean in (gap, service)]
        results.append(waits(*times, servers))
    return np.mean(results[0] - results[1]), stats.sem(results[0] - results[1])


def queue_by_inversion(gap, customers, old, new, days, rng):
    a, b = -np.log(rng.random((2, days, customers)))
    saved = waits(gap * a, old[1] * b, old[0]) - waits(gap * a, new[1] * b, new[0])
    return saved.mean(), saved.std() / days**0.5


def controls_from_raw_moments(x, y, low, high):
    mean, d = (low + high) / 2, len(low)
    second = np.outer(mean, mean) + np.diag((high - low) ** 2 / 12)
    pairs = combinations_with_replacement(range(d), 2)
    g = np.column_stack([x - mean, *(x[:, j] * x[:, k] - second[j, k] for j, k in pairs)])
    terms = y - g @ np.linalg.solve(np.cov(g.T), (g - g.mean(axis=0)).T @ y / (len(y) - 1))
    return terms.mean(), terms.std(ddof=g.shape[1] + 1) / len(y) ** 0.5


def control_from_a_power_law(x, y, low, high):
    a = np.linalg.lstsq(np.c_[np.log(x), np.ones(len(y))], np.log(y))[0][:-1]
    known = np.prod((high ** (a + 1) - low ** (a + 1)) / (a + 1) / (high - low))
    g = np.prod(x**a, axis=1) - known
    terms = y - np.cov(y, g)[0, 1] / g.var(ddof=1) * g
    return terms.mean(), terms.std(ddof=len(a) + 2) / len(y) ** 0.5


def hypercubes(count):
    def answer(recharge, dry, depth, n, rng):
        size, means = n // count, []
        for _ in range(count):
            cells = rng.permuted(np.tile(np.arange(size), (len(dry), 1)), axis=1).T
            u = (cells + rng.random(cells.shape)) / size
            means.append(recharge(np.where(u < 1 - dry, -depth * np.log(u / (1 - dry)), 0)).mean())
        return np.mean(means), np.std(means, ddof=1) / count**0.5

    return answer


def defaults_by_scipy(loans, p, rho, k, n, rng):
    chance = special.ndtr(rng.normal(special.ndtri(p), rho**0.5, n) / (1 - rho) ** 0.5)
    terms = 1 - stats.binom.cdf(k - 1, loans, chance)
    return terms.mean(), terms.std() / n**0.5


def defaults_in_pairs(loans, p, rho, k, n, rng):
    z = rng.normal(size=n // 2) * [[1], [-1]]
    chance = special.ndtr((special.ndtri(p) + rho**0.5 * z) / (1 - rho) ** 0.5)
    pairs = special.betainc(k, loans - k + 1, chance).mean(axis=0)
    return pairs.mean(), pairs.std(ddof=1) / len(pairs) ** 0.5


RIGHT = {
    "P5.1": [allocation_by_spending, allocation_as_a_list],
    "P5.2": [correlation_by_gammas, correlation_by_quadrature],
    "P5.3": [queue_by_one_seed, queue_by_inversion],
    "P5.4": [controls_from_raw_moments, control_from_a_power_law],
    "P5.5": [hypercubes(4), hypercubes(5)],
    "P5.6": [defaults_by_scipy, defaults_in_pairs],
}

WRONG = {
    "P5.1": [
        (" / np.sqrt(cost)", "", "ignores the costs"),
        ("np.sqrt(cost)", "cost", "power of c"),
        ("p * sd", "p * sd**2", "variances where"),
        ("cost * shares", "shares", "add up to the budget"),
    ],
    "P5.2": [
        (" / (1 / (2 * a + 1) - mean**2)", "", "That is the covariance"),
        ("a + 1) - mean**2) /", "a + 1)) /", "Subtract the product"),
        ("(2 * a + 1) - mean**2", "(2 * a + 1)", "mean square"),
    ],
    "P5.3": [
        ("service * work", "rng.exponential(service, work.shape)", "same work"),
        ("start - arrival", "start + duration - arrival", "service itself"),
        ("np.sqrt(days)", "np.sqrt(days * customers)", "one independent term a day"),
        ("total / customers", "total / (customers - 1)", "first customer"),
        ("    arrivals = ", "    days *= 2\n    arrivals = ", "more draws"),
    ],
    "P5.4": [
        (", *products", "", "changes the effect of another"),
        ("t**2 - 1 / 3", "t**2", "exact value"),
        ("residuals.std", "y.std", "crude MCSE"),
    ],
    "P5.5": [
        (
            "np.maximum(np.log((1 - dry) / (1 - u)), 0)",
            "-np.log(u) * (rng.random(u.shape) > dry)",
            "wet or dry",
        ),
        ("rng.random(cells.shape)", "0.5", "same rainfalls"),
        ("np.maximum(np.log((1 - dry) / (1 - u)), 0)", "-np.log(1 - u) * (u > dry)", "Rescale it"),
        ("(1 - dry)", "dry", "chance of no rain"),
        ("n // designs", "n // 5", "budget"),
        (
            "means.std(ddof=1) / np.sqrt(designs)",
            "means.std(ddof=1) / np.sqrt(n)",
            "times what it should be",
        ),
    ],
    "P5.6": [
        ("k - 1, loans", "k, loans", "Include k itself"),
        (" / np.sqrt(1 - rho)", "", "own luck"),
        ("special.bdtrc(k - 1, loans, chance)", "rng.binomial(loans, chance) >= k", "crude SD"),
        ("terms.std(ddof=1)", "np.sqrt(terms.mean() * (1 - terms.mean()))", "count of hits"),
    ],
}

HARMLESS = {
    "P5.3": {
        "The two arrays have the same length.": ["strict=True -> strict=False"],
        "The arrivals are common to both plans, and cancel.": [
            "start - arrival -> start + arrival"
        ],
        "With 60 days, the MCSE moves by under 1%.": ["saved.std(ddof=1) -> saved.std(ddof=0)"],
    },
    "P5.4": {
        "The MCSE moves by 1.3%.": [
            "residuals.std(ddof=len(coefficients)) -> residuals.std(ddof=0)"
        ]
    },
    "P5.5": {
        "The number of designs is the student's choice.": ["designs = 10 -> designs = 11"],
        "With ten designs, the MCSE is 5% small.": ["means.std(ddof=1) -> means.std(ddof=0)"],
    },
    "P5.6": {
        "Z and −Z have the same distribution.": [
            "special.ndtri(p) - np.sqrt(rho) * z -> special.ndtri(p) + np.sqrt(rho) * z"
        ],
        "With 100 terms, the MCSE moves by 0.5%.": ["terms.std(ddof=1) -> terms.std(ddof=0)"],
    },
}
