"""Exercises of chapter 05, Variance reduction."""

from typing import Any

import numpy as np
from scipy import stats

from ..answers import repeat
from ..compare import expect_estimator, expect_mean, expect_runs
from ..engine import exercise, written
from ..feedback import Mistake


def _exponential(c: float) -> tuple[Any, float, float]:
    """f(x) = exp(cx), with its mean and SD on (0, 1)."""
    mean = np.expm1(c) / c
    return lambda x: np.exp(c * x), mean, np.sqrt(np.expm1(2 * c) / (2 * c) - mean**2)


@exercise(
    "5.1",
    hints=[
        "The coefficient is Cov[f(U), U] / Var[U]. `np.cov(a, b)` is a 2 × 2 matrix, whose entry "
        "[0, 1] is the covariance.",
        "The control's known mean is 1/2. Take both the estimate and the MCSE from the corrected "
        "terms.",
    ],
)
def control(answer: Any, rng: np.random.Generator) -> str:
    for c in (1.5 + int(rng.integers(4)) / 10, -1.0):
        f, truth, crude_sd = _exponential(c)
        slope = 12 * ((np.exp(c) - truth) / c - truth / 2)
        sd = np.sqrt(crude_sd**2 - slope**2 / 12)
        expect_estimator(
            answer,
            (f,),
            1000,
            rng,
            truth=truth,
            sd=sd,
            what=f"f(x) = exp({c:g}x)",
            usual=[(truth - slope / 2, "The control's mean is 1/2, not 0: subtract it.")],
            usual_mcse=[(crude_sd / sd, "That is the crude MCSE. Use the corrected terms.")],
            if_noisy="The control is not doing its job. Check three things: the coefficient is "
            "Cov/Var, not the correlation; "
            "the correction is subtracted; and it uses U − 1/2, not the sample mean.",
        )
    return "The control has cut the variance as far as it can, and your MCSE shows it."


@exercise(
    "5.2",
    hints=[
        "n evaluations make n/2 antithetic pairs.",
        "If you know |Z|, what do you know about Z²? There is no trick: the answer is that simple.",
    ],
)
def three_ways(answer: Any, rng: np.random.Generator) -> str:
    n, names = 2 * int(rng.integers(20, 30)), ("crude", "antithetic", "conditioned")
    # So many runs fix each SD to 2%, which tells a factor of √2 from 1 with room to spare.
    runs = repeat(answer, (n,), rng, names, times=1500)
    for name, estimates, distinct in zip(names, runs, (n, n / 2, n), strict=True):
        usual = [
            (np.sqrt(2 / np.pi), "That is E|Z|. Given |Z|, the expectation of Z² is |Z|²."),
            (0, "Negate Z before you square it: the partner is (−Z)², not −Z²."),
            (2, "Average the two values of a pair, where you add them."),
        ]
        expect_mean(estimates, 1, f"the {name} estimate", usual)
        ratio = estimates.std(ddof=1) / np.sqrt(2 / distinct)
        if ratio == 0:
            raise Mistake(
                f"Your {name} estimate never varies. Each term must depend on its draw: given "
                "|Z|, the expectation of Z² is |Z|², not 1."
            )
        if not 0.84 < ratio < 1.19:
            raise Mistake(
                f"Your {name} estimates are right on average, but their SD is {ratio:.1f} times "
                f"what n evaluations give. Use {'n/2 pairs' if distinct < n else 'n draws'}."
            )
    return "All three are unbiased, with the spreads that n evaluations give. Now compare them."


written(
    "5.3",
    hints=[
        "How many different values of Z² do 50 antithetic pairs hold?",
        "Conditioning removes E[Var[h | X]]. What is the variance of Z², once |Z| is known?",
    ],
)


@exercise(
    "5.4",
    hints=[
        "The partner of the sum S is −S. Adding two arrays of True and False gives their 'or', so "
        "turn them into numbers before you average a pair.",
        "Given Z₁, the event is Z₂ > γ − Z₁, whose probability is `stats.norm.sf(gamma - z1)`.",
        "There are n/2 independent pair means, but n conditional probabilities.",
    ],
)
def both_ways(answer: Any, rng: np.random.Generator) -> str:
    names, n = ("antithetic", "antithetic_mcse", "conditioned", "conditioned_mcse"), 400
    z = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    for gamma in (0.15 + int(rng.integers(3)) / 50, -1.5):
        truth = stats.norm.sf(gamma / np.sqrt(2))
        rarer = min(truth, 1 - truth)
        crude_sd, pair_sd = np.sqrt(truth * (1 - truth)), np.sqrt(rarer * (1 - 2 * rarer))
        # With 700 runs the spread is known to 3%, so a slip of √2 can't hide in the noise.
        paired, paired_mcse, conditioned, mcse = repeat(answer, (gamma, n), rng, names, times=700)

        what = f"the antithetic estimate at γ = {gamma:g}"
        one_variable = (stats.norm.sf(gamma), "That is P(Z > γ), for one variable and not a sum.")
        usual = [
            one_variable,
            (2 * truth, "Average the two values of a pair, where you add them."),
            (0.5, "In NumPy, True + True is True. Turn the hits into numbers before adding."),
        ]
        advice = "Pair each sum with its negative, and use n/2 pairs."
        errors = [
            (crude_sd / pair_sd, "You treat the n values as independent. Use the pair means."),
            (np.sqrt(0.5), "There are n/2 pair means, so divide their SD by √(n/2)."),
        ]
        expect_runs(paired, paired_mcse, n, truth, pair_sd, what, usual, errors, advice, tight=True)

        what = f"the conditioned estimate at γ = {gamma:g}"
        usual = [one_variable, (1 - truth, "That is the lower tail: use `sf`, not `cdf`.")]
        advice = "Average the probability given Z₁ over n draws, without drawing Z₂."
        sd = stats.norm.sf(gamma - z).std()
        expect_runs(conditioned, mcse, n, truth, sd, what, usual, if_noisy=advice, tight=True)
    return "Both methods cut the variance, and both MCSEs match the real spread."


@exercise(
    "5.5",
    hints=[
        "A uniform draw in stratum k, counting from 0, is (k + U)/K. `np.arange(K)` gives every k.",
        "In the MCSE formula of section 3, each stratum has probability 1/K and 2 draws. So each "
        "adds (a − b)²/(4K²) to the variance.",
    ],
)
def paired_strata(answer: Any, rng: np.random.Generator) -> str:
    n, c = 2 * int(rng.integers(40, 60)), 1 + int(rng.integers(5)) / 10
    f, truth, crude_sd = _exponential(c)
    # Across one stratum f is nearly straight, with variance (slope × width)²/12.
    sd = c * np.hypot(truth, crude_sd) * (2 / n) / np.sqrt(12)
    what = f"f(x) = exp({c:g}x) and n = {n}"
    estimates, mcses = repeat(answer, (f, n), rng, times=1000)
    usual = [
        (2 * truth, "Average the two values in a stratum, where you add them."),
        (_exponential(c / 2)[1], "Your draws fill only half of (0, 1): divide by K, not by n."),
    ]
    advice = "Take two independent draws in each of the K strata, with fresh uniforms for each."
    errors = [
        (crude_sd / sd, "That is σ̂/√n, as if the draws were independent. Use the differences."),
        (
            np.sqrt(2) * crude_sd / sd,
            "The stratum means differ by design. Use the differences within strata.",
        ),
        (np.sqrt(2), "A stratum's mean has half the variance of one draw in it."),
        (2, "Each stratum adds (a − b)²/(4K²): a factor of 4 is missing."),
    ]
    expect_runs(estimates, mcses, n, truth, sd, what, usual, errors, advice, tight=True)
    return "Your estimate has the full gain, and an MCSE that shows it."
