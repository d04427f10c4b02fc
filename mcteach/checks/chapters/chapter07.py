"""Exercises of chapter 07, Permutation tests."""

from typing import Any

import numpy as np

from ...permutation.shuffle import permutation_test
from ..answers import call, numbers
from ..compare import expect_close, expect_sampled_test
from ..engine import exercise, written
from ..feedback import Mistake


@exercise(
    "7.1",
    hints=[
        "You need 3 √(p(1 − p)/n) to be at most the distance between p and α.",
        "Square both sides, solve for n, and round up.",
    ],
)
def shuffles_needed(answer: Any, rng: np.random.Generator) -> str:
    for p, alpha in [(int(rng.integers(30, 45)) / 1000, 0.05), (0.31, 0.2), (0.013, 0.01)]:
        truth = p * (1 - p) * (3 / (p - alpha)) ** 2
        (n,) = numbers(call(answer, p, alpha), ["n"])
        usual = [
            (truth / 3, "The factor 3 has to be squared too."),
            (truth / 9, "That puts them one MCSE apart, not three."),
            (truth * alpha * (1 - alpha) / (p * (1 - p)), "The MCSE depends on p, not on α."),
        ]
        expect_close(n, np.ceil(truth), f"p = {p:g} and α = {alpha:g}", usual, atol=1)
        if n != int(n) or n < truth - 1e-6:
            raise Mistake(f"For p = {p:g} and α = {alpha:g}, {n:g} will not do: round up.")
    return "With that many shuffles, another seed will seldom change the verdict."


@exercise(
    "7.2",
    hints=[
        "After a shuffle, the first `len(x)` values play the part of x, and the rest that of y.",
        "Compare absolute values, with `>=` and a small tolerance. Then p is (b + 1)/(n + 1), "
        "and its MCSE is that of a proportion of n.",
    ],
)
def two_sample(answer: Any, rng: np.random.Generator) -> str:
    offset = float(rng.integers(10, 50))
    x, y = offset + np.array([0.0, 1, 1, 2]), offset + np.array([1.0, 1, 2, 2, 2, 2, 2, 3])
    result = permutation_test(x, y, exact=True)
    null, observed = np.asarray(result.null), abs(result.statistic)
    usual = [
        (
            float(np.mean(np.abs(null) > observed + 1e-9)),
            "Ties count as extreme: use `>=`, not `>`.",
        ),
        (
            float(np.mean(null >= observed - 1e-9)),
            "That is one tail. Take absolute values of both.",
        ),
        (1, "Every shuffle counts. Is the observed difference negative? Take its absolute value."),
    ]
    expect_sampled_test(answer, (x, y), rng, result.pvalue.value, "small samples with ties", usual)
    # In tenths the same ties are blurred by rounding, and the answer must not change.
    for unit in (0.1, 0.7, 1.1):
        seed = rng.integers(2**63)
        whole, blurred = (
            numbers(call(answer, x * u, y * u, 300, np.random.default_rng(seed)), ("p", "mcse"))[0]
            for u in (1, unit)
        )
        if abs(whole - blurred) > 1e-6:
            raise Mistake("With decimal data you lose ties to rounding: allow a small tolerance.")
    return "Your p-values centre on the right value, ties included, with an honest MCSE."


@exercise(
    "7.3",
    hints=[
        "`signs @ (x - y)` gives the sum of the differences under every relabelling. Divide by "
        "the number of pairs for the mean.",
        "Count the values that are at least the observed one, less a tolerance such as 1e-9.",
    ],
)
def paired_exact(answer: Any, rng: np.random.Generator) -> str:
    # Whole numbers come first, so that rounding can't be blamed for another mistake.
    for unit, size in [(1, 8), *[(0.1, size) for size in range(6, 13)]]:
        tenths = rng.integers(900, 1100, size)
        gaps = np.r_[3, -1, -2, 2, rng.integers(0, 3, size - 4)]
        x, y = np.round(unit * (tenths + gaps), 1) * 1.0, np.round(unit * tenths, 1) * 1.0
        (p,) = numbers(call(answer, x, y), ["p"])
        truth = permutation_test(x, y, paired=True, alternative="greater", exact=True).pvalue.value
        less = permutation_test(x, y, paired=True, alternative="less", exact=True).pvalue.value
        usual = [
            (2 * truth, "That is two-sided. Count the upper tail only."),
            (0.5, "Do you compare sums with the observed mean? Use means for both, or sums."),
            (less, "That is the lower tail. The alternative is that x is larger."),
            (
                (truth * 2**size + 1) / (2**size + 1),
                "The list includes the real labelling: add no 1.",
            ),
            (1 - less, "Ties count as extreme: use `>=`, and subtract the tolerance."),
        ]
        if unit != 1 and 1 - less < p < truth:
            usual = [(p, "Some ties are lost to rounding error: allow a small tolerance.")]
        expect_close(p, truth, f"{size} pairs", usual)
    return "Your p-values are exact, with no tie lost to rounding."


@exercise(
    "7.4",
    hints=[
        "What was assigned at random, mice or cages? Relabel those.",
        "Every cage has the same number of mice, so you can replace each by its mean, and then "
        "test two ordinary samples.",
    ],
)
def cages(answer: Any, rng: np.random.Generator) -> str:
    means = float(rng.integers(20, 30)) + np.array([7.1, 4.3, 9.9, 2.4, 0.2, 5.6, 1.5, 3.7, 3.1])
    mice = means[:, None] + rng.permuted(np.tile(np.linspace(-0.5, 0.5, 6), (9, 1)), axis=1)
    exact = permutation_test(means[:4], means[4:], exact=True).pvalue.value
    upper = permutation_test(means[:4], means[4:], alternative="greater", exact=True).pvalue.value
    usual = [
        (
            0.0,
            "Do you shuffle single mice, or average down columns? Cages are the rows, and it was "
            "whole cages that were assigned to a diet.",
        ),
        (upper, "That is one tail. Take absolute values."),
        (1, "Shuffling within cages changes nothing. Move whole cages between the groups."),
    ]
    expect_sampled_test(answer, (mice[:4], mice[4:]), rng, exact, "four cages against five", usual)
    return "You relabel whole cages, so your test is valid."


written(
    "7.5",
    hints=[
        "In how many ways can three cages be chosen from six? How many of them are at least as "
        "extreme as the most extreme?",
        "What null hypothesis makes single mice exchangeable? Is it the one that matters?",
    ],
)
