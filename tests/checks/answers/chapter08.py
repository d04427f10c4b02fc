import numpy as np
from scipy import stats

import mcteach as mc


def score_by_ends(estimates, ses, truth):
    low, high = stats.norm.interval(0.95, estimates, ses)
    covers = (low < truth) & (truth < high)
    return np.mean(estimates - truth), stats.sem(estimates), covers.mean(), stats.sem(covers)


def power_by_formula(shift, m, n, rng):
    x = shift + rng.standard_normal((m, n))
    return mc.proportion(abs(x.mean(0)) / x.std(0, ddof=1) * m**0.5 > stats.t.isf(0.025, m - 1))


def power_by_chi_squares(shift, m, n, rng):
    t = rng.normal(shift * np.sqrt(m), 1, n) / np.sqrt(rng.chisquare(m - 1, n) / (m - 1))
    return mc.mean(2 * stats.t.sf(abs(t), m - 1) < 0.05)


def gap_by_disagreements(a, b):
    n, only_a, only_b = len(a), np.sum(a & ~b), np.sum(b & ~a)
    return (only_a - only_b) / n, np.sqrt(only_a + only_b - (only_a - only_b) ** 2 / n) / n


def quantile_by_density(m, n, rng):
    x = np.sort(np.max(abs(rng.normal(size=(m, n))), axis=0))
    slope = (x[int(0.92 * n)] - x[int(0.88 * n)]) / 0.04
    return x[int(0.9 * n)], slope * np.sqrt(0.09 / n)


RIGHT = {
    "8.1": [
        score_by_ends,
        lambda e, s, t: (mc.mean(e - t), mc.proportion((e - t) ** 2 <= 1.96**2 * s**2)),
    ],
    "8.2": [power_by_formula, power_by_chi_squares],
    "8.3": [gap_by_disagreements, lambda a, b: (a.mean() - b.mean(), stats.sem(1 * a - 1 * b))],
    "8.4": [
        quantile_by_density,
        lambda m, n, rng: mc.quantile(np.sqrt(rng.chisquare(1, (n, m)).max(axis=1)), 0.9),
    ],
}
WRONG = {
    "8.1": [
        ("estimates.mean() - truth", "truth - estimates.mean()", "keeps its sign"),
        ("estimates.std(ddof=1)", "ses.mean()", "real spread"),
        ("np.abs(estimates - truth)", "np.abs(estimates - estimates.mean())", "not with the mean"),
        ("coverage * (1 - coverage)", "0.95 * 0.05", "nominal"),
    ],
    "8.2": [
        ("<= 0.05", "> 0.05", "not rejecting"),
        ("axis=1", "axis=0", "check the axis"),
        ("data, 0,", "data, shift,", "That is the size"),
        ("estimate) / n", "estimate) / m", "not of m"),
    ],
    "8.3": [
        ("a.astype(float) - b", "a - b", "astype(float)` first"),
        ("a.astype(float) - b", "b.astype(float) - a", "b minus a"),
        ("a.astype(float) - b", "a ^ b", "need their signs"),
        ("differences.std(ddof=1)", "np.sqrt(a.var() + b.var())", "These are paired"),
    ],
    "8.4": [
        ("np.abs(", "(", "absolute values"),
        ("(high - low) / (2 * 1.96)", "largest.std() / np.sqrt(n)", "MCSE of a mean"),
        (" / (2 * 1.96)", "", "whole width"),
        ("(high - low) / (2 * 1.96)", "step / 1.96", "share below"),
    ],
}
