"""Exercises of chapter 06, Approximate Bayesian computation."""

from typing import Any

import numpy as np
from scipy import spatial, stats

from ..answers import array, call, repeat
from ..compare import diagnosis, expect_estimator, expect_honest_mcse, expect_mean
from ..engine import exercise, written
from ..feedback import Mistake


def _usual_mcse(kept: float, n: int) -> list[tuple[float, str]]:
    return [
        (
            np.sqrt(kept / n),
            "Only the kept draws are averaged, so divide by the root of their number.",
        ),
        (
            np.sqrt(kept),
            "That is the posterior SD. The MCSE is that over the root of the number kept.",
        ),
    ]


@exercise(
    "6.1",
    hints=[
        "`rng.normal(theta, sd)` gives one draw for each element of `theta`.",
        "Keep the values of θ, not the summaries, for which the summary is within ε on either "
        "side. The MCSE depends on how many you keep, not on n.",
    ],
)
def normal_mean(answer: Any, rng: np.random.Generator) -> str:
    observed, size, epsilon, n = float(rng.integers(5, 15)) / 10, 16, 0.5, 1500
    what = f"a mean of {observed:g} from {size} observations, with ε = {epsilon}"
    means, mcses, sds = repeat(answer, (observed, size, epsilon, n), rng, ("mean", "mcse", "sd"))
    usual = [
        ((observed + epsilon - 5) / 2, "Your window is open on one side: use `np.abs`."),
        (0, "That is the prior mean: are you keeping every proposal?"),
    ]
    expect_mean(means, observed, f"the posterior mean, given {what}", usual)
    window = epsilon**2 / 3
    usual = [
        (window, "That is the window alone. Keep θ, and simulate its summary with noise."),
        (1 + window, "Your summary is one observation. A sample mean has SD 1/√size."),
        (size**-2 + window, "A sample mean has SD 1/√size, not 1/size."),
        (1 / size + window / 4, "Your window is half as wide: keep distances up to ε."),
    ]
    # Squared, so that it is unbiased, and with a little room for the choice of divisor.
    if abs(np.mean(sds**2) / (1 / size + window) - 1) > 0.02:
        expect_mean(
            sds**2,
            1 / size + window,
            f"the posterior variance (your SD, squared), given {what}",
            usual,
        )
    expect_honest_mcse(means, mcses, n, what, _usual_mcse(n * epsilon / 5, n))
    return "Your posterior has the right mean and SD, and your MCSE matches its real spread."


written(
    "6.2",
    hints=[
        "A bias is real when it is several times its own MCSE. Compare with the formula for the "
        "ABC variance in section 2.",
        "The typical error is √(bias² + scatter²). About 2,000 ε draws are kept.",
    ],
)


@exercise(
    "6.3",
    hints=[
        "`rng.exponential` takes the mean. Over d days the total is Poisson with mean d θ.",
        "Keep θ where the simulated total equals `counts.sum()`, then treat the kept values as an "
        "ordinary sample.",
    ],
)
def accidents(answer: Any, rng: np.random.Generator) -> str:
    counts, n = np.array([1, 0, int(rng.integers(3, 6))]), 1500
    total, days = counts.sum(), len(counts)
    rate = stats.geom.pmf(total + 1, 1 / (1 + 2 * days))
    expect_estimator(
        answer,
        (counts,),
        n,
        rng,
        truth=(total + 1) / (days + 0.5),
        sd=np.sqrt((total + 1) / rate) / (days + 0.5),
        what=f"the counts {counts.tolist()}",
        usual=[
            (
                (total + 1) / (days + 2),
                "Your prior has mean 1/2. `rng.exponential` takes the mean.",
            ),
            ((total + 1) / 1.5, "You simulate one day, and compare it with the total of all."),
            (2, "That is the prior mean: are you keeping every proposal?"),
            (total, "You average the simulated totals. Keep the values of θ."),
        ],
        usual_mcse=_usual_mcse(n * rate, n),
        if_noisy="Match the total only, not each day's count.",
    )
    return "Your estimates centre on the exact posterior mean, with an honest MCSE."


@exercise(
    "6.4",
    hints=[
        "`np.median(summaries, axis=0)` has one value for each column. The MAD is the median of "
        "the absolute differences from that, again with `axis=0`.",
        "Add the squared, scaled differences along each row, then use `np.argsort`.",
    ],
)
def nearest(answer: Any, rng: np.random.Generator) -> str:
    summaries = np.column_stack(
        [rng.normal(0, 1000, 600), rng.random(600), 5 * rng.lognormal(0, 2, 600)]
    )
    observed, k = np.array([300.0, 0.4, 6.0]), 40
    given = array(call(answer, summaries, observed, k), "indices", (k,))

    def closest(scale: Any, p: int = 2, point: Any = observed) -> set[int]:
        return set(spatial.KDTree(summaries / scale).query(point / scale, k, p=p)[1].tolist())

    mad, mine = stats.median_abs_deviation(summaries), set(given.tolist())
    if mine != closest(mad):
        usual = [
            (
                closest(1),
                "You have not scaled each column by its own MAD, so one decides everything.",
            ),
            (
                closest(summaries.std(axis=0)),
                "You scale by the SD, which outliers inflate. Use the MAD.",
            ),
            (
                closest(np.median(np.abs(summaries - observed), axis=0)),
                "Take the MAD about each column's median, not about `observed`.",
            ),
            (
                closest(np.abs(summaries - np.median(summaries, axis=0)).mean(axis=0)),
                "You take the mean of the absolute deviations. The MAD is their median.",
            ),
            (
                closest(mad, point=np.median(summaries, axis=0)),
                "You measure from the columns' medians. Measure from `observed`.",
            ),
            (closest(mad, p=1), "You add absolute differences. A Euclidean distance adds squares."),
            (closest(mad, point=observed * mad), "Scale `observed` as well as the summaries."),
        ]
        fallback = " Check the MAD, what you subtract, and that you keep the smallest distances."
        raise Mistake(
            f"{len(mine & closest(mad))} of your {k} rows are among the {k} nearest."
            + (diagnosis(usual, mine.__eq__) or fallback)
        )
    return "You found the nearest simulations, with every summary given an equal say."


@exercise(
    "6.5",
    hints=[
        "For each proposal, first draw the model, then the chance of heads under that model, then "
        "the number of heads.",
        "Among the proposals that match, what share came from the fair model? The MCSE is that of "
        "a proportion of those matches.",
    ],
)
def which_model(answer: Any, rng: np.random.Generator) -> str:
    n = 2000
    for heads, tosses in [(int(rng.integers(5, 7)), 10), (2, 9)]:
        fair, other = stats.binom.pmf(heads, tosses, 0.5), 1 / (tosses + 1)
        truth, rate = fair / (fair + other), (fair + other) / 2
        expect_estimator(
            answer,
            (heads, tosses),
            n,
            rng,
            truth=truth,
            sd=np.sqrt(truth * (1 - truth) / rate),
            what=f"{heads} heads in {tosses}",
            usual=[
                (1 - truth, "That is the probability of the other model."),
                (fair / 2, "Divide by the number of matches, not by the number of proposals."),
                (fair, "That is the likelihood of the fair model, not its posterior probability."),
                (0.5, "That is the prior probability. Use only the proposals that match."),
            ],
            usual_mcse=_usual_mcse(n * rate, n),
            if_noisy="Does every proposal get a model and a chance of heads of its own?",
        )
    return "Your estimates centre on the exact posterior probability, with an honest MCSE."
