"""Exercises of chapter 01, Crude Monte Carlo."""

from typing import Any

import numpy as np
from scipy import stats

from ...crude import replicates_needed
from ...models import drift_matrix
from ..answers import call, numbers, repeat
from ..compare import expect_close, expect_estimator, expect_honest_mcse, expect_mean
from ..engine import exercise, written
from ..feedback import Mistake


@exercise(
    "1.1",
    hints=[
        "If X is uniform on (a, b), its density is 1/(b − a). So the integral is the expectation "
        "of (b − a) f(X).",
        "Put the factor b − a into the terms before taking their mean and their SD. Then it "
        "reaches both the estimate and the MCSE.",
    ],
)
def integral(answer: Any, rng: np.random.Generator) -> str:
    cases: list[tuple[Any, Any, str, Any, float]] = [
        (np.exp, np.exp, "exp(x)", -4.5 - rng.integers(3) / 2, 4.5),
        (np.sin, lambda x: -np.cos(x), "sin(x)", 3.5 + rng.integers(3) / 4, 0.25),
    ]
    for f, antiderivative, name, a, width in cases:
        b = a + width
        truth = antiderivative(b) - antiderivative(a)
        expect_estimator(
            answer,
            (f, float(a), float(b)),
            400,
            rng,
            truth=truth,
            # Generous enough for hit-or-miss, which is noisier but right.
            sd=width * np.abs(f(np.linspace(a, b))).max() / 2,
            what=f"the integral of {name} from {a:g} to {b:g}",
            usual=[
                (truth / width, "That is the average height of f: multiply by the width, b − a."),
                (
                    width * (antiderivative(1) - antiderivative(0)),
                    "Your draws lie in (0, 1), not (a, b).",
                ),
                (truth / width**2, "Multiply by the width b − a, where you divide by it."),
            ],
            usual_mcse=[(1 / width, "The factor b − a belongs in the MCSE as well.")],
        )
    return "Your estimates centre on the true integrals, and your MCSE matches their real spread."


@exercise(
    "1.2",
    hints=[
        "Set s/√n equal to the target and solve for n, where s is the SD of the pilot values.",
        "The size of the pilot plays no part once you have s. Round up, with `np.ceil`.",
    ],
)
def draws_needed(answer: Any, rng: np.random.Generator) -> str:
    just_over = np.sqrt(rng.integers(30, 60) + 0.25)  # tells rounding up from rounding
    for size, sd, target in [(200, 30.3, 0.5), (50, 0.21, 0.001), (1000, 0.3 * just_over, 0.3)]:
        pilot = 5 + sd * stats.zscore(rng.normal(size=size), ddof=1)
        (n,) = numbers(call(answer, pilot, target), ["n"])
        truth = replicates_needed(sd, target)
        expect_close(
            n,
            truth,
            f"a pilot with SD {sd:.4g} and a target MCSE of {target:g}",
            [
                (sd / target, "The MCSE falls as 1/√n, so the ratio has to be squared."),
                (truth / size, "You used the pilot's MCSE, where the SD of one value is needed."),
                (1.96**2 * truth, "The target is the MCSE itself, so there is no factor 1.96."),
                (sd**2 / target, "The target has to be squared too."),
            ],
            rtol=0.025,  # lets the SD be taken with either divisor
            atol=1,
        )
        if n != int(n) or pilot.std() / np.sqrt(n) > target:
            raise Mistake(
                f"For an SD of {sd:.4g} and a target of {target:g}, you gave {n:g} draws. "
                "Round up to a whole number, so that the target is reached."
            )
    return "Your plans reach the target MCSE with no draws to spare."


@exercise(
    "1.3",
    hints=[
        "You need three things from the batch: its size m, its mean, and its sum of squared "
        "deviations from its own mean.",
        "Work out d from the old mean, and use the old count in the last term. `batch.var()` is "
        "the batch's sum of squared deviations divided by m.",
    ],
)
def absorb(answer: Any, rng: np.random.Generator) -> str:
    for offset in (0.0, 1e9):
        state, seen, within = (0, 0.0, 0.0), np.empty(0), 0.0
        for step, size in enumerate([*rng.integers(5, 30, size=2), 1, 40]):
            batch = offset + rng.normal(4 * step, 1, size)
            before, seen = state, np.concatenate([seen, batch])
            result = call(answer, *state, batch)
            if size == 1 and isinstance(result, tuple) and np.isnan(result[-1]):
                raise Mistake("For a batch of one value your S is NaN: `ddof=1` makes it 0/0.")
            count, mean, squares = numbers(result, ["count", "mean", "S"])
            what = f"after batch {step + 1}" + " of values near 1e9" * (offset > 0)
            expect_close(count, seen.size, f"the count {what}", [(size, "Add the old count.")])
            expect_close(
                mean,
                seen.mean(),
                f"the mean {what}",
                [
                    (batch.mean(), "That is the mean of this batch alone."),
                    ((before[1] + batch.mean()) / 2, "Weight the two means by their counts."),
                ],
                rtol=1e-12,
                atol=1e-9,
            )
            truth, within = seen.size * seen.var(), before[2] + size * batch.var()
            if offset and abs(squares - truth) > 1e-4 * truth:
                raise Mistake(
                    f"Your update is right for small values, but for S {what} it gives "
                    f"{squares:.4g} where the answer is {truth:.4g}. Raw squares cancel: subtract "
                    "a mean before you square."
                )
            expect_close(
                squares,
                truth,
                f"S {what}",
                [
                    (within, "The term in d² is missing: the gap between the means is spread too."),
                    (seen.var(), "That is a variance. S is the sum of squares, not their mean."),
                    (seen.var(ddof=1), "That is a variance. S is the sum, before any division."),
                    (size * batch.var(ddof=1), "`var(ddof=1)` divides by m − 1, not by m."),
                ],
                rtol=1e-4,
            )
            state = int(count), float(mean), float(squares)
    return "Your summaries are exact after every batch, even for values near 1e9."


@exercise(
    "1.4",
    hints=[
        "Keep an array of n allele frequencies, one for each population, and loop over `sizes`.",
        "A generation of `size` individuals has `2 * size` genes. Draw the copies from a binomial "
        "with the current frequencies, then divide by that generation's number of genes.",
        "`current == 0` is an array of True and False. Treat it like any other terms.",
    ],
)
def bottleneck(answer: Any, rng: np.random.Generator) -> str:
    for frequency, sizes in [
        (0.4, [20, int(rng.integers(2, 4)), 2, 3, 30]),
        (0.05, [int(rng.integers(8, 12)), 25, 40]),
    ]:
        genes = 2 * np.array(sizes)
        final = _drift(frequency, genes)
        truth = final[0]
        expect_estimator(
            answer,
            (frequency, sizes),
            150,
            rng,
            truth=truth,
            sd=np.sqrt(truth * (1 - truth)),
            what=f"frequency {frequency} and sizes {sizes}",
            usual=[
                (_drift(frequency, genes // 2)[0], "Each individual carries two genes."),
                (truth + final[-1], "You also count populations in which the allele took over."),
                (1 - truth, "That is the chance that the allele survives."),
                (_drift(frequency, genes[[0] * len(genes)])[0], "The size has to change."),
            ],
        )
    return "Your estimates agree with the transition matrices, and your MCSE is honest."


def _drift(frequency: float, genes: Any) -> Any:
    """The exact distribution of the number of copies in the last generation."""
    exact = stats.binom.pmf(np.arange(genes[0] + 1), genes[0], frequency)
    for before, after in zip(genes[:-1], genes[1:], strict=True):
        exact = exact @ drift_matrix(before, after)
    return exact


@exercise(
    "1.5",
    hints=[
        "`draw((repeats, n), rng)` gives a run in each row. Take means and SDs with `axis=1`.",
        "An interval covers when the estimate is within 1.96 MCSE of the truth, on either side.",
        "The coverage is a proportion of `repeats` runs, so its own MCSE has √repeats below the "
        "line, not √n.",
    ],
)
def coverage(answer: Any, rng: np.random.Generator) -> str:
    centre, n, repeats = float(rng.integers(2, 9)), 3, 60

    def covered(z: float) -> float:  # exact for normal draws, by Student's t distribution
        return 1 - 2 * stats.t.sf(z, n - 1)

    def normal(shape: Any, rng: np.random.Generator) -> Any:
        return rng.normal(centre, 2, shape)

    what = f"the coverage with just n = {n} normal values (too few to reach 95%)"
    estimates, mcses = repeat(answer, (normal, centre, n, repeats), rng)
    if np.all(estimates == 1):
        raise Mistake("Every interval covers. Compare each with `truth`, not with its own centre.")
    expect_mean(
        estimates,
        covered(1.96),
        what,
        [
            (covered(1.96 * np.sqrt((n - 1) / n)), "Take each run's SD with `ddof=1`."),
            (covered(1.96 * np.sqrt(n)), "Your intervals use the SD of one draw: divide by √n."),
            (stats.t.cdf(1.96, n - 1), "You test one end of the interval only."),
            (1 - covered(1.96), "That is the share of intervals that miss."),
            (covered(1.96 * np.sqrt(n / repeats)), "Each run's MCSE has √n, not √repeats."),
            (covered(1), "The interval reaches 1.96 MCSE to each side, not one."),
            (0.95, "Each run must use its own n draws alone, and the factor 1.96."),
        ],
    )
    wrong_count = [(np.sqrt(repeats / n), "The coverage is a mean over `repeats` runs, not n.")]
    expect_honest_mcse(estimates, mcses, repeats, what, wrong_count)

    chance, n, hits = 0.1, 15, np.arange(16)
    share = hits / n
    covers = np.abs(share - chance) <= 1.96 * np.sqrt(share * (1 - share) / (n - 1))
    arguments = (lambda shape, rng: 1.0 * (rng.random(shape) < chance), chance, n, 20)
    estimates, _ = repeat(answer, arguments, rng)
    expect_mean(estimates, stats.binom.pmf(hits, n, chance) @ covers, f"0/1 draws with n = {n}")
    return "Your coverages match the exact ones, and come with an honest MCSE."


written(
    "1.6",
    hints=[
        "If the true probability were 1 in 2,000, how likely would no losses at all be?",
        "Try `mc.proportion(np.zeros(2000)).interval()`. For the last part, the relative error "
        "of a small proportion is about 1/√(nμ).",
    ],
)
