"""Exercises of chapter 04, Rejection sampling."""

from typing import Any

import numpy as np
from scipy import optimize, special, stats

from ..answers import call, numbers
from ..compare import expect_close
from ..engine import exercise, written
from ..feedback import Mistake
from ..samplers import cdf_of, expect_draws


@exercise(
    "4.1",
    hints=[
        "Set u = F(x) and undo each step in turn: the subtraction, the exponential, the power, "
        "the division.",
        "Half way there you should have (x / scale)^shape = −log(1 − u).",
    ],
)
def weibull(answer: Any, rng: np.random.Generator) -> str:
    for shape, scale in [(2.0, float(rng.integers(5, 10))), (0.7, 0.5)]:
        expect_draws(
            answer,
            (shape, scale),
            rng,
            cdf=stats.weibull_min(shape, 0, scale).cdf,
            what=f"shape {shape:g} and scale {scale:g}",
            usual=[
                (stats.weibull_min(1 / shape, 0, scale).cdf, "Undo the power with 1/shape."),
                (
                    stats.weibull_min(shape, 0, 1 / scale).cdf,
                    "Undo the division: multiply by scale.",
                ),
                (stats.weibull_min(shape).cdf, "The scale is missing."),
                (
                    stats.weibull_min(shape, 0, scale ** (1 / shape)).cdf,
                    "The scale belongs outside the power.",
                ),
            ],
        )
    return "Your draws follow the Weibull distribution."


@exercise(
    "4.2",
    hints=[
        "The proposal's density is 1, so M is the largest value of the target. Differentiate the "
        "log of the target, a log x + b log(1 − x), and set that to zero.",
        "Each proposal needs a fresh uniform of its own. Accept x when that uniform, times M, is "
        "at most the target at x.",
    ],
)
def posterior(answer: Any, rng: np.random.Generator) -> str:
    def pair(result: Any) -> Any:
        if not (isinstance(result, tuple | list) and len(result) == 2):
            raise Mistake("Your function should return two things: `draws, M`.")
        return result

    grid = np.linspace(0, 1, 20_001)
    for a, b in [(1, int(rng.integers(2, 4))), (int(rng.integers(5, 8)), 2)]:
        what, curve = f"a = {a} and b = {b}", grid**a * (1 - grid) ** b
        peak, mean = curve.max(), (a + 1) / (a + b + 2)
        (bound,) = numbers(pair(call(answer, a, b, 5, rng))[1], ["M"])
        usual = [
            (grid[curve.argmax()], "That is where the peak is. M is its height."),
            (
                peak / special.beta(a + 1, b + 1),
                "That bounds the normalised density, not this target.",
            ),
            (mean**a * (1 - mean) ** b, "That is the height at the mean, which is not the peak."),
            (1, "That is valid, but wasteful. Find the smallest bound."),
        ]
        expect_close(bound, peak, f"M with {what}", usual, rtol=1e-3)
        expect_draws(
            answer,
            (a, b),
            rng,
            cdf=stats.beta(a + 1, b + 1).cdf,
            what=what,
            usual=[
                (cdf_of(peak - curve, grid), "You keep the darts that are above the curve."),
                (stats.uniform.cdf, "These are uniform: is every proposal being accepted?"),
                (stats.beta(b + 1, a + 1).cdf, "The powers a and b are swapped."),
                (
                    cdf_of(peak * grid <= curve, grid),
                    "The dart's height needs a fresh uniform, not x.",
                ),
            ],
            pick=lambda result: pair(result)[0],
        )
    return "Your bound is the smallest valid one, and your draws follow the posterior."


@exercise(
    "4.3",
    hints=[
        "Take logs. The log of the ratio is −x²/2 + λ(x − γ) − log λ, a parabola in x.",
        "The parabola peaks at x = λ. Put that in to get log M(λ), and minimise it over λ.",
    ],
)
def best_rate(answer: Any, rng: np.random.Generator) -> str:
    for gamma in (1 + int(rng.integers(5)) / 10, 0.0, 4.0, 12.0):
        best = optimize.minimize_scalar(
            lambda rate, gamma: rate**2 / 2 - rate * gamma - np.log(rate),
            bounds=(0.1, gamma + 5),
            args=(gamma,),
        ).x
        (rate,) = numbers(call(answer, gamma), ["rate"])
        usual = [
            (1 / best, "That is the proposal's mean excess, 1/λ. Return the rate."),
            (gamma, "λ = γ is valid, but not the best: M also has a factor 1/λ."),
            (1, "λ = 1 is best only for γ = 0. The proposal's density has x − γ in it."),
            (-1 / best, "That is the other root of the quadratic. A rate is positive."),
        ]
        expect_close(rate, best, f"γ = {gamma:g}", usual, rtol=0.01)
    return "Your rates give the lowest envelope."


@exercise(
    "4.4",
    hints=[
        "Reuse the loop of exercise 4.2, with proposals `gamma + rng.exponential(1 / rate, n)`.",
        "Divide the ratio at x by the ratio at its peak, x = λ. What is left is a very short "
        "expression in x − λ.",
    ],
)
def normal_tail(answer: Any, rng: np.random.Generator) -> str:
    for gamma in (1 + int(rng.integers(3)) / 10, 0.0, 8.0):
        rate = gamma / 2 + np.hypot(gamma / 2, 1)
        x = gamma + np.linspace(0, 8, 20_001)
        proposal, bell = np.exp(-rate * (x - gamma)), np.exp(-((x - rate) ** 2) / 2)
        expect_draws(
            answer,
            (gamma,),
            rng,
            cdf=stats.truncnorm(gamma, np.inf).cdf,
            what=f"γ = {gamma:g}",
            usual=[
                (cdf_of(proposal, x), "These are the proposals themselves: none is rejected."),
                (cdf_of(np.exp(-x / rate) * bell, x), "`rng.exponential` takes the mean, 1/λ."),
                (
                    cdf_of(proposal * np.exp(-(x**2) / 2), x),
                    "Accept by target / (M q), not by the target.",
                ),
                (stats.truncnorm(0, np.inf).cdf, "Your proposals have to start at γ."),
            ],
        )
    return "Your draws are exact, even eight SDs out."


written(
    "4.5",
    hints=[
        "For any valid bound, the acceptance rate is c/M. What should halving M have done?",
        "What happens to a proposal whose acceptance probability comes out above 1?",
    ],
)
