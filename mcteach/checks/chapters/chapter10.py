"""Exercises of chapter 10, Quasi-Monte Carlo."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from ..answers import array, call, numbers, repeat
from ..compare import diagnosis, expect_close, expect_estimator, expect_mean
from ..engine import exercise, written
from ..feedback import Mistake


@exercise(
    "10.1",
    hints=[
        "`i % base` is the last digit of i, and `i // base` removes it.",
        "In the lesson's function the number 2 appears four times, once disguised as 0.5.",
    ],
)
def reflected(answer: Any, rng: np.random.Generator) -> str:
    n = int(rng.integers(60, 120))
    halton = stats.qmc.Halton(4, scramble=False).random(n + 1)
    for base, column in [(3, 1), (7, 3), (2, 0)]:
        points, truth = array(call(answer, base, n), "points", (n,)), halton[:n, column]
        wrong = ~np.isclose(points, truth)
        if wrong.any():
            usual = [
                (halton[1:, column], "Start with i = 0, whose point is 0."),
                (truth * base, "The first place after the point is worth 1/base, not 1."),
                (truth * base / 2, "The first place after the point is worth 1/base, not 1/2."),
                (
                    np.arange(n) % base / base,
                    "You use only the last digit of i. Go on through the rest.",
                ),
            ]
            i = int(wrong.argmax())
            raise Mistake(
                f"In base {base}, point {i} should be {truth[i]:.4g}, and yours is {points[i]:.4g}."
                + (diagnosis(usual, partial(np.allclose, points)) or " Has every 2 become `base`?")
            )
    return "Your points are right in every base tried."


@exercise(
    "10.2",
    hints=[
        "`rng.random(d)` is one shift. Adding it to `points` moves every row by the same amount.",
        "The terms are the means, one for each shift, and not the single values of f.",
    ],
)
def shifted(answer: Any, rng: np.random.Generator) -> str:
    c, size = 1 + int(rng.integers(5)) / 10, 256
    points = np.column_stack([np.arange(size), 99 * np.arange(size) % size]) / size  # a lattice

    def f(u: Any) -> Any:
        if np.ndim(u) != 2:
            raise ValueError(f"f takes one design, a row for each point, not shape {np.shape(u)}")
        return c * u[:, 0] + u[:, 1] + np.cos(2 * np.pi * (u[:, 0] - u[:, 1]))

    crude_sd, sd = np.sqrt((c**2 + 1) / 12 + 0.5), np.sqrt((c**2 + 1) / 12) / size
    expect_estimator(
        answer,
        (f, points),
        20,
        rng,
        truth=(c + 1) / 2,
        sd=sd,
        what=f"a design of {size} points",
        usual=[
            (
                (c + 1) * (1 - 0.5 / size),
                "Shifted points leave the cube. Wrap them round with `% 1`.",
            )
        ],
        usual_mcse=[
            (
                crude_sd / np.sqrt(size) / sd,
                "That is σ̂/√n for all the values. Use the mean of each shift.",
            ),
            (1 / np.sqrt(size), "The number of terms is the number of shifts, not of points."),
        ],
        if_noisy="Give every point the same shift, or the evenness is lost.",
    )
    # This lattice forgives a shift along the diagonal, but a design of one point does not.
    estimates, _ = repeat(answer, (f, points[:1], 20), rng)
    usual = [((c + 1) / 2 + 1, "Each coordinate needs a shift of its own: `rng.random(d)`.")]
    expect_mean(estimates, (c + 1) / 2, "a design of one point", usual)
    return "Your estimate keeps the design's evenness, and its MCSE is honest."


@exercise(
    "10.3",
    hints=[
        "Square the errors, average down each column, then take the root.",
        "Take the logs of both the sizes and the RMSEs before you fit the line.",
    ],
)
def rate(answer: Any, rng: np.random.Generator) -> str:
    for truth in -rng.integers(50, 150, size=2) / 100:
        # The RMSE is an exact power. Its parts, bias and scatter, are not.
        sizes, angle = 2 ** np.arange(3, 10), np.linspace(1.4, 0.3, 7)
        scatter = stats.zscore(rng.normal(size=(40, 7)))
        errors = 3 * sizes**truth * (np.cos(angle) + np.sin(angle) * scatter)
        (slope,) = numbers(call(answer, sizes, errors), ["slope"])

        def tilt(part: Any, sizes: Any = sizes) -> float:
            return stats.linregress(np.log(sizes), np.log(part)).slope

        usual = [
            (2 * truth, "That is the slope of the mean squared error: take the root."),
            (
                truth + tilt(np.cos(angle)),
                "That is the error of the average. Square before you average.",
            ),
            (truth + tilt(np.sin(angle)), "That is the SD, which leaves out bias. Use the RMSE."),
            (
                tilt(np.abs(errors).mean(axis=0)),
                "That is for the mean absolute error. Use the RMSE.",
            ),
            (1 / truth, "Your axes are swapped: log size goes first."),
            (np.log(3), "That is the intercept. The slope comes first."),
        ]
        expect_close(slope, truth, "the slope", usual)
    return "Your slopes are right."


@exercise(
    "10.4",
    hints=[
        "For the middle, the two known values are W(0) = 0 and W(1), and Δ = 1.",
        "For the quarters, Δ = 1/2. Multiply each normal by the SD, the root of Δ/4.",
    ],
)
def bridge(answer: Any, rng: np.random.Generator) -> str:
    z = np.concatenate([np.eye(4), rng.normal(size=(6, 4))])
    walks, times = array(call(answer, z), "the result", (10, 4)), np.arange(1, 5) / 4
    effects = walks[:4]  # of each normal, on the walk at each time
    if not np.allclose(walks, z @ effects):
        raise Mistake("Each value should be a sum of multiples of that row's normals, and no more.")
    if not np.allclose(effects[0], times):
        in_order = np.allclose(np.sort(effects[0]), times)
        raise Mistake(
            "Return the columns in time order: 1/4, 1/2, 3/4, 1."
            if in_order
            else "With the other normals at 0, the walk should be a straight line to W(1). "
            "Each new value's mean is the average of its two neighbours."
        )
    covariance = effects.T @ effects
    for j in (1, 0, 2):
        if not np.isclose(covariance[j, j], times[j]):
            raise Mistake(
                f"Your W({times[j]:g}) has variance {covariance[j, j]:.4g}, where it should be "
                f"{times[j]:g}. "
                + (
                    "Multiply by the SD, not by the variance."
                    if j == 1
                    else "For the quarters, Δ is 1/2."
                )
            )
    if not np.allclose(covariance, np.minimum.outer(times, times)):
        raise Mistake(
            "Your variances are right but not your covariances: use each column of z once."
        )
    return "Your walks have exactly the right covariance, with the end decided first."


written(
    "10.5",
    hints=[
        "What does σ̂/√n assume about the points? What would it say if QMC were perfect?",
        "Count the traps of section 2. This colleague has found every one.",
    ],
)
