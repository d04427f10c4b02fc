import math
import statistics

import numpy as np
from scipy import stats

import mcteach as mc


def integral_by_loop(f, a, b, n, rng):
    heights = [f(a + (b - a) * rng.random()) for _ in range(n)]
    return (b - a) * np.mean(heights), (b - a) * np.std(heights) / math.sqrt(n)


def integral_by_hit_or_miss(f, a, b, n, rng):
    top = np.abs(f(np.linspace(a, b, 200))).max() * 1.01
    height = f(rng.uniform(a, b, n))
    return mc.mean((b - a) * top * np.sign(height) * (rng.uniform(0, top, n) < np.abs(height)))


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
    return mc.proportion(p[:, 0] == 0)


def coverage_by_loop(draw, truth, n, repeats, rng):
    hits = 0
    for _ in range(repeats):
        x = draw(n, rng)
        half = 1.96 * x.std(ddof=1) / n**0.5
        hits += x.mean() - half <= truth <= x.mean() + half
    return hits / repeats, math.sqrt(hits * (repeats - hits) / repeats**3)


def coverage_by_columns(draw, truth, n, repeats, rng):
    x = draw((n, repeats), rng)
    return mc.proportion((x.mean(axis=0) - truth) ** 2 < 1.96**2 * x.var(axis=0, ddof=1) / n)


RIGHT = {
    "1.1": [integral_by_loop, integral_by_hit_or_miss],
    "1.2": [
        lambda pilot, target: math.ceil(statistics.variance(pilot) / target**2),
        lambda pilot, target: np.ceil(np.var(pilot) / target / target),
        lambda pilot, target: 1 + int(len(pilot) * (stats.sem(pilot) / target) ** 2),
    ],
    "1.3": [absorb_by_welford, absorb_about_the_new_mean],
    "1.4": [loss_one_by_one, loss_gene_by_gene],
    "1.5": [coverage_by_loop, coverage_by_columns],
}
WRONG = {
    "1.1": [
        ("(b - a) * f", "f", "multiply by the width"),
        ("rng.uniform(a, b, n)", "rng.random(n)", "lie in (0, 1)"),
        ("mcse = terms.std(ddof=1)", "mcse = terms.std(ddof=1) / (b - a)", "in the MCSE as well"),
        ("mcse = terms", "mcse = 1.96 * terms", "factor 1.96"),
        ("terms.std(ddof=1) / np.sqrt(n)", "terms.var(ddof=1) / n", "square root"),
    ],
    "1.2": [
        (") ** 2", ")", "ratio has to be squared"),
        ("pilot.std(ddof=1)", "stats.sem(pilot)", "pilot's MCSE"),
        ("pilot.std(ddof=1)", "1.96 * pilot.std(ddof=1)", "factor 1.96"),
        ("int(np.ceil(", "int(np.round(", "Round up"),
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
    ],
    "1.4": [
        ("2 * size", "size", "two genes"),
        ("current == 0", "(current == 0) | (current == 1)", "took over"),
        ("current == 0", "current > 0", "survives"),
        ("(genes, current)", "(genes, frequency, n)", "no draw ever counts"),
        ("2 * size", "2 * sizes[0]", "size has to change"),
    ],
    "1.5": [
        ("axis=1, ddof=1", "axis=1", "ddof=1"),
        ("np.abs(errors)", "errors", "one end"),
        ("ddof=1) / np.sqrt(n)", "ddof=1)", "SD of one draw"),
        ("np.sqrt(repeats)", "np.sqrt(n)", "over `repeats` runs"),
        ("<= 1.96", "> 1.96", "that miss"),
    ],
}
