"""Personal problems for chapter 03: a colleague's proposal fails, and needs replacing."""

from typing import Any

import numpy as np
from scipy import integrate, special, stats

from ..proposals import PRECISE, expect_good_proposal
from .dice import Dice
from .family02 import DRAWS, STARTER, asked
from .forms import Family, Task

MEND = "Work out why that cannot be trusted, and do better."


def pump(dice: Dice) -> Task:
    dose, sd = dice.integer("dose", 300, 600, 10), dice.integer("sd", 12, 24)
    below = dice.integer("below", 38 * sd // 10, 50 * sd // 10)
    above, harm = dice.integer("above", below + 1, below + sd // 3), dice.integer("harm", 2, 6)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        under, over = special.ndtr(-below / sd), special.ndtr(-above / sd)
        truth = under + harm * over
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=3 * truth,
            size=2,
            what="the mean harm",
            advice="Aim at each place where harm is done, and waste few draws in between.",
            usual=[
                (harm * over, "That is the harm from overdoses alone."),
                (under, "That is the harm from underdoses alone."),
                (
                    under + over,
                    "That is the chance of any harm. The two kinds score unequally.",
                ),
            ],
        )
        return PRECISE

    return Task(
        f"An infusion pump delivers a dose that is normal, with mean {dose} and SD {sd}. A dose "
        f"below {dose - below} scores 1 unit of harm, one above {dose + above} scores {harm}, and "
        "any other scores 0. Estimate the mean harm.\n\n"
        f"A colleague draws from a normal with mean {dose + above} and SD {sd}, and finds that "
        f"run after run agrees. {MEND}\n\n{asked(3)}",
        judge,
        [
            "Sketch harm × density. Which part of it will the colleague's draws never see?",
            "Use a mixture. Whichever part made a draw, divide by the whole mixture's density.",
        ],
    )


def excess(dice: Dice) -> Task:
    df, scale = dice.number("df", 1.6, 2.2, 0.1), dice.integer("scale", 2, 20)
    cover = dice.integer("cover", 15 * scale, 40 * scale)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        k = cover / scale
        beyond, chance = scale * (df + k**2) / (df - 1) * stats.t.pdf(k, df), stats.t.sf(k, df)
        truth = beyond - cover * chance
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=1.5 * truth,
            size=2,
            what="the mean payment",
            advice="Your proposal's tail must be as heavy as that of payment × density.",
            usual=[
                (chance, "That is the chance of a payment. Its size matters too."),
                (beyond, "The guarantor pays only the part of the loss above the cover."),
            ],
        )
        return PRECISE

    return Task(
        f"A fund's loss is L = {scale} T, where T has Student's t distribution with {df:g} degrees "
        f"of freedom. The fund has cover for {cover}, and a guarantor pays any excess, "
        f"max(L − {cover}, 0). Estimate the mean payment.\n\n"
        f"A colleague draws L from {cover} plus an exponential with mean {cover}, so that every "
        f"draw is a hit. {MEND}\n\n{asked(1.5)}",
        judge,
        [
            "The t density falls as the power −(df + 1). At what power does payment × density "
            "fall? Even the target's own tail is too light.",
            "Use a Pareto density that starts at the cover, and falls at that power. "
            "`stats.pareto(b, scale=cover)` falls as the power −(b + 1).",
        ],
    )


def download(dice: Dice) -> Task:
    shape, snr = dice.number("shape", 1.15, 1.35, 0.01), dice.integer("snr", 2, 15)
    size = dice.integer("size", 10, 90)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        log_gain = np.linspace(-200, 5, 2051)
        gain = np.exp(log_gain)
        density = gain * stats.gamma.pdf(gain, shape, scale=1 / shape)
        truth = integrate.trapezoid(size * np.log(2) / np.log1p(snr * gain) * density, log_gain)
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=2 * truth,
            size=3,
            what="the mean time",
            advice="Look at the terms as G tends to zero. Your proposal must keep them in bounds.",
            usual=[(truth / np.log(2), "The logarithm is to base 2.")],
        )
        return PRECISE

    return Task(
        f"Sending a file over a fading radio link takes {size}/log₂(1 + {snr} G) seconds. The gain "
        f"G is gamma, with shape {shape:g} and mean 1: `stats.gamma({shape:g}, scale=1/{shape:g})`"
        ". Estimate the mean time. (For tiny x, `np.log1p(x)` is accurate where `np.log(1 + x)` "
        "is zero.)\n\n"
        "A colleague draws G from its own distribution, and points out that the ESS is then "
        f"exactly n. {MEND}\n\n{asked(2)}",
        judge,
        [
            "How does the time behave as G tends to zero? Is its mean finite? Is its variance?",
            "Near zero, time × density is a power of G. Choose a gamma proposal with that power.",
        ],
    )


def leak(dice: Dice) -> Task:
    sensor, reading = dice.integer("sensor", 300, 900, 5), dice.integer("reading", 80, 160)
    noise, spread = dice.number("noise", 1.0, 2.0, 0.1), dice.integer("spread", 110, 150, 5)
    guess = dice.integer("guess", sensor + 10, sensor + 50)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        sides, total = sensor + reading * np.array([-1, 1]), spread**2 + noise**2
        means = (sides * spread**2 + guess * noise**2) / total
        shares = special.softmax(-((sides - guess) ** 2) / (2 * total))
        truth = shares @ means
        sd = np.sqrt(shares @ (means - truth) ** 2 + (spread * noise) ** 2 / total)
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=1.5 * sd,
            size=3,
            what="the posterior mean",
            advice="The posterior is far narrower than the prior. Aim at each of its modes.",
            usual=[
                (means[1], "That is the mean of one mode. Which other place fits the reading?"),
                (sensor, "The prior does not favour the two sides equally."),
            ],
            bias=2 * sd / DRAWS,
        )
        return PRECISE

    return Task(
        "A pipe leaks θ metres from its start. The prior for θ is normal, with mean "
        f"{guess} and SD {spread}. A sensor at {sensor} metres measures its distance from the "
        f"leak, with a normal error of SD {noise:g}, and reads {reading}. Estimate the posterior "
        "mean of θ.\n\n"
        f"A colleague centres a t near {sensor + reading}, where an optimiser stopped, and gets a "
        f"high ESS and a low Pareto k. {MEND}\n\n{asked(1.5, 'the posterior SD of θ')}",
        judge,
        [
            "Write down the likelihood, and plot the log posterior along the whole pipe.",
            "Use a mixture with a narrow part at each mode, and self-normalise. The weights will "
            "find how the probability is shared between the modes.",
        ],
    )


FAMILY = Family("Mend a failing proposal", 25, STARTER, [pump, excess, download, leak])
