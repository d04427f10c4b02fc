"""Exercises of chapter 08, Reporting Monte Carlo error."""

from typing import Any

import numpy as np
from scipy import stats

from ...study.measures import performance
from ...variance.designs import paired_difference
from ..answers import call, numbers
from ..compare import expect_close, expect_estimator
from ..engine import exercise, written


@exercise(
    "8.1",
    hints=[
        "The bias is a mean over replicates, so its MCSE is the SD of the estimates over √n.",
        "Each interval uses its own replicate's SE. The coverage is a proportion of n.",
    ],
)
def score(answer: Any, rng: np.random.Generator) -> str:
    n, truth = int(rng.integers(400, 600)), float(rng.integers(2, 9))
    estimates, ses = rng.normal(truth - 0.6, 1, n), rng.uniform(0.2, 1.0, n)
    names = ("bias", "bias_mcse", "coverage", "coverage_mcse")
    bias, bias_mcse, coverage, coverage_mcse = numbers(call(answer, estimates, ses, truth), names)
    right = performance(estimates, ses, truth)
    centre, covered = right["bias"], right["coverage"]
    usual = [
        (-centre.value, "The bias is the estimate minus the truth, and keeps its sign."),
        (
            np.abs(estimates - truth).mean(),
            "That is the mean absolute error: take no absolute value.",
        ),
    ]
    expect_close(bias, centre.value, "the bias", usual)
    usual = [
        (centre.mcse * np.sqrt(n), "That is the empirical SE. Divide it by √n."),
        (ses.mean() / np.sqrt(n), "Use the estimates' real spread, not the SEs that they claim."),
    ]
    expect_close(bias_mcse, centre.mcse, "the MCSE of the bias", usual, rtol=0.003)
    usual = [
        (100 * covered.value, "That is a percentage. Give a proportion."),
        (
            right["bias_eliminated_coverage"].value,
            "Compare each interval with the truth, not with the mean estimate.",
        ),
        (np.mean(estimates - truth <= 1.96 * ses), "You test one end of the interval only."),
    ]
    expect_close(coverage, covered.value, "the coverage", usual, atol=1.01 / n)
    usual = [(np.sqrt(0.95 * 0.05 / n), "Use the coverage that you found, not the nominal 0.95.")]
    expect_close(coverage_mcse, covered.mcse, "the MCSE of the coverage", usual, rtol=0.01)
    return "Both measures are right, and so are their MCSEs."


@exercise(
    "8.2",
    hints=[
        "Draw an array of shape (n, m). Then `axis=1` gives one p-value for each replicate.",
        "The power is the share of p-values at or below 0.05: a proportion of n, not of m.",
    ],
)
def t_power(answer: Any, rng: np.random.Generator) -> str:
    shift, m, n = int(rng.integers(8, 12)) / 10, 6, 100

    def power(size: int, alpha: float = 0.05) -> float:
        edge = stats.f.isf(alpha, 1, size - 1)  # t² has an F distribution
        return float(stats.ncf.sf(edge, 1, size - 1, size * shift**2))

    truth = power(m)
    expect_estimator(
        answer,
        (shift, m),
        n,
        rng,
        truth=truth,
        sd=np.sqrt(truth * (1 - truth)),
        what=f"a shift of {shift:g} and m = {m}",
        usual=[
            (1 - truth, "That is the chance of not rejecting. Small p-values reject."),
            (power(n), "Your data sets have n values each. They should have m: check the axis."),
            (0.05, "That is the size. Draw the data with the shift, and test against 0."),
            (power(m, 0.1), "That is a one-sided test."),
        ],
        usual_mcse=[(np.sqrt(n / m), "The power is a proportion of n replicates, not of m.")],
    )
    return "Your estimates centre on the exact power, with an honest MCSE."


@exercise(
    "8.3",
    hints=[
        "The two arrays are not independent. Work with their difference, replicate by replicate.",
        "NumPy will not subtract True from False: convert with `a.astype(float)` first.",
    ],
)
def coverage_gap(answer: Any, rng: np.random.Generator) -> str:
    n = int(rng.integers(800, 1200))
    z = rng.normal(size=n)
    a, b = np.abs(z + 0.2 * rng.normal(size=n)) < 1.5, np.abs(z) < 1.8
    difference, mcse = numbers(call(answer, a, b), ("difference", "mcse"))
    right = paired_difference(a, b)
    usual = [
        (-right.value, "That is b minus a."),
        (np.mean(a != b), "That is how often they disagree. The differences need their signs."),
    ]
    expect_close(difference, right.value, "the difference", usual)
    usual = [
        (np.hypot(stats.sem(a), stats.sem(b)), "That is for separate data sets. These are paired."),
        (stats.sem(a) + stats.sem(b), "MCSEs do not simply add. Use the paired differences."),
        (right.mcse * np.sqrt(n), "That is the SD of one difference: divide by √n."),
    ]
    expect_close(mcse, right.mcse, "the MCSE", usual, rtol=0.003)
    return "Your MCSE takes full advantage of the shared data sets."


@exercise(
    "8.4",
    hints=[
        "Draw an (n, m) array, take absolute values, then the largest in each row.",
        "Follow section 1, with 0.9 in place of 0.95: take the quantiles a step either side, and "
        "divide the distance between them by 2 × 1.96.",
    ],
)
def critical_value(answer: Any, rng: np.random.Generator) -> str:
    m, n = int(rng.integers(3, 6)), 2000
    truth = stats.halfnorm.ppf(0.9 ** (1 / m))
    density = m * 0.9 ** (1 - 1 / m) * stats.halfnorm.pdf(truth)
    sd = 0.3 / density
    spread = stats.halfnorm.ppf(((np.arange(2000) + 0.5) / 2000) ** (1 / m)).std()
    expect_estimator(
        answer,
        (m,),
        n,
        rng,
        truth=truth,
        sd=sd,
        what=f"m = {m}",
        bias=1 / (n * density),  # the definitions of a sample quantile differ by one sorted draw
        usual=[
            (stats.norm.ppf(0.9 ** (1 / m)), "Take absolute values before the maximum."),
            (stats.halfnorm.ppf(0.9), "That is for one value. Take the largest of each m."),
            (stats.halfnorm.ppf(0.95 ** (1 / m)), "That is the 0.95 quantile, not the 0.9."),
        ],
        usual_mcse=[
            (spread / sd, "σ̂/√n is the MCSE of a mean. A quantile's comes from the sorted draws."),
            (
                density,
                "That is the MCSE of the share below. Turn it into a distance, using the sorted "
                "draws.",
            ),
            (np.sqrt(0.95 * 0.05) / 0.3, "Does your step still have 0.95 × 0.05, for 0.9 × 0.1?"),
            (3.92, "That is the interval's whole width: divide by 2 × 1.96."),
        ],
    )
    return "Your critical values centre on the exact one, with an honest MCSE."


written(
    "8.5",
    hints=[
        "Could a reader rerun the study from your paragraph alone? Go through the five letters of "
        "ADEMP.",
        "Have you given the difference with its own MCSE, and said where the conclusion stops?",
    ],
)
