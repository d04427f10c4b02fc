"""Exercises of chapter 14, Particle filters."""

from typing import Any

import numpy as np
from scipy import special, stats

from ..answers import array, call, numbers
from ..attempt import mcse_stage
from ..compare import expect_close
from ..effort import expect_simulation, words_drawn
from ..engine import exercise, written
from ..feedback import Mistake
from ..runs import Runs


@exercise(
    "14.1",
    hints=[
        "Subtract the largest log before exponentiating, and put it back after taking the log.",
        "The MCSE is a ratio of two things on the same scale, so it needs no such correction.",
    ],
    forbids=["mc.mean"],
)
def pooled_filters(answer: Any, rng: np.random.Generator) -> str:
    for centre, sd, size in [(-20, 1, 8), (-5000, 0.5, 30), (5000, 2, 13)]:
        logs = centre + sd * rng.normal(size=size)
        truth, shares = special.logsumexp(logs) - np.log(size), special.softmax(logs)
        value, mcse = numbers(call(answer, logs), ["log_likelihood", "mcse"])
        what = f"{size} logs near {centre}"
        usual = [
            (logs.mean(), "That is the average of the logs. Average the likelihoods."),
            (truth + np.log(size), "That is the log of their sum, not of their average."),
            (truth - logs.max(), "Put back the largest log, which you subtracted."),
        ]
        expect_close(value, truth, what, usual, rtol=0, atol=1e-6)
        error = size * stats.sem(shares)
        usual = [
            (stats.sem(logs), "That is the MCSE of the average log."),
            (error * np.sqrt(size), "Divide by the root of the number of filters."),
            (error * np.sqrt(1 - 1 / size), "Use `ddof=1`."),
        ]
        with mcse_stage():
            expect_close(mcse, error, f"the MCSE of {what}", usual)
    return "Your pooled log-likelihoods and MCSEs are right, even where the likelihoods overflow."


@exercise(
    "14.2",
    hints=[
        "Add up, over the particles, the chance of leaving no copy.",
        "Independent picks must all miss. The comb cannot miss a stretch longer than 1/n: how "
        "likely is it to hit a shorter one?",
    ],
)
def expected_losses(answer: Any, rng: np.random.Generator) -> str:
    for w in [rng.dirichlet(np.ones(7)), rng.dirichlet(np.full(60, 0.3)), np.array([0.5, 0, 0.5])]:
        n = len(w)
        picks, comb = numbers(call(answer, w), ["multinomial", "systematic"])
        truth = stats.binom.pmf(0, n, w).sum()
        usual = [
            (n - truth, "That is the number that survive."),
            (truth / n, "That is the share. Give the number."),
            (np.exp(-n * w).sum(), "That is the Poisson approximation. Give the exact value."),
        ]
        expect_close(picks, truth, f"multinomial resampling of {n} particles", usual)
        usual = [
            (0, "A chance cannot be negative: a heavy particle is simply never lost."),
            (np.sum(n * w < 1), "A light particle is not always lost."),
        ]
        truth = np.abs(n * w - 1).sum() / 2  # the shortfalls and the excesses balance
        expect_close(comb, truth, f"systematic resampling of {n} particles", usual)
    return "Both expected losses are right, for even, uneven and zero weights."


def count_log_likelihood(counts: Any, rate: float, phi: float, sigma: float) -> float:
    """By the forward recursion on a grid."""
    grid, width = np.linspace(-5, 5, 251, retstep=True)
    step = width * stats.norm.pdf(grid, phi * grid[:, None], sigma)
    forward: Any = 1.0 * (np.abs(grid) < width / 2)
    for chances in stats.poisson.pmf(np.asarray(counts)[:, None], rate * np.exp(grid)):
        forward = forward @ step * chances
    return float(np.log(forward.sum()))


@exercise(
    "14.3",
    hints=[
        "For each count: move every particle, then find the Poisson chance of the count for each.",
        "If you resample at every step, the likelihood's factor is the mean of those chances, "
        "taken before you normalise them.",
    ],
)
def count_filter(answer: Any, rng: np.random.Generator) -> str:
    for size, rate, phi, sigma, n in [(25, 9.0, 0.7, 0.45, 500), (8, 3.0, 0.95, 0.6, 900)]:
        wave = np.sin(np.arange(size) / 2 + rng.uniform(0.3, 0.8))
        counts = np.rint(rate * np.exp(wave)).astype(np.int64)
        args = (counts, rate, phi, sigma, n)
        truth = count_log_likelihood(counts, rate, phi, sigma)
        usual = [
            (truth + size * np.log(n), "Each factor is the mean of the weights, not their sum."),
            (truth + special.gammaln(counts + 1).sum(), "Keep the y! of the Poisson chance."),
            (-size * np.log(n), "Take the mean of the weights before you normalise them."),
        ]
        what = f"{size} counts with rate = {rate:g}, phi = {phi} and sigma = {sigma}"
        runs = Runs(answer, args, rng, what, ["log_like"], usual=usual, times=50)
        runs.expect_sd(0, 0.4, "Do you resample, and carry on from the resampled particles?")
        runs.expect_mean(truth, usual, bias=0.08)  # half the largest variance allowed
        expect_simulation(answer, args, rng, n * size)
    few, many = (words_drawn(answer, (*args[:-1], n), rng) for n in (500, 2000))
    if few and many and many < 2 * few:
        raise Mistake("Given four times the particles, you make hardly more draws. Do you use n?")
    return "Your log-likelihoods centre on the exact ones, and are as precise as was asked."


@exercise(
    "14.4",
    hints=[
        "Start from all the final particles, and take the rows from last to first.",
        "Keep only the parents of the particles that you still hold, and drop the repeats.",
    ],
)
def distinct_ancestors(answer: Any, rng: np.random.Generator) -> str:
    for steps, n in [(6, 40), (30, 9), (1, 12)]:
        parents = rng.integers(n, size=(steps, n))
        sizes = array(call(answer, parents), "sizes", (steps + 1,))
        truth = []
        for t in range(steps + 1):
            labels = np.arange(n)  # name the particles at time t, and hand the names down
            for row in parents[t:]:
                labels = labels[row]
            truth.append(len(set(labels)))
        for t in range(steps, -1, -1):
            usual = [(truth[steps - t], "Is your array backwards? Time 0 comes first.")]
            if t < steps:
                usual = [(len(set(parents[t])), "Count only parents whose line lasts to the end.")]
            expect_close(sizes[t], truth[t], f"time {t} of {steps}, with {n} particles", usual)
    return "Your counts of ancestors are right at every time."


written(
    "14.5",
    hints=[
        "Work out the SD of a single filter's log-likelihood under each model.",
        "How far below log L is the mean of the logs? Section 3 has a rule.",
    ],
)
