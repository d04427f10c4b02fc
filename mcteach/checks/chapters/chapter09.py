"""Exercises of chapter 09, Auditing Monte Carlo code."""

from typing import Any

import numpy as np
from scipy import integrate, special, stats

from ...permutation.shuffle import permutation_test
from ..answers import call, repeat
from ..compare import expect_estimator, expect_honest_mcse, expect_mean, expect_sampled_test
from ..engine import exercise, written
from ..feedback import Mistake


@exercise(
    "9.1",
    hints=[
        "Collect the runs with `[analysis(rng) for _ in range(runs)]`, passing the same generator "
        "each time. `np.transpose` of that list unpacks into estimates and MCSEs.",
        "An interval is wholly below the truth when its upper end, estimate + 1.96 MCSE, is.",
    ],
)
def misses(answer: Any, rng: np.random.Generator) -> str:
    truth, runs = float(rng.integers(3, 9)), 60

    def analysis(rng: np.random.Generator) -> tuple[float, float]:
        return rng.normal(truth - 0.5, 1), 0.4

    low, high = repeat(answer, (analysis, truth, runs), rng, ("too_low", "too_high"))
    right = stats.norm.cdf([0.5 - 1.96 * 0.4, -0.5 - 1.96 * 0.4])
    if np.all((low == 0) | (low == 1)):
        raise Mistake("Your shares are always 0 or 1. Call `analysis(rng)` afresh for each run.")
    for shares, side, sign, (mine, other) in [
        (low, "below", 1, right),
        (high, "above", -1, right[::-1]),
    ]:
        usual = [
            (other, "Your two sides are swapped."),
            (
                stats.norm.cdf(sign * 0.5),
                "You compare the estimate itself. Use the end of its interval.",
            ),
            (
                stats.norm.cdf(sign * 0.5 - 0.4),
                "The interval reaches 1.96 MCSE to each side, not one.",
            ),
            (stats.norm.cdf(sign * 0.5 + 1.96 * 0.4), "You use the wrong end of the interval."),
            (mine * runs, "That is a count. Return a share."),
        ]
        expect_mean(shares, mine, f"the share of intervals {side} the truth", usual)
    return "Your audit measures both kinds of miss. Now turn it on `submitted_tail`."


@exercise(
    "9.2",
    hints=[
        "The target's density falls as a power of x. No normal or exponential proposal has tails "
        "as heavy as that, however wide you make it.",
        "Try a Cauchy, or a t with at most 3 degrees of freedom, with a scale that is about γ.",
    ],
)
def repaired_proposal(answer: Any, rng: np.random.Generator) -> str:
    for gamma in (float(rng.integers(4, 7)), 40.0):
        proposal = call(answer, gamma)
        x = gamma * np.geomspace(1, 1e6, 4000)
        try:
            log_q = np.array([proposal.logpdf(x), proposal.logpdf(-x)]).reshape(2, x.size)
        except Exception:
            raise Mistake(
                "Return the proposal itself: a SciPy distribution such as `stats.norm(0, 2)`."
            ) from None
        if not np.isfinite(log_q[:, 1]).all():
            raise Mistake(
                f"For γ = {gamma:g}, your proposal is zero on part of the event, which has two "
                "tails. The check does not double one of them: use a symmetric proposal."
            )
        ends = proposal.support() if hasattr(proposal, "support") else [np.inf]
        if np.isfinite(ends).any():
            raise Mistake(
                "Your proposal has an end, and the event has none. The draws never reach what "
                "lies beyond, so the estimate is biased."
            )
        # The second moment of the terms is the integral of p²/q, taken here over log x.
        log_height = 2 * stats.t.logpdf(x, 3) - log_q + np.log(x)
        if not np.all(log_height[:, -1] < log_height[:, -500] - 0.01):
            cause = (
                "They fall as a power, but too steep a one: a t needs under 6 degrees of freedom."
                if np.all(log_q[:, -1] > -5000)
                else "A greater width only hides that for longer: use power-law tails."
            )
            raise Mistake(
                "Far enough out, your proposal's tails are too light, so the variance is still "
                f"infinite. {cause}"
            )
        second = integrate.trapezoid(np.exp(log_height), np.log(x)).sum()
        error = np.sqrt((second / (2 * stats.t.sf(gamma, 3)) ** 2 - 1) / 1000)
        if error > 0.1:
            far_out = integrate.trapezoid(np.exp(log_q), x).sum() > 0.5
            cause = "too wide: narrow it" if far_out else "too narrow: widen it"
            raise Mistake(
                f"Your variance is finite, but for γ = {gamma:g} the MCSE from 1,000 draws is "
                f"{error:.1%} of the answer, and must be under 10%. Few draws land just beyond γ, "
                f"because the proposal is {cause}, and let the scale follow γ."
            )
    return "Your proposal covers both tails, with a finite variance and a small error."


written(
    "9.3",
    hints=[
        "Compare the variances of the two sets of 1,000 estimates. Then compare the SD of the "
        "submitted estimates with their average MCSE.",
        "How does `payoff(-z)` compare with `payoff(z)`? Where does the `/ 2` in the MCSE come "
        "from?",
    ],
)


@exercise(
    "9.4",
    hints=[
        "Which simple even function of Z has a known mean, and grows with |Z|?",
        "Use Z² − 1 as a control variate, or stratify, and take the MCSE as chapter 05 did.",
    ],
)
def repaired_payoff(answer: Any, rng: np.random.Generator) -> str:
    edge, n, evaluations = int(rng.integers(8, 12)) / 10, 1000, [0]

    def h(z: Any) -> Any:
        evaluations[0] += np.size(z)
        return np.maximum(np.abs(z) - edge, 0)

    call(answer, h, n, rng)
    if evaluations[0] > n:
        raise Mistake(
            f"You evaluate h {evaluations[0]:,} times when n is {n:,}. Call it once, and keep the "
            "values."
        )
    truth = 2 * (stats.norm.pdf(edge) - edge * stats.norm.sf(edge))
    crude_sd = np.sqrt((2 * stats.norm.sf(edge) - edge * truth - truth**2) / n)
    what = f"h(z) = max(|z| − {edge:g}, 0)"
    estimates, mcses = repeat(answer, (h, n), rng, times=600)
    usual = [(truth - stats.norm.pdf(edge), "Z² has mean 1, not 0: the control is Z² − 1.")]
    expect_mean(estimates, truth, what, usual)
    gain = (crude_sd / estimates.std(ddof=1)) ** 2
    if gain < 2.1:  # a true ratio of 3 all but never measures this low
        cause = (
            "Antithetic pairs only repeat the values of an even h."
            if gain < 0.7
            else "Use a control that is even, as h is, or strata."
        )
        raise Mistake(f"Your variance ratio against crude Monte Carlo is about {gain:.1f}. {cause}")
    usual = [(np.sqrt(gain), "That is the crude MCSE, which does not show your gain.")]
    expect_honest_mcse(estimates, mcses, n, what, usual, factor=1.3)
    return "The gain is real, at equal evaluations, and your MCSE reports it honestly."


@exercise(
    "9.5",
    hints=[
        "`rng.normal(baseline, 1)` is one null data set. Make a new one for every run.",
        "Collect `test(score, treated, rng) <= 0.05` for each run, then treat the results as any "
        "proportion.",
    ],
)
def false_alarms(answer: Any, rng: np.random.Generator) -> str:
    gap, treated = int(rng.integers(10, 14)) / 10, np.array([True, False, True, False])
    baseline = 5 + gap * treated

    def test(score: Any, treated: Any, rng: np.random.Generator) -> float:
        return float(special.ndtr((np.sum(score[~treated]) - np.sum(score[treated])) / 2))

    truth = stats.norm.sf(stats.norm.isf(0.05) - gap)
    expect_estimator(
        answer,
        (test, baseline, treated),
        50,
        rng,
        truth=truth,
        sd=np.sqrt(truth * (1 - truth)),
        what="a test whose size is known",
        usual=[
            (0.05, "Your null data have lost the hospitals: add the noise to `baseline`."),
            (1 - truth, "Small p-values reject: count those at or below 0.05."),
            (
                stats.norm.sf(gap / np.sqrt(2)),
                "That is the mean p-value, not the share that reject.",
            ),
        ],
        if_noisy="Make fresh noise for every run, and for every patient.",
    )
    return "You measure a test's size correctly. Now turn it on `submitted_test`."


@exercise(
    "9.6",
    hints=[
        "Treatment was randomised within hospitals, so the hospitals are strata.",
        "For each label in `np.unique(hospital)`, shuffle only the scores where "
        "`hospital == label`. Section 5 of chapter 07 did this for species.",
    ],
)
def repaired_test(answer: Any, rng: np.random.Generator) -> str:
    order, hospital = rng.permutation(14), np.repeat([3, 7], 7)
    treated = np.array([1, 1, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0], dtype=bool)
    score = np.array([23.0, 4, 16, 1, 29, 11, 7, 95, 72, 88, 79, 83, 76, 86])
    groups, strata = (score[treated], score[~treated]), (hospital[treated], hospital[~treated])

    def exact(**options: Any) -> float:
        return permutation_test(*groups, exact=True, **options).pvalue.value

    usual = [
        (exact(alternative="greater"), "You shuffle across hospitals, as the submitted test did."),
        (
            exact(alternative="less", strata=strata),
            "That is the lower tail. Large differences count.",
        ),
    ]
    data = score[order], treated[order], hospital[order]
    expect_sampled_test(
        answer, data, rng, exact(alternative="greater", strata=strata), "two hospitals", usual
    )
    return "Your shuffle matches the design, so the test is valid."


@exercise(
    "9.7",
    hints=[
        "Given Z, the number of failures is binomial, so `stats.binom.sf(k - 1, 50, ...)` is the "
        "exact chance of at least k. Use that as h(Z).",
        "Plot h(z) times the normal density on a grid. Centre a proposal with SD 1 near its peak, "
        "and weight by p/q.",
    ],
)
def bad_year(answer: Any, rng: np.random.Generator) -> str:
    z = np.linspace(-10, 2, 1201)

    def exact(k: int) -> float:
        return integrate.trapezoid(
            stats.binom.sf(k - 1, 50, special.expit(-4 - z)) * stats.norm.pdf(z), z
        )

    advice = (
        "Move the proposal to the bad years that matter, where Z is negative, and calculate the "
        "chance of k failures given Z instead of simulating it."
    )
    for k in (int(rng.integers(25, 28)), 35):
        truth, what = exact(k), f"k = {k}"
        estimates, mcses = repeat(answer, (k, 1000), rng, usual=[(0, advice)])
        # Medians, since one wild run would widen every tolerance below.
        typical = np.median(estimates)
        if typical > 0.01:
            raise Mistake(
                f"For {what} you give about {typical:.2g}, the chance under your proposal: weight "
                "by p/q."
            )
        if typical < truth / 10 or stats.median_abs_deviation(estimates) > 0.1 * typical:
            raise Mistake(f"For {what}, a typical run is out by well over 10%. {advice}")
        usual = [
            (exact(k + 1), "That is more than k failures. For at least k, use `sf(k - 1, ...)`.")
        ]
        expect_mean(estimates, truth, what, usual)
        expect_honest_mcse(estimates, mcses, 1000, what)
    return "Your estimate is right and precise, and its MCSE is honest. It would pass an audit."


written(
    "9.8",
    hints=[
        "`np.trapezoid(h(z) * stats.norm.pdf(z), z)` on a fine grid gives the truth. Then use your "
        "`misses`, or `mc.performance`.",
        "Which values of Z does the answer come from? How well could anyone know the model there?",
    ],
)
