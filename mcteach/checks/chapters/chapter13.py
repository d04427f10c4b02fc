"""Exercises of chapter 13, The bootstrap."""

from functools import reduce
from typing import Any

import numpy as np
from scipy import stats

from ..answers import call, numbers
from ..compare import expect_close
from ..engine import exercise, written
from ..resamples import (
    READY_MADE,
    SAME_DDOF,
    Law,
    equally_likely,
    every_resample,
    expect_bootstrap_limit,
    expect_bootstrap_se,
    order_statistic,
    sd_of,
)
from ..runs import Floats, Usual


@exercise(
    "13.1",
    hints=[
        "Divide both sides by the SE, square them, and solve for B.",
        "The kurtosis is the mean fourth power of the deviations from the pilot's mean, divided by "
        "the square of its variance.",
    ],
    forbids=READY_MADE,
)
def resamples_needed(answer: Any, rng: np.random.Generator) -> str:
    for name, pilot, share in [
        ("skewed", 5 + rng.gamma(3, 2, 4000), 0.01),
        ("flat", rng.uniform(-9, -2, 3000), int(rng.integers(2, 9)) / 1000),
        ("normal", rng.normal(1, 0.1, 5000), 0.02),
    ]:
        excess, scale = stats.kurtosis(pilot), (2 * share) ** -2
        truth = (excess + 2) * scale
        usual = [
            (2 * scale, "That holds for normal replicates. Use the pilot's own kurtosis."),
            ((excess - 1) * scale, "`stats.kurtosis` subtracts 3, unless `fisher=False`."),
            ((excess + 3) * scale, "The formula has κ − 1, where you have κ."),
            (4 * truth, "That is for the variance. The SE's formula has 4B."),
            (truth * share, "Square the share."),
        ]
        (value,) = numbers(call(answer, pilot, share), ["B"])
        what = f"a {name} pilot and a share of {share:g}"
        expect_close(value, truth, what, usual, rtol=0.004, atol=1)
    return "Your numbers of resamples are right for skewed, flat and normal pilots."


def _median(values: Floats, n: int) -> Law:
    """For resamples of odd size, whose medians are order statistics."""
    return order_statistic(equally_likely(values), (n + 1) / 2, n)


def _median_gap(x: Floats, y: Floats, sizes: tuple[int, int]) -> Law:
    first, second = _median(x, sizes[0]), _median(y, sizes[1])
    return np.subtract.outer(first[0], second[0]).ravel(), np.outer(first[1], second[1]).ravel()


@exercise(
    "13.2",
    hints=[
        "The groups were sampled separately, so resample each from itself, at its own size.",
        "`rng.choice(x, (B, len(x)))` has a resample in each row. Take medians along the rows, and "
        "then the SD of the B differences.",
    ],
    forbids=READY_MADE,
)
def median_gap_se(answer: Any, rng: np.random.Generator) -> str:
    def sample(n: int) -> Floats:  # evenly spread, so that a median is much noisier than a mean
        return rng.permutation(np.arange(n) + rng.uniform(0, 0.8, n)) / n

    def skewed(n: int) -> Floats:  # so that resampled medians do not centre on the data's
        return np.interp(sample(n), [0, 0.5, 1], [0, 0.5, 2.5])

    for x, y, resamples in [
        (40 + 18 * sample(9), 4 + 22 * sample(25), 100),
        (6 * skewed(21), 6.4 - 4 * skewed(11), 400),  # the difference takes either sign
    ]:
        m, n, pool = x.size, y.size, np.concatenate([x, y])
        law, parts = _median_gap(x, y, (m, n)), [_median(x, m), _median(y, n)]
        gaps, chances = law
        usual = [
            (sum(map(sd_of, parts)), "Independent errors add their variances, not their SEs."),
            (sd_of((np.abs(gaps), chances)), "Keep the sign of each difference."),
            (
                np.sqrt(chances @ (gaps - np.median(x) + np.median(y)) ** 2),
                "Measure the spread about the replicates' mean, not about the data's own value.",
            ),
            (sd_of(_median_gap(pool, pool, (m, n))), "You pool the groups: keep them apart."),
            (np.sqrt(x.var() / m + y.var() / n), "That is the SE for means. Use medians."),
            (sd_of(_median_gap(x, y, (m, m))), "Resample each group at its own size."),
            (sd_of(_median_gap(x, y, (n, n))), "Resample each group at its own size."),
            (sd_of(_median_gap(x, 0 * y, (m, n))), "Only `x` varies. Resample `y` as well."),
            (sd_of(_median_gap(0 * x, y, (m, n))), "Only `y` varies. Resample `x` as well."),
        ]
        what = f"groups of {m} and {n}, with B = {resamples}"
        expect_bootstrap_se(answer, (x, y), resamples, rng, law, what, usual, parts)
    return "Your SEs centre on the ideal bootstrap's, for groups of unequal size and spread."


def _quantile(values: Floats, chances: Floats, p: float) -> float:
    return float(np.quantile(values, p, weights=chances, method="inverted_cdf"))


@exercise(
    "13.3",
    hints=[
        "With probability `level`, t = (mean − truth)/SE is above its (1 − level)-quantile. "
        "Rearrange that into a statement about the truth.",
        "Each t* needs its own resample's SD, so work along `axis=1`. In the limit itself, use the "
        "mean and SE of the data, with the same `ddof`.",
    ],
    forbids=READY_MADE,
)
def upper_limit(answer: Any, rng: np.random.Generator) -> str:
    for n, scale, level, resamples in [(9, 4, 0.9, 300), (8, -3, 0.95, 1200)]:
        x = 10 + scale * rng.permutation(
            stats.expon.ppf((np.arange(n) + rng.uniform(0.4, 0.6, n)) / n)
        )
        rows, chances = every_resample(n)
        varied = rows[:, 0] != rows[:, -1]  # the rest have no SD, and a chance under 1e-6
        table, chances = x[rows[varied]], chances[varied]
        errors = table.mean(axis=1) - x.mean()
        gaps = errors * stats.sem(x) / stats.sem(table, axis=1)
        usual = [
            (x.mean() + sign * _quantile(values, chances, p), message)
            for sign, values, p, message in [
                (1, gaps, level, "The lower tail of t* sets the upper limit: subtract it."),
                (-1, gaps, level, "That is the lower limit. Use the other tail of t*."),
                (-1, gaps, (1 - level) / 2, "That is the end of a two-sided interval."),
                (-1, errors, 1 - level, "That is the basic limit: give each resample its own SE."),
                (1, errors, level, "That is the percentile limit, which is not studentised."),
                (-1, gaps * np.sqrt(n / (n - 1)), 1 - level, SAME_DDOF),
                (-1, gaps * np.sqrt((n - 1) / n), 1 - level, SAME_DDOF),
            ]
        ]
        what = f"{n} skewed values at level {level}, with B = {resamples:,}"
        law = x.mean() - gaps, chances
        expect_bootstrap_limit(answer, (x,), level, resamples, rng, law, what, usual)
    return "Your limits centre on the ideal studentised ones, for data skewed either way."


def _block_totals(x: Floats, length: int, size: int, starts: int) -> Floats:
    """Every resample's total, for `size` values in blocks that begin at one of `starts` places."""
    running = np.concatenate([[0], np.cumsum(np.tile(x, 2))])
    pieces = [min(length, size - done) for done in range(0, size, length)]
    return reduce(np.add.outer, [running[k : k + starts] - running[:starts] for k in pieces])


@exercise(
    "13.4",
    hints=[
        "Build a B × n table of day numbers, and use the same table for both series.",
        "Draw enough starts to cover n days, and follow each with the next days of its block. "
        "`% n` wraps round, and `[:, :n]` trims.",
    ],
    forbids=READY_MADE,
)
def ratio_se(answer: Any, rng: np.random.Generator) -> str:
    for n, length, resamples, swing, phase in [
        (13, 4, 100, 25, 0),
        (21, 7, 400, 25, 0),
        (11, 5, 200, 70, 1.5),  # the quiet days have the most unusual ratios
    ]:
        time = np.linspace(-1, 1, n)
        visitors = 100 + swing * np.sin(3 * time + phase) + rng.uniform(-3, 3, n)
        sales = visitors * (length + time + rng.uniform(-0.1, 0.1, n))

        whole = -(-n // length) * length
        (tops, bottoms), untrimmed, unwrapped = (
            [_block_totals(x, length, size, starts) for x in (sales, visitors)]
            for size, starts in [(n, n), (whole, n), (n, n - length + 1)]
        )
        residuals = sales - visitors * sales.sum() / visitors.sum()
        apart = np.sqrt(
            np.mean(tops**2) * np.mean(bottoms**-2) - (tops.mean() * np.mean(1 / bottoms)) ** 2
        )
        daily = _block_totals(sales / visitors, length, n, n) / n
        usual: Usual = [
            (float(daily.std()), "Take the ratio of the totals, not the mean of the daily ratios."),
            (
                np.sqrt(n) * residuals.std() / visitors.sum(),
                "You resample single days, not blocks.",
            ),
            (apart, "Use the same days for the sales and for the visitors."),
            (float(np.std(untrimmed[0] / untrimmed[1])), "Trim each resample to n days."),
            (
                float(np.std(unwrapped[0] / unwrapped[1])),
                "Let a block start on any day, and wrap round.",
            ),
        ]
        law, what = equally_likely(tops / bottoms), f"{n} days in blocks of {length}"
        expect_bootstrap_se(answer, (sales, visitors, length), resamples, rng, law, what, usual)
    return "Your SEs centre on the ideal block bootstrap's, whether or not the blocks fit exactly."


written(
    "13.5",
    hints=[
        "Which error does a million resamples reduce? What does resampling single days assume?",
        "What is the largest value that the maximum of a resample can take?",
    ],
)
