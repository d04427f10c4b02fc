"""Exercises of chapter 11, Markov chain Monte Carlo."""

import math
from typing import Any

import numpy as np
from scipy import signal, special, stats

from ..answers import array, call, numbers, require_seeded, require_varied
from ..compare import expect_close, expect_mean
from ..engine import exercise, written
from ..feedback import Mistake


@exercise(
    "11.1",
    hints=[
        "What do the rows of a very high power of T look like?",
        "`np.linalg.matrix_power(T, steps)` is quick even for a million steps. `T ** steps` is "
        "something else: it raises each entry to that power.",
    ],
)
def stationary(answer: Any, rng: np.random.Generator) -> str:
    for size, laziness in [(3, 0.0), (6, 0.999)]:
        moves = rng.dirichlet(np.ones(size), size)
        transition = laziness * np.eye(size) + (1 - laziness) * moves
        p = array(call(answer, transition), "p", (size,))
        if np.allclose(p, p[0]) and p[0] != 0:
            raise Mistake(
                "Your entries are all equal. Have you taken a column, or solved T p = p? It is p "
                "T = p."
            )
        if not np.isclose(p.sum(), 1, atol=1e-4):
            cause = (
                "`T ** steps` is not a matrix power."
                if abs(p.sum()) < 1e-6
                else "Divide by the sum."
            )
            raise Mistake(f"Your probabilities add up to {p.sum():.3g}, not 1. {cause}")
        if not np.allclose(p @ moves, p, atol=1e-3):
            cause = (
                "This chain is slow: take far more steps."
                if laziness
                else "It should satisfy p T = p."
            )
            raise Mistake(f"For a chain with {size} states, your p is not stationary. {cause}")
    return "Your distributions are stationary, even for a slow chain."


@exercise(
    "11.2",
    hints=[
        "The chance of moving from i to a neighbour j is the chance of proposing it, times the "
        "chance of accepting it.",
        "Whatever is left of each row goes on the diagonal. Beware that in Python, index −1 wraps "
        "round to the far end.",
    ],
)
def metropolis_matrix(answer: Any, rng: np.random.Generator) -> str:
    for size in (5, 8):
        weights = rng.permutation(size) + rng.uniform(1, 1.5, size)
        transition = array(call(answer, weights), "T", (size, size))
        if not np.allclose(transition.sum(axis=1), 1):
            raise Mistake(
                "Each row must add up to 1. A rejected move stays put, so it belongs on the "
                "diagonal."
            )
        if np.triu(transition, 2).any() or np.tril(transition, -2).any():
            raise Mistake(
                "Your chain jumps to a state that is not a neighbour. A step off the end is "
                "rejected."
            )
        flow = weights[:, None] * transition
        if not np.allclose(flow, flow.T):
            raise Mistake(
                "Detailed balance fails. Accept with probability min(1, new weight / present "
                "weight)."
            )
        if not np.allclose(np.maximum(np.diag(transition, 1), np.diag(transition, -1)), 0.5):
            raise Mistake(
                "Your flows balance, but a move uphill should have probability 1/2: proposed half "
                "the time, and always accepted."
            )
    return "Your matrix is in detailed balance with the weights."


@exercise(
    "11.3",
    hints=[
        "`chain.reshape(batches, -1)` puts one consecutive stretch in each row.",
        "The MCSE is the SD of the batch means, over the root of the number of batches.",
    ],
)
def batch_means(answer: Any, rng: np.random.Generator) -> str:
    for batches, length in [(25, 200), (40, 90)]:
        chain = 3 + signal.lfilter([1], [1, -0.9], rng.normal(size=batches * length))
        estimate, mcse = numbers(call(answer, chain, batches), ("estimate", "mcse"))
        expect_close(estimate, chain.mean(), "the estimate")
        truth = stats.sem(np.add.reduceat(chain, np.arange(batches) * length) / length)
        usual = [
            (stats.sem(chain), "That is σ̂/√n, which ignores the autocorrelation."),
            (
                stats.sem(chain.reshape(length, batches).mean(axis=0)),
                "Your batches are interleaved. Each must be a consecutive stretch.",
            ),
            (
                stats.sem(chain.reshape(length, batches).mean(axis=1)),
                "`batches` is the number of stretches, not their length.",
            ),
            (truth / np.sqrt(length), "Divide by the root of the number of batches, not of steps."),
            (truth * np.sqrt(batches), "That is the SD of one batch mean: divide by √batches."),
        ]
        expect_close(mcse, truth, f"the MCSE from {batches} batches", usual, rtol=0.025)
    return "Your MCSE allows for the autocorrelation."


@exercise(
    "11.4",
    hints=[
        "Write out q(x | y) and q(y | x). Their exponentials are the same.",
        "The ratio is p(y) y / (p(x) x). Record the state at every step, whether or not you move.",
    ],
)
def positive_chain(answer: Any, rng: np.random.Generator) -> str:
    shape, n = int(rng.integers(3, 6)), 1000

    def run(seed: int) -> Any:
        chain = call(
            answer, lambda x: (shape - 1) * math.log(x) - x, n, np.random.default_rng(seed)
        )
        if np.ndim(chain) == 1 and 1 < len(chain) < n:
            raise Mistake(
                f"You return {len(chain)} states, not {n}. After a rejection, record the same "
                "state again."
            )
        return array(chain, "the chain", (n,))

    seeds = rng.integers(2**63, size=80)
    chains = np.array([run(seed) for seed in seeds])
    require_seeded(chains[0], run(seeds[0]))
    require_varied(chains[0], chains[1])
    if np.all(np.diff(chains) != 0):
        raise Mistake(
            "Your chain never repeats a state. After a rejection, record x again, and not the "
            "proposal."
        )
    if chains.min() <= 0:
        raise Mistake("Your chain should stay positive: return x, not its log.")
    logs = np.log(chains[:, 50:])  # after a warm-up
    usual = [
        (
            special.digamma(shape - 1),
            "You use the symmetric rule. This proposal needs the factor q(x | y)/q(y | x).",
        ),
        (special.digamma(shape - 2), "Your correction is upside down: it is y/x."),
    ]
    truth = special.digamma(shape)
    if logs.mean() > truth + 1:
        raise Mistake("Your chain drifts far too high. Among logs, the correction is log(y / x).")
    expect_mean(logs.mean(axis=1), truth, "the mean of log x under a gamma target", usual)
    spreads, variance = np.mean((logs - truth) ** 2, axis=1), special.polygamma(1, shape)
    expect_mean(spreads, variance, "the variance of log x", bias=0.02 * variance)
    return "Your chain has the right stationary distribution."


written(
    "11.5",
    hints=[
        "Which setting of the demo gave the highest acceptance rate? How far did that chain "
        "travel?",
        "What would section 5's chains have shown if they had all started at 6?",
    ],
)
