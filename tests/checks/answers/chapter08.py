import numpy as np
import pandas as pd
from scipy import stats

import mcteach as mc


def average(x):
    return x.mean(), x.std(ddof=1) / np.sqrt(len(x))


def score_by_ends(estimates, ses, truth):
    low, high = stats.norm.interval(0.95, estimates, ses)
    covers = (low < truth) & (truth < high)
    return np.mean(estimates - truth), stats.sem(estimates), covers.mean(), stats.sem(covers)


def power_by_formula(shift, m, n, rng):
    x = shift + rng.standard_normal((m, n))
    return average(abs(x.mean(0)) / x.std(0, ddof=1) * m**0.5 > stats.t.isf(0.025, m - 1))


def power_by_chi_squares(shift, m, n, rng):
    t = rng.normal(shift * np.sqrt(m), 1, n) / np.sqrt(rng.chisquare(m - 1, n) / (m - 1))
    return average(2 * stats.t.sf(abs(t), m - 1) < 0.05)


def gap_by_disagreements(a, b):
    n, only_a, only_b = len(a), np.sum(a & ~b), np.sum(b & ~a)
    return (only_a - only_b) / n, np.sqrt(only_a + only_b - (only_a - only_b) ** 2 / n) / n


def quantile_by_density(m, n, rng):
    x = np.sort(np.max(abs(rng.normal(size=(m, n))), axis=0))
    slope = (x[int(0.92 * n)] - x[int(0.88 * n)]) / 0.04
    return x[int(0.9 * n)], slope * np.sqrt(0.09 / n)


def quantile_by_batches(m, n, rng):
    x = np.sqrt(rng.chisquare(1, (n, m)).max(axis=1))
    batches = np.quantile(x[: n - n % 10].reshape(10, -1), 0.9, axis=1)
    return np.quantile(x, 0.9), average(batches)[1]


def quantile_by_the_package(m, n, rng):
    return mc.quantile(np.abs(rng.normal(size=(n, m))).max(axis=1), 0.9)


P_VALUE = "stats.ttest_1samp(data, 0, axis=1).pvalue <= 0.05"
T = "data.mean(axis=1) / data.std(axis=1, ddof=1) * m**0.5"

RIGHT = {
    "8.1": [
        score_by_ends,
        lambda e, s, t: (average(e - t), average((e - t) ** 2 <= 1.96**2 * s**2)),
    ],
    "8.2": [power_by_formula, power_by_chi_squares],
    "8.3": [
        gap_by_disagreements,
        lambda a, b: pd.Series([a.mean() - b.mean(), stats.sem(1 * a - 1 * b)]),
    ],
    "8.4": [
        quantile_by_density,
        quantile_by_batches,
    ],
}
WRONG = {
    "8.1": [
        ("estimates.mean() - truth", "truth - estimates.mean()", "keeps its sign"),
        ("estimates.std(ddof=1)", "ses.mean()", "real spread"),
        ("np.abs(estimates - truth)", "np.abs(estimates - estimates.mean())", "not with the mean"),
        ("1.96 * ses", "2 * ses", "Use 1.96"),
        ("coverage * (1 - coverage)", "0.95 * 0.05", "nominal"),
    ],
    "8.2": [
        (P_VALUE, f"abs({T}) > 1.96", "normal critical value"),
        (P_VALUE, f"{T} > stats.t.isf(0.025, m - 1)", "upper tail only"),
        (P_VALUE, f"abs({T}) > stats.t.isf(0.05, m - 1)", "one-sided"),
        (P_VALUE, f"abs({T.replace('ddof=1', 'ddof=0')}) > stats.t.isf(0.025, m - 1)", "ddof=1"),
        ("<= 0.05", "> 0.05", "not rejecting"),
        ("axis=1", "axis=0", "check the axis"),
        ("data, 0,", "data, shift,", "That is the size"),
        ("estimate) / n", "estimate) / m", "not of m"),
    ],
    "8.3": [
        ("differences.mean()", "-abs(differences.mean())", "lost its sign"),
        ("a.astype(float) - b", "a - b", "astype(float)` first"),
        ("a.astype(float) - b", "b.astype(float) - a", "b minus a"),
        ("a.astype(float) - b", "a ^ b", "need their signs"),
        ("differences.std(ddof=1)", "np.sqrt(a.var() + b.var())", "These are paired"),
    ],
    "8.4": [
        (quantile_by_the_package, "mc.quantile"),
        ("0.9 * 0.1", "0.95 * 0.05", "still have"),
        ("(2 * 1.96)", "(2 * 1.96) * 1.25", "times what it should be"),
        ("np.abs(", "(", "absolute values"),
        ("(high - low) / (2 * 1.96)", "largest.std() / np.sqrt(n)", "MCSE of a mean"),
        (" / (2 * 1.96)", "", "whole width"),
        ("(high - low) / (2 * 1.96)", "step / 1.96", "share below"),
    ],
}
DIVISOR, TIE = "Either divisor is accepted for a variance.", "A tie has probability zero."
HARMLESS = {
    "8.1": {
        DIVISOR: ["estimates.std(ddof=1) -> estimates.std(ddof=0)"],
        TIE: ["np.abs(estimates - truth) <= 1.96 * ses -> np.abs(estimates - truth) < 1.96 * ses"],
    },
    "8.2": {TIE: [f"{P_VALUE} -> {P_VALUE.replace('<=', '<')}"]},
    "8.3": {DIVISOR: ["differences.std(ddof=1) -> differences.std(ddof=0)"]},
}
