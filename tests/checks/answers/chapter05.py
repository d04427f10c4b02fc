import numpy as np
from scipy import special, stats

import mcteach as mc


def control_by_regression(f, n, rng):
    u = rng.random(n)
    fit = stats.linregress(u - 0.5, f(u))
    return fit.intercept, fit.intercept_stderr


def control_with_known_variance(f, n, rng):
    g = rng.uniform(-0.5, 0.5, n)
    values = f(g + 0.5)
    terms = f(g + 0.5) - 12 * np.cov(values, g)[0, 1] * g  # the same points, evaluated again
    return mc.Estimate(terms.mean(), stats.sem(terms), n)


def control_with_known_mean_and_variance(f, n, rng):
    g = rng.random(n) - 0.5
    values = f(g + 0.5)
    terms = values - 12 * np.mean(values * g) * g
    return terms.mean(), stats.sem(terms)


def three_from_one_sample(n, rng):
    z = rng.standard_normal(n)
    return (z @ z) / n, np.mean(np.r_[z[: n // 2], -z[: n // 2]] ** 2), np.mean(abs(z) ** 2)


def three_by_loops(n, rng):
    return [sum(rng.normal() ** 2 for _ in range(count)) / count for count in (n, n // 2, n)]


def three_from_chi_squares(n, rng):
    return [rng.chisquare(count) / count for count in (n, n // 2, n)]


def both_by_counting(gamma, n, rng):
    z1, z2 = rng.normal(size=(2, n))
    s = (z1 + z2)[: n // 2]
    pairs, chances = np.mean([s > gamma, s < -gamma], axis=0), special.ndtr(z1 - gamma)
    return pairs.mean(), np.sqrt(2 * pairs.var() / n), chances.mean(), np.sqrt(chances.var() / n)


def both_by_uniforms(gamma, n, rng):
    u, edge = rng.random(n // 2), special.ndtr(gamma / np.sqrt(2))
    pairs = (1.0 * (u > edge) + (1 - u > edge)) / 2
    chances = special.erfc((gamma - rng.normal(size=n)) / np.sqrt(2)) / 2
    return [(terms.mean(), terms.std() / np.sqrt(terms.size)) for terms in (pairs, chances)]


def strata_by_rows(f, n, rng):
    edges = np.linspace(0, 1, n // 2 + 1)
    values = f(rng.uniform(edges[:-1], edges[1:], (2, n // 2)))
    return values.mean(), np.sqrt(values.var(axis=0, ddof=1).mean() / n)


def strata_by_loop(f, n, rng):
    total = variance = 0
    for k in range(n // 2):
        a, b = f(2 * (k + rng.random()) / n), f(2 * (k + rng.random()) / n)
        total, variance = total + a + b, variance + (a - b) ** 2
    return total / n, variance**0.5 / n


RIGHT = {
    "5.1": [
        control_by_regression,
        control_with_known_variance,
        control_with_known_mean_and_variance,
    ],
    "5.2": [three_from_one_sample, three_by_loops],
    "5.4": [both_by_counting, both_by_uniforms],
    "5.5": [strata_by_rows, strata_by_loop],
}
WRONG = {
    "5.1": [
        ("(u - 0.5)", "u", "not 0"),
        ("(u - 0.5)", "(u - u.mean())", "not the sample mean"),
        ("values - beta", "values + beta", "adding the correction"),
        ("np.cov(values, u)[0, 1] / u.var(ddof=1)", "1.69", "Cov[f, U]/Var[U]"),
        ("np.cov(values, u)", "np.cov(f(v := rng.random(n)), v)", "3,000 different points"),
        (
            "np.cov(values, u)[0, 1] / u.var(ddof=1)",
            "np.sign(np.cov(values, u)[0, 1]) * values.std() / u.std()",
            "uncorrelated with U",
        ),
        ("values - beta", "values - abs(beta)", "wrong sign"),
        ("terms.mean()", "mc.mean(terms).value", "`mc.mean`"),
        ("terms.std", "values.std", "crude MCSE"),
    ],
    "5.2": [
        ("size=n // 2", "size=n", "n/2 pairs"),
        ("(-z) ** 2", "-(z**2)", "before you square"),
        ("np.abs(rng.normal(size=n)) ** 2", "np.abs(rng.normal(size=n))", "That is E|Z|"),
        ("np.mean(rng.normal(size=n) ** 2)", "np.var(rng.normal(size=n))", "exact value is 1"),
        (three_from_chi_squares, "the exercise is to simulate"),
    ],
    "5.4": [
        ("np.sqrt(n // 2)", "np.sqrt(n)", "√(n/2)"),
        (
            "pairs.std(ddof=1) / np.sqrt(n // 2)",
            "np.sqrt(antithetic * (1 - antithetic) / n)",
            "as independent",
        ),
        ("stats.norm.sf", "stats.norm.cdf", "lower tail"),
        (
            "0.5 * (total > gamma) + 0.5 * (-total > gamma)",
            "(total > gamma) + (-total > gamma)",
            "where you add",
        ),
        (
            "0.5 * (total > gamma) + 0.5 * (-total > gamma)",
            "((total > gamma) + (-total > gamma)) / 2",
            "True + True",
        ),
        ("-total > gamma", "total > gamma", "with its negative"),
        ("    total =", "    n *= 2\n    total =", "2n evaluations"),
        ("chances.std(ddof=1)", "0.8 * chances.std(ddof=1)", "times what it should be"),
    ],
    "5.5": [
        ("np.sqrt(np.sum((a - b) ** 2)) / n", "np.std([a, b]) / np.sqrt(n)", "as if the draws"),
        ("(a - b) ** 2)) / n", "(a - b) ** 2 / 2)) / K", "half the variance"),
        ("(a - b) ** 2)) / n", "(a - b) ** 2)) / K", "factor of 4"),
        ("np.sqrt(np.sum((a - b) ** 2)) / n", "stats.sem((a + b) / 2)", "differ by design"),
        (")) / K)", ")) / n)", "only half"),
        ("rng.random(K)", "rng.random()", "fresh uniforms"),
        ("    K =", "    n *= 2\n    K =", "different points"),
        ("np.arange(K) + rng.random(K)", "K * rng.random(K)", "two in each"),
    ],
}
HARMLESS = {
    "5.1": {
        "With 400 draws or more, the coefficient or the MCSE moves by at most 0.3%.": [
            "u.var(ddof=1) -> u.var(ddof=0)",
            "terms.std(ddof=2) -> terms.std(ddof=0)",
        ]
    },
    "5.2": {
        "The square ignores the sign, which is the point of the exercise.": [
            "-z -> z",
            "np.abs(rng.normal(size=n)) -> rng.normal(size=n)",
        ]
    },
    "5.4": {
        "A tie has probability zero.": [
            "total > gamma -> total >= gamma",
            "-total > gamma -> -total >= gamma",
        ],
        "With 40 terms or more, the MCSE moves by at most 1.3%.": [
            "pairs.std(ddof=1) -> pairs.std(ddof=0)",
            "chances.std(ddof=1) -> chances.std(ddof=0)",
        ],
        "Z₁ and −Z₁ have the same distribution.": [
            "gamma - rng.normal(size=n) -> gamma + rng.normal(size=n)"
        ],
    },
}
