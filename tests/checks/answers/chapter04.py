import math

import numpy as np
from scipy import optimize, stats

import mcteach as mc


def posterior_one_at_a_time(a, b, n, rng):
    M, draws = a**a * b**b / (a + b) ** (a + b), []
    while len(draws) < n:
        x = rng.random()
        if rng.random() * M < x**a * (1 - x) ** b:
            draws.append(x)
    return draws, M


def posterior_in_logs(a, b, n, rng):
    def minus_log(x):
        return -a * np.log(x) - b * np.log1p(-x)

    lowest = optimize.minimize_scalar(minus_log, bounds=(0, 1)).fun
    x = rng.random(10 * n + 200)
    return x[rng.exponential(size=x.size) > minus_log(x) - lowest][:n], np.exp(-lowest)


def rate_on_a_grid(gamma):
    rates = gamma + np.linspace(0.001, 2, 2000)
    return rates[np.argmax(rates * np.exp(rates * gamma - rates**2 / 2))]


def tail_with_another_rate(gamma, n, rng):
    draws = []
    while len(draws) < n:
        x = gamma - math.log(1 - rng.random()) / (gamma + 0.5)
        if 2 * rng.exponential() > (x - gamma - 0.5) ** 2:
            draws.append(x)
    return draws


def tail_with_frozen_distributions(gamma, n, rng):
    rate, kept = (gamma + math.hypot(gamma, 2)) / 2, []
    q = stats.expon(gamma, 1 / rate)
    while len(kept) < n:
        x = q.rvs(n, random_state=rng)
        ratio = stats.norm.pdf(x) / q.pdf(x) / (stats.norm.pdf(rate) / q.pdf(rate))
        kept.extend(x[stats.uniform.rvs(size=n, random_state=rng) < ratio])
    return kept[:n]


def posterior_by_the_package(a, b, n, rng):
    draws = mc.rejection_sample(stats.beta(a + 1, b + 1), stats.uniform(), n, rng=rng).samples
    return draws, a**a * b**b / (a + b) ** (a + b)


RIGHT = {
    "4.1": [
        lambda shape, scale, n, rng: scale * rng.exponential(size=n) ** (1 / shape),
        lambda k, s, n, rng: [s * math.pow(-math.log(rng.random()), 1 / k) for _ in range(n)],
    ],
    "4.2": [posterior_one_at_a_time, posterior_in_logs],
    "4.3": [rate_on_a_grid, lambda gamma: max(np.roots([1, -gamma, -1]))],
    "4.4": [tail_with_another_rate, tail_with_frozen_distributions],
}
WRONG = {
    "4.1": [
        ("(1 / shape)", "shape", "1/shape"),
        ("scale * (", "1 / scale * (", "multiply by scale"),
        ("scale * (-np", "(-scale * np", "outside the power"),
        ("rng.random(n)", "rng.random()", "shape (50,)"),
        ("rng.random(n)", "np.random.default_rng(0).random(n)", "whatever the seed"),
        ("(1 / shape)", "(1.04 / shape)", "too wide to be chance"),
        ("rng.random(n)", "np.clip(rng.random(n), 0, 0.998)", "99.9% point"),
        ("rng.random(n)", "np.sort(rng.random(n))", "correlated with the next"),
        ("rng.random(n)", "(rng.permutation(n) + rng.random(n)) / n", "evenly balanced"),
        (lambda k, s, n, rng: s * rng.weibull(k, n), "`rng.weibull`"),
        (lambda k, s, n, rng: stats.weibull_min(k, 0, s).rvs(n, rng), "`stats.weibull_min`"),
    ],
    "4.2": [
        ("mode**a * (1 - mode) ** b", "mode", "its height"),
        ("a / (a + b)", "(a + 1) / (a + b + 2)", "at the mean"),
        (" <= x**a", " > x**a", "above the curve"),
        ("M * rng.random(n)", "M * x", "fresh uniform"),
        ("kept[:n]", "kept", "should have shape"),
        ("M * rng.random(n)", "0.85 * M * rng.random(n)", "too wide to be chance"),
        ("a / (a + b)", "round(a / (a + b), 2)", "close, but too low"),
        ("kept[:n]", "stats.beta.rvs(a + 1, b + 1, size=n, random_state=rng)", "`rng.beta`"),
        (posterior_by_the_package, "`mc.rejection_sample`"),
    ],
    "4.3": [
        ("return rate", "return 1 / rate", "Return the rate"),
        ("return rate", "return gamma", "factor 1/λ"),
        ("gamma + np", "gamma - np", "other root"),
    ],
    "4.4": [
        ("1 / rate, n", "rate, n", "takes the mean"),
        ("x[accept]", "x", "none is rejected"),
        ("(x - rate) ** 2", "x**2", "not by the target"),
        ("x = gamma + ", "x = ", "start at γ"),
        ("x[accept]", "x * accept", "values repeat"),
        ("(x - rate) ** 2", "(x - gamma) ** 2", "peaks at x = λ"),
        ("** 2) / 2)", "** 2))", "factor of 1/2"),
        (lambda g, n, rng: stats.norm.isf(rng.random(n) * stats.norm.sf(g)), "accept or reject"),
    ],
}
TIE = "A tie has probability zero."
SPARE = "At worst one more batch is drawn, and thrown away."
HARMLESS = {
    "4.2": {
        SPARE: ["len(kept) < n -> len(kept) <= n"],
        TIE: [
            "M * rng.random(n) <= x ** a * (1 - x) ** b -> "
            "M * rng.random(n) < x ** a * (1 - x) ** b"
        ],
    },
    "4.4": {
        SPARE: ["len(kept) < n -> len(kept) <= n"],
        TIE: [
            "rng.random(n) <= np.exp(-(x - rate) ** 2 / 2) -> "
            "rng.random(n) < np.exp(-(x - rate) ** 2 / 2)"
        ],
        "Any positive rate gives exact draws, if more slowly. Exercise 4.3 checks the rate.": [
            "gamma ** 2 -> gamma * 2",
            "gamma ** 2 + 4 -> gamma ** 2 + 5",
            "(gamma + np.sqrt(gamma ** 2 + 4)) / 2 -> (gamma + np.sqrt(gamma ** 2 + 4)) / 3",
        ],
    },
}
