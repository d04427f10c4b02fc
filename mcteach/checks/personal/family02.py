"""Personal problems for chapter 02: a proposal to design, for a stated precision."""

from typing import Any

import numpy as np
from scipy import linalg, special

from ..proposals import PRECISE, expect_good_proposal
from .dice import Dice
from .forms import Family, Task

DRAWS = 600
STARTER = '''
def answer(n, rng):
    """Return (estimate, mcse), from n draws of your proposal."""
    ...
'''


def asked(factor: float, unit: str = "the true value") -> str:
    """The end of every statement."""
    return (
        "Use importance sampling, with `n` draws from a proposal of your own, and return the "
        f"estimate with its MCSE. The SD of your estimate must be at most {factor:g}/√n times "
        f"{unit}. Use NumPy and SciPy, not the `mc` functions."
    )


def fading(dice: Dice) -> Task:
    a, b, c = dice.integer("a", 5, 12), dice.integer("b", 13, 25), dice.integer("c", 26, 60)
    floor = dice.number("floor", 0.3, 1.4, 0.05)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        rates = 1 / np.array([a, b, c])  # the sum is the time to pass through three states
        truth = linalg.expm(floor * (np.diag(rates, 1) - np.diag([*rates, 0])))[0, 3]
        each = np.prod(-np.expm1(-floor * rates))
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=2 * truth,
            size=3,
            what="the chance of a dropped call",
            advice="In a typical draw the three powers should add up to about the floor.",
            usual=[(each, "That is the chance that each power is below the floor, not their sum.")],
        )
        return PRECISE

    return Task(
        "A receiver adds up the powers from three antennas. They are independent and exponential, "
        f"with means {a}, {b} and {c}. A call is dropped if their sum is below the floor of "
        f"{floor:g}. Estimate the probability of that.\n\n{asked(2)}",
        judge,
        [
            "A call is dropped only if all three powers are small. How large is each, typically, "
            "when that happens? Does it depend much on the antenna?",
            "Draw each from an exponential with a much smaller mean. The weight is a product of "
            "three ratios of densities, constants included.",
        ],
    )


def crash(dice: Dice) -> Task:
    price, spread = dice.integer("price", 100, 400, 5), dice.number("spread", 0.12, 0.15, 0.005)
    strike = dice.integer("strike", 55 * price // 100, 60 * price // 100)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        edge = np.log(strike / price) / spread
        chance = special.ndtr(edge)
        truth = strike * chance - price * np.exp(spread**2 / 2) * special.ndtr(edge - spread)
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=2 * truth,
            size=1,
            what="the mean payout",
            advice="Put the draws where payout × density is largest.",
            usual=[
                (chance, "That is the chance of a payout. Its size matters too."),
                (truth / chance, "That is the mean payout given that there is one."),
            ],
        )
        return PRECISE

    return Task(
        f"In three months a share will be worth S = {price} exp({spread:g} Z), where Z is standard "
        f"normal. An insurance against a crash pays {strike} − S if S is below {strike}, and "
        f"otherwise nothing. Estimate its mean payout.\n\n{asked(2)}",
        judge,
        [
            "Work with Z. Below what value is there a payout?",
            "The payout is zero at that edge, and the density falls fast beyond it. Their product "
            "peaks a little past the edge: move the proposal there.",
        ],
    )


def cable(dice: Dice) -> Task:
    median, spread = dice.integer("median", 460, 560, 5), dice.number("spread", 0.06, 0.1, 0.005)
    mode, scale = dice.integer("mode", 120, 180, 5), dice.integer("scale", 20, 26)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        z = np.linspace(-12, 12, 481)
        fails = -np.expm1(-np.exp((mode - median * np.exp(spread * z)) / scale))
        truth = special.softmax(-(z**2) / 2) @ fails
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=2 * truth,
            size=2,
            what="the chance that the cable breaks",
            advice="A break takes both a rather weak cable and a very large load: move both.",
            usual=[(fails[240], "That is for a cable of median strength. The strength varies.")],
        )
        return PRECISE

    return Task(
        f"A cable has strength R = {median} exp({spread:g} Z), where Z is standard normal. The "
        "year's largest load L is independent of it, and has the Gumbel distribution\n\n"
        f"P(L ≤ x) = exp(−exp(−(x − {mode})/{scale})),\n\n"
        f"which is `stats.gumbel_r({mode}, {scale})`. Estimate the probability that L exceeds R."
        f"\n\n{asked(2)}",
        judge,
        [
            "Far out, the load's tail is nearly exponential. Given R, what is nearly the ideal "
            "proposal for L? A proposal for one variable may depend on the other.",
            "Given Z, the chance of a break is about exp(−(R − mode)/scale). Multiply by the "
            "density of Z, and centre the proposal for Z where that product peaks.",
        ],
    )


def infections(dice: Dice) -> Task:
    count, days = dice.integer("count", 28, 60), dice.number("days", 2.0, 4.5, 0.1)
    median, spread = dice.number("median", 0.5, 1.5, 0.1), dice.number("spread", 0.3, 0.5, 0.05)

    def judge(answer: Any, rng: np.random.Generator) -> str:
        log_rate = np.linspace(-3, 6, 901)
        rate = np.exp(log_rate)
        log_p = count * log_rate - days * rate - (np.log(rate / median) / spread) ** 2 / 2
        truth = special.softmax(log_p) @ rate
        sd = np.sqrt(special.softmax(log_p) @ (rate - truth) ** 2)
        jacobian = "A density for log λ and one for λ differ by the factor λ. Use one scale for "
        jacobian += "both the prior and the proposal."
        expect_good_proposal(
            answer,
            (),
            DRAWS,
            rng,
            truth=truth,
            limit=1.5 * sd,
            size=2,
            what="the posterior mean",
            advice="The posterior is far from the prior. Find its mode and its width.",
            usual=[
                (count / days, "You have left out the prior."),
                (special.softmax(log_p) @ log_rate, "That is the mean of log λ."),
                *[(special.softmax(log_p + way * log_rate) @ rate, jacobian) for way in (-1, 1)],
            ],
            bias=2 * sd / DRAWS,
        )
        return PRECISE

    return Task(
        f"A ward records {count} infections in {days:g} thousand patient-days. The count is "
        f"Poisson with mean {days:g} λ. From other wards, the prior for log λ is normal, with mean "
        f"log {median:g} and SD {spread:g}. Estimate the posterior mean of λ.\n\n"
        f"{asked(1.5, 'the posterior SD of λ')}",
        judge,
        [
            "Write the log posterior of θ = log λ, up to a constant. Draws from the prior will "
            "hardly reach it.",
            "Find its mode and its second derivative there, centre a t on it, and self-normalise.",
        ],
    )


FAMILY = Family("A proposal of your own", 25, STARTER, [fading, crash, cable, infections])
