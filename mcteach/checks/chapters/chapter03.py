"""Exercises of chapter 03, When importance sampling fails."""

from typing import Any

import numpy as np
from scipy import special, stats

from ...importance.weights import ess
from ..answers import call, numbers, repeat
from ..compare import expect_close, expect_estimator, expect_mean
from ..engine import exercise, written
from ..feedback import Mistake


@exercise(
    "3.1",
    hints=[
        "The formula is the ESS with |h|·w in place of w. A constant factor cancels from it.",
        "Subtract the largest log-weight before `np.exp`, and take `np.abs` of the terms.",
    ],
)
def effective_terms(answer: Any, rng: np.random.Generator) -> str:
    n = int(rng.integers(200, 400))
    for shift in (0, -1500, 1500):
        log_weights = rng.normal(0, 1, n)
        h = rng.normal(0.5, 1, n) * (rng.random(n) < 0.4)
        (value,) = numbers(call(answer, h, log_weights + shift), ["count"])
        truth = ess(log_weights[h != 0] + np.log(np.abs(h[h != 0])))
        signed = np.average(np.sign(h), weights=np.abs(h) * np.exp(log_weights))
        expect_close(
            value,
            truth,
            f"{n} draws with log-weights near {shift}",
            [
                (ess(log_weights), "That is the ESS of the weights alone: bring in h."),
                (truth * signed**2, "Terms of opposite sign cancel in your sum: use |h·w|."),
                (truth / n, "That is a fraction of n. Return the number of terms."),
                (1 / truth, "Your ratio is upside down."),
            ],
        )
    return "Your count is right for signed terms, and for log-weights of any size."


@exercise(
    "3.2",
    hints=[
        "The log-weights are `stats.cauchy.logpdf(x)` minus the proposal's log density. SciPy's "
        "normal takes a mean and an SD: `stats.norm.logpdf(x, 0, scale)`.",
        "Once the weights sum to one, the estimate is `np.sum(weights * x)`, and the ESS is one "
        "over the sum of their squares.",
    ],
)
def cauchy_mean(answer: Any, rng: np.random.Generator) -> str:
    for scale in (2.0 + int(rng.integers(3)), 0.5):
        x = rng.normal(0, scale, int(rng.integers(300, 600)))
        estimate, fraction = numbers(call(answer, x, scale), ["estimate", "ess_fraction"])

        # Up to a constant, the log-weight for a normal proposal of precision c.
        def log_weight(c: float, x: Any = x) -> Any:
            return c * x**2 / 2 - np.log1p(x**2)

        def weighted_mean(c: float, x: Any = x) -> float:
            return special.softmax(log_weight(c)) @ x

        what, precision = f"{x.size} draws at scale {scale:g}", scale**-2
        plain = np.mean(x * np.exp(log_weight(precision))) * scale * np.sqrt(2 / np.pi)
        expect_close(
            estimate,
            weighted_mean(precision),
            f"the estimate from {what}",
            [
                (x.mean(), "That is the unweighted mean."),
                (plain, "That is the plain estimate: divide by the sum of the weights, not by n."),
                (weighted_mean(0), "Your weights are p alone: divide by the proposal's density."),
                (weighted_mean(1), "Your proposal density has SD 1, where it should be `scale`."),
                (weighted_mean(precision**2), "SciPy's normal takes the SD, not the variance."),
            ],
        )
        truth = ess(log_weight(precision))
        usual = [(truth, "That is the ESS itself: divide by the number of draws.")]
        expect_close(fraction, truth / x.size, f"ESS/n from {what}", usual)
    return "Your estimate and ESS are computed correctly. Whether they mean anything comes next."


written(
    "3.3",
    hints=[
        "Does ∫ |x| p(x) dx converge for the Cauchy density? Does ∫ p(x)²/q(x) dx, for any "
        "normal q?",
        "Think about which runs pass the ESS rule: those with a draw far out, or those without?",
    ],
)


@exercise(
    "3.4",
    hints=[
        "`np.where(wide, a, b)` takes each element from `a` where `wide` is true, else from `b`.",
        "Whichever part a draw came from, its density is that of the whole mixture: "
        "(1 − share) × normal density + share × Cauchy density.",
    ],
)
def defensive(answer: Any, rng: np.random.Generator) -> str:
    for share, edge in [(0.25, float(rng.integers(5, 8))), (0.1, 1.0)]:
        truth = 2 * stats.cauchy.sf(edge)
        # Quantiles of the target beyond the edge turn each integral into an average.
        x = stats.cauchy.isf((np.arange(2000) + 0.5) / 2000 * truth / 2)
        p, narrow = stats.cauchy.pdf(x), stats.norm.pdf(x)
        q = (1 - share) * narrow + share * p
        expect_estimator(
            answer,
            (lambda x, edge=edge: 1.0 * (np.abs(x) > edge), share),
            1000,
            rng,
            truth=truth,
            sd=np.sqrt(truth * np.mean(p / q) - truth**2),
            what=f"P(|X| > {edge:g}) with a share of {share:g}",
            usual=[
                (truth * np.mean(q / p), "Weight every draw by the density of the whole mixture."),
                (
                    truth * np.mean((share * narrow + (1 - share) * p) / q),
                    "Your draws come from the Cauchy with probability 1 − share, not share.",
                ),
                (
                    truth * np.mean(q / (share * narrow + (1 - share) * p)),
                    "In your mixture density, `share` and `1 - share` are swapped.",
                ),
                (truth * np.mean(p / q), "All your draws come from the Cauchy."),
            ],
            if_noisy="Are you dividing by the mixture's density? No weight can exceed 1/share.",
        )
    inside, _ = repeat(answer, (lambda x: 1.0 * (np.abs(x) < 1), 0.4, 1000), rng)
    try:
        expect_mean(inside, 0.5, "P(|X| < 1) with a share of 0.4")
    except Mistake as mistake:
        raise Mistake(
            f"{mistake} Each draw must come wholly from one part or the other: a mixture is not "
            "a weighted average of two draws."
        ) from None
    return "Your estimates reach the far tails, and now the MCSE can be believed."


@exercise(
    "3.5",
    hints=[
        "The weight is a product of d independent factors, so E[w²] is the one-dimensional value "
        "to the power d. ESS/n tends to 1/E[w²].",
        "Solve n × r^d ≥ wanted for d by taking logs, where r = √(2s² − 1)/s², and round down. "
        "For which s is E[w²] infinite?",
    ],
)
def largest_dimension(answer: Any, rng: np.random.Generator) -> str:
    for s, n, wanted in [
        (1.2 + int(rng.integers(5)) / 100, 10**6, 100),
        (2.0, 10**9, 1000),
        (0.9, 10**4, 500),
    ]:

        def dimension(variance: float, ratio: float = n / wanted) -> float:
            return np.log(ratio) / np.log(variance**2 / (2 * variance - 1)) * 2

        truth = np.floor(dimension(s**2))
        (d,) = numbers(call(answer, s, n, wanted), ["d"])
        usual = [
            (truth + 1, "That is the first dimension to fall short: round down."),
            (dimension(s**2), "A dimension is a whole number: round down."),
            (np.floor(dimension(s)), "s is the proposal's SD, and the formula needs s²."),
            (np.floor(dimension(s**2) / 2), "The square root in √(2s² − 1) is missing."),
        ]
        expect_close(d, truth, f"s = {s:g}, n = {n:,} and an ESS of {wanted}", usual)
    try:
        expect_close(numbers(call(answer, 0.6, 10**6, 100), ["d"])[0], 0, "s = 0.6")
    except Mistake as mistake:
        raise Mistake(
            f"{mistake} For s² ≤ 1/2 the weights have infinite variance, so return 0."
        ) from None
    return "Your dimensions are right, and you allow for infinite variance."
