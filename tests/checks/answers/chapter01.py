import math
import statistics

import numpy as np
from scipy import integrate, stats

import mcteach as mc


def integral_by_loop(f, a, b, n, rng):
    heights = [f(a + (b - a) * rng.random()) for _ in range(n)]
    return (b - a) * np.mean(heights), (b - a) * np.std(heights) / math.sqrt(n)


def integral_by_hit_or_miss(f, a, b, n, rng):
    top = np.abs(f(np.linspace(a, b, 200))).max() * 1.01
    height = f(rng.uniform(a, b, n))
    terms = (b - a) * top * np.sign(height) * (rng.uniform(0, top, n) < np.abs(height))
    return mc.Estimate(terms.mean(), terms.std() / n**0.5, n)


def quadrature_with_noise(f, a, b, n, rng):
    noise = rng.normal(0, 0.001, n)
    return integrate.quad(f, a, b)[0] + noise.mean(), noise.std() / n**0.5


def absorb_by_welford(n, mean, S, batch):
    for x in batch:
        n, step = n + 1, x - mean
        mean += step / n
        S += step * (x - mean)
    return n, mean, S


def absorb_about_the_new_mean(n, mean, S, batch):
    new = mean + np.sum(batch - mean) / (n + batch.size)
    return n + batch.size, new, S + n * (mean - new) ** 2 + np.sum((batch - new) ** 2)


def loss_one_by_one(frequency, sizes, n, rng):
    lost = 0
    for _ in range(n):
        p = frequency
        for size in sizes:
            p = rng.binomial(2 * size, p) / (2 * size)
        lost += p == 0
    return lost / n, math.sqrt(lost * (n - lost) / n**3)


def loss_gene_by_gene(frequency, sizes, n, rng):
    p = np.full((n, 1), frequency)
    for size in sizes:
        p = (rng.random((n, 2 * size)) < p).mean(axis=1, keepdims=True)
    return np.mean(p == 0), np.std(p == 0) / n**0.5


def loss_by_its_chance_in_the_last_generation(frequency, sizes, n, rng):
    p = np.full(n, frequency)
    for size in sizes[:-1]:
        p = rng.binomial(2 * size, p) / (2 * size)
    chance = (1 - p) ** (2 * sizes[-1])
    return chance.mean(), chance.std(ddof=1) / n**0.5


def coverage_by_loop(draw, truth, n, repeats, rng):
    hits = 0
    for _ in range(repeats):
        x = draw(n, rng)
        half = 1.96 * x.std(ddof=1) / n**0.5
        hits += x.mean() - half <= truth <= x.mean() + half
    return hits / repeats, math.sqrt(hits * (repeats - hits) / repeats**3)


def coverage_by_columns(draw, truth, n, repeats, rng):
    x = draw((n, repeats), rng)
    covers = np.abs(x.mean(axis=0) - truth) < stats.norm.ppf(0.975) * x.std(0, ddof=1) / n**0.5
    return covers.mean(), covers.std() / repeats**0.5


RIGHT = {
    "1.1": [integral_by_loop, integral_by_hit_or_miss],
    "1.2": [
        lambda pilot, target: math.ceil(statistics.variance(pilot) / target**2),
        lambda pilot, target: np.ceil(np.var(pilot) / target / target),
        lambda pilot, target: 1 + int(len(pilot) * (stats.sem(pilot) / target) ** 2),
    ],
    "1.3": [absorb_by_welford, absorb_about_the_new_mean],
    "1.4": [loss_one_by_one, loss_gene_by_gene, loss_by_its_chance_in_the_last_generation],
    "1.5": [coverage_by_loop, coverage_by_columns],
}
WRONG = {
    "1.1": [
        ("(b - a) * f", "f", "multiply by the width"),
        ("rng.uniform(a, b, n)", "rng.random(n)", "lie in (0, 1)"),
        ("mcse = terms.std(ddof=1)", "mcse = terms.std(ddof=1) / (b - a)", "in the MCSE as well"),
        ("mcse = terms", "mcse = 1.96 * terms", "factor 1.96"),
        ("terms.std(ddof=1) / np.sqrt(n)", "terms.var(ddof=1) / n", "square root"),
        ("terms.mean()", "np.copysign(np.abs(terms).mean(), terms.mean())", "cos(x)"),
        ("    terms =", "    n = n // 2\n    terms =", "random points"),
        ("    terms =", "    n = 2 * n\n    terms =", "random points"),
        (quadrature_with_noise, "at 0 random points"),
        (lambda f, a, b, n, rng: mc.integrate(f, a, b, n, rng=rng), "`mc.integrate`"),
    ],
    "1.2": [
        (") ** 2", ")", "ratio has to be squared"),
        ("pilot.std(ddof=1)", "stats.sem(pilot)", "pilot's MCSE"),
        ("pilot.std(ddof=1)", "1.96 * pilot.std(ddof=1)", "factor 1.96"),
        ("int(np.ceil(", "int(np.round(", "Round up"),
        ("return n", "return n + 1", "where the answer is"),
        ("return n", "return n - len(pilot)", "starts afresh"),
        ("return n", "return max(n, len(pilot))", "you gave 1000"),
        (lambda pilot, target: np.ceil(pilot.std(ddof=1) / target) ** 2, "Square first"),
        (lambda pilot, target: mc.replicates_needed(pilot.std(), target), "mc.replicates_needed"),
    ],
    "1.3": [
        (" + d**2 * n * m / (n + m)", "", "term in d² is missing"),
        ("mean + d * m / (n + m)", "(mean + batch.mean()) / 2", "Weight the two means"),
        (
            "np.sum((batch - batch.mean()) ** 2)",
            "np.sum(batch**2) - m * batch.mean() ** 2",
            "cancel",
        ),
        ("np.sum((batch - batch.mean()) ** 2)", "m * batch.var(ddof=1)", "m − 1"),
        ("np.sum((batch - batch.mean()) ** 2)", "(m - 1) * batch.var(ddof=1)", "batch of one"),
        ("return n + m", "return m", "old count"),
        ("batch.mean() - mean", "abs(batch.mean() - mean)", "batch's mean minus the old"),
        ("new_S = S + ", "new_S = ", "Add the old S"),
    ],
    "1.4": [
        ("2 * size", "size", "two genes"),
        ("current == 0", "(current == 0) | (current == 1)", "took over"),
        ("    current = np.full", "    n = 2 * n\n    current = np.full", "shares of 120"),
        ("current == 0", "current > 0", "survives"),
        ("(genes, current)", "(genes, frequency, n)", "from the one before"),
        ("2 * size", "2 * sizes[0]", "size has to change"),
        ("in sizes:", "in sizes[1:]:", "first generation"),
        ("in sizes:", "in sizes[:-1]:", "last generation"),
        ("in sizes:", "in sizes[::-1]:", "order given"),
        ("    current = np", "    n = 500\n    current = np", "use the n"),
        ("current == 0", "current < 0.01", "frequency 0.011"),
        ("lost.std(ddof=1)", "0.8 * lost.std(ddof=1)", "times what it should be"),
    ],
    "1.5": [
        ("axis=1, ddof=1", "axis=1", "ddof=1"),
        ("np.abs(errors)", "errors", "one end"),
        ("ddof=1) / np.sqrt(n)", "ddof=1)", "SD of one draw"),
        ("np.sqrt(repeats)", "np.sqrt(n)", "over `repeats` runs"),
        ("<= 1.96", "> 1.96", "that miss"),
        ("1.96", "2", "not 2"),
        ("1.96", "stats.t.ppf(0.975, n - 1)", "not a t value"),
        ("- truth", "- values.mean()", "the exact value is"),
        ("covers.std(ddof=1)", "np.sqrt(0.95 * 0.05)", "you report an MCSE"),
    ],
}
DIVISOR = "Dividing by the count, and not by one less, changes the MCSE by under 3% here."
HARMLESS = {
    "1.1": {DIVISOR: ["terms.std(ddof=1) -> terms.std(ddof=0)"]},
    "1.2": {
        "The statement leaves the divisor of the pilot's SD open.": [
            "pilot.std(ddof=1) -> pilot.std(ddof=0)"
        ]
    },
    "1.4": {DIVISOR: ["lost.std(ddof=1) -> lost.std(ddof=0)"]},
    "1.5": {
        DIVISOR: ["covers.std(ddof=1) -> covers.std(ddof=0)"],
        "It matters only if an interval ends exactly on the truth.": [
            "np.abs(errors) <= 1.96 * mcses -> np.abs(errors) < 1.96 * mcses"
        ],
    },
}
