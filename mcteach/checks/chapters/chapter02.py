"""Exercises of chapter 02, Importance sampling."""

from typing import Any

import numpy as np
from scipy import integrate, optimize, special, stats

from ..answers import call, numbers, repeat
from ..compare import (
    expect_close,
    expect_estimator,
    expect_honest_mcse,
    expect_mean,
    expect_runs,
)
from ..engine import exercise, written
from ..feedback import Mistake


@exercise(
    "2.1",
    hints=[
        "The crude terms are `z > gamma`. For the proposal, add γ to `rng.exponential(size=n)`.",
        "The proposal's density is exp(−(x − γ)), so its log is `-(x - gamma)`. Every draw is "
        "above γ, so h is 1 and the terms are the weights themselves.",
    ],
)
def tail_estimates(answer: Any, rng: np.random.Generator) -> str:
    names, n = ("crude", "crude_mcse", "weighted", "weighted_mcse"), 100
    for gamma in (0.5 + rng.integers(4) / 10, 4 + rng.integers(10) / 10):
        truth = stats.norm.sf(gamma)
        crude, crude_mcse, weighted, mcse = repeat(answer, (float(gamma), n), rng, names)
        if gamma < 1:  # further out, crude estimates are nearly all zero and show nothing
            what = f"the crude estimate of P(Z > {gamma:g})"
            sides = [(2 * truth, "You count both tails."), (1 - truth, "That is P(Z ≤ γ).")]
            expect_mean(crude, truth, what, sides)
            expect_honest_mcse(crude, crude_mcse, n, what)
        what = f"the weighted estimate of P(Z > {gamma:g})"
        usual = [
            (truth * np.exp(gamma), "The proposal's density is exp(−(x − γ)), not exp(−x)."),
            (
                np.exp(2 * gamma + 2) * stats.norm.sf(gamma + 2),
                "You multiply by q. The log-weight is log p − log q, and log q is −(x − γ).",
            ),
            (1, "Every draw is a hit, so it is the weights that must be averaged, as they are."),
            (truth * np.sqrt(2 * np.pi), "The normal density needs its constant, 1/√(2π)."),
            (
                np.exp(gamma + 0.5) * stats.norm.sf(gamma + 1),
                "That is the mean of p(x) alone: divide by the proposal's density.",
            ),
        ]
        second_moment = np.exp(0.25 - gamma) * special.erfc(gamma - 0.5) / (4 * np.sqrt(np.pi))
        sd, advice = np.sqrt(second_moment - truth**2), "Draw from γ + Exp(1), and weight by p/q."
        expect_runs(weighted, mcse, n, truth, sd, what, usual, if_noisy=advice)
    return "Both estimators centre on the truth, and both MCSEs match their real spread."


@exercise(
    "2.2",
    hints=[
        "μ does not depend on δ, so it is enough to minimise exp(δ²) P(Z > γ + δ), or its log.",
        "The log is `delta**2 + stats.norm.logsf(gamma + delta)`. Evaluate it on a fine grid "
        "from 0 to γ + 2, and pick out the δ at `np.argmin`.",
    ],
)
def best_shift(answer: Any, rng: np.random.Generator) -> str:
    for gamma in rng.integers(10, size=3) / 10 + [0.5, 3, 25]:
        # Where the derivative of the log second moment, 2δ − hazard(γ + δ), is zero.
        def slope(delta: float, gamma: float = gamma) -> float:
            return 2 * delta - np.sqrt(2 / np.pi) / special.erfcx((gamma + delta) / np.sqrt(2))

        best = optimize.brentq(slope, 0, gamma + 2)
        (delta,) = numbers(call(answer, float(gamma)), ["delta"])
        if delta == int(delta) and delta > gamma + 10:
            raise Mistake(f"You gave {delta:g}, which looks like an index: return the δ there.")
        if (gamma > 20 or delta > 20) and abs(delta - best) > 1:
            raise Mistake(
                f"For γ = {gamma:g} you gave {delta:.4g}, far from the best shift. Either your "
                "search does not reach past γ, or the tail probability has underflowed to 0: "
                "work with `stats.norm.logsf`."
            )
        lowest = np.exp(best**2 + stats.norm.logsf(gamma + best))
        usual = [
            (gamma, "δ = γ is good, but a slightly larger shift is better still."),
            (
                lowest - stats.norm.sf(gamma) ** 2,
                "That is the variance: return the δ that gives it.",
            ),
            (0, "The formula has P(Z > γ + δ), and you want its smallest value: check both."),
        ]
        if 0.03 < abs(delta - best) < 0.15 and delta != gamma:
            raise Mistake(f"For γ = {gamma:g}, {delta:.4g} is close: search on a finer grid.")
        expect_close(delta, best, f"γ = {gamma:g}", usual, atol=0.03)
    return "Your shifts minimise the variance, even where the probabilities underflow."


@exercise(
    "2.3",
    hints=[
        "`proposal.logpdf(theta)` gives log q. The log-weights are the log target minus that.",
        "Subtract the largest log-weight before `np.exp`, then divide the weights by their sum.",
        "With weights that sum to one, the MCSE is the square root of the sum of "
        "(weight × (θ − estimate))². There is no further division by √n.",
    ],
)
def posterior_mean(answer: Any, rng: np.random.Generator) -> str:
    shape = int(rng.integers(3, 6))
    truth, n = special.digamma(shape) + 10, 600  # θ − 10 is the log of a gamma variable
    centre, scale = truth + 1.5, 1.5
    proposal = stats.t(4, centre, scale)
    grid = np.linspace(truth - 8, truth + 4, 1201)
    p, q = stats.loggamma.pdf(grid - 10, shape), proposal.pdf(grid)
    sd = np.sqrt(integrate.trapezoid((p * (grid - truth)) ** 2 / q, grid))
    target_sd = np.sqrt(special.polygamma(1, shape))
    for constant in (0.0, -1500.0):

        def log_target(theta: Any, constant: float = constant) -> Any:
            return constant + shape * (theta - 10) - np.exp(theta - 10)

        expect_estimator(
            answer,
            (log_target, proposal),
            n,
            rng,
            truth=truth,
            sd=sd,
            what=f"a skewed target with {constant:g} added to its log density",
            usual=[
                (centre, "That is the proposal's mean: the weights are not being used."),
                (np.average(grid, weights=p * q), "Your weights are p alone: divide by q."),
                (truth * special.gamma(shape), "Divide by the sum of the weights, not by n."),
                (truth / n, "Weights that sum to one need a sum, not a mean."),
            ],
            usual_mcse=[
                (
                    np.sqrt(integrate.trapezoid((p * grid) ** 2 / q, grid) - truth**2) / sd,
                    "That is the plain estimator's MCSE. Here the estimate is subtracted from θ "
                    "before the weight multiplies it.",
                ),
                (scale * np.sqrt(2) / sd, "That is the MCSE of the unweighted draws."),
                (target_sd / sd, "The target's SD over √n ignores how uneven the weights are."),
                (
                    target_sd * np.sqrt(integrate.trapezoid(p**2 / q, grid)) / sd,
                    "The target's SD over √ESS is only a rough guide: use the formula.",
                ),
                (1 / np.sqrt(n), "It is about √n too small: the weights already include 1/n."),
            ],
            if_noisy="Are the weights p/q, divided by their sum?",
        )
    return "Your estimates and MCSEs are right, and ignore the target's constant, however small."


@exercise(
    "2.4",
    hints=[
        "Draw an array of shape (n, d), with mean `deadline / d`. A row is one project.",
        "The tasks are independent, so a row's log-weight is the sum of its d log-weights: "
        "`axis=1`. An exponential with mean m has log density −log m − x/m.",
    ],
)
def late_project(answer: Any, rng: np.random.Generator) -> str:
    for d, deadline in [(3, float(rng.integers(12, 16))), (10, float(rng.integers(35, 45)))]:
        mean, truth = deadline / d, stats.gamma.sf(deadline, d)
        rate = 2 - 1 / mean
        second_moment = (mean / rate) ** d * stats.gamma.sf(deadline * rate, d)
        expect_estimator(
            answer,
            (d, deadline),
            400,
            rng,
            truth=truth,
            sd=np.sqrt(second_moment - truth**2),
            what=f"{d} tasks and a deadline of {deadline:g}",
            usual=[
                (stats.gamma.sf(d, d), "That is the chance under the proposal: weight the hits."),
                (truth / mean**d, "The proposal's density has a factor 1/mean for each task."),
                (truth / mean ** (d - 1), "The factor 1/mean comes in once for each of d tasks."),
                (
                    _mean_of_task_weights(d, deadline),
                    "A project's weight is the product of its tasks' weights, not their mean.",
                ),
                (1, "That is the mean weight. Only projects that are late should count."),
            ],
            if_noisy="Stretch every task to the mean `deadline / d`, and do not self-normalise.",
        )
    return "Your estimates match the gamma tail probability, with an honest MCSE."


def _mean_of_task_weights(d: int, deadline: float) -> float:
    """The chance of being late when one task is as the target has it, and the rest stretched."""
    first = stats.expon.ppf((np.arange(2000) + 0.5) / 2000)
    return float(stats.gamma.sf(deadline - first, d - 1, scale=deadline / d).mean())


written(
    "2.5",
    hints=[
        "Which values of x count towards P(Z > 4.5)? Which can the proposal produce?",
        "Compare `stats.norm.sf(4.6)` with `stats.norm.sf(4.5)`. What does the MCSE measure the "
        "distance from?",
    ],
)
