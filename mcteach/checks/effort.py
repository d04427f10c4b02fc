"""Did an answer do the work that was asked for: enough draws, and no evaluations over budget?"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .answers import call
from .attempt import CURRENT
from .feedback import Mistake

# An answer that mentions one of these may seed a generator of its own, whose draws we can't see.
OTHER_GENERATORS = {"default_rng", "Generator", "RandomState", "Random", "seed", "jumped"}


class Counted:
    """A function to hand to an answer, which counts the points at which it is evaluated.

    A point is `width` numbers, so that an array of shape (n, width) counts as n.
    """

    def __init__(self, function: Callable[..., Any], width: int = 1) -> None:
        self.function, self.width, self.count = function, width, 0

    def __call__(self, x: Any, *args: Any, **options: Any) -> Any:
        self.count += np.size(x) // self.width
        return self.function(x, *args, **options)


def expect_evaluations(
    answer: Any, args: Sequence[Any], rng: np.random.Generator, budget: int, name: str = "f"
) -> None:
    """`answer(*args, rng)` must spend between half and all of its budget on `Counted` arguments."""
    counters = [arg for arg in args if isinstance(arg, Counted)]
    before = sum(counter.count for counter in counters)
    call(answer, *args, rng.spawn(1)[0])
    count = sum(counter.count for counter in counters) - before
    seen = f"You evaluate `{name}` at {count:,} points, where the budget is {budget:,}."
    if count > budget:
        advice = "Evaluate it once at each draw, and keep the values. Every point counts."
        raise Mistake(f"{seen} {advice}", name="over the budget")
    if count <= budget / 2:
        raise Mistake(f"{seen} Use the draws that you are given.", name="too few evaluations")


def words_drawn(answer: Any, args: Sequence[Any], rng: np.random.Generator) -> int | None:
    """How many 64-bit words `answer(*args, generator)` draws. None if that can't be seen.

    A uniform takes one word, and a normal or an exponential very slightly more.
    """
    seeds = np.random.SeedSequence(int(rng.integers(2**63)))
    bits = np.random.Philox(seeds)  # its state is a count of blocks of four words
    call(answer, *args, np.random.Generator(bits))
    attempt = CURRENT.get()
    if seeds.n_children_spawned or (attempt and attempt.names & OTHER_GENERATORS):
        return None
    return 4 * int(bits.state["state"]["counter"][0]) - (4 - bits.state["buffer_pos"])


def expect_simulation(answer: Any, args: Sequence[Any], rng: np.random.Generator, n: int) -> None:
    """`answer(*args, rng)` must really make n draws. Choose an n of 1,000 or more."""
    words = words_drawn(answer, args, rng)
    if words is not None and words < n / 70:  # one word can hold 64 tosses of a coin
        raise Mistake(
            f"Asked for {n:,} draws, your function takes about {words} from `rng`. A formula is a "
            "good way to test your answer, but the exercise is to simulate: make the draws, and "
            "work from them.",
            name="a formula in place of draws",
        )
