"""Exercises of chapter 00, Start here."""

from typing import Any

import numpy as np

from ..compare import expect_estimator
from ..engine import exercise, written


@exercise(
    "0.1",
    hints=[
        "`pieces` has a row for each stick, so `pieces.min(axis=1)` has a number for each stick.",
        "The estimate is the mean of the n lengths. Its MCSE is their standard deviation, "
        "`shortest.std(ddof=1)`, divided by `np.sqrt(n)`.",
    ],
)
def shortest_piece(answer: Any, rng: np.random.Generator) -> str:
    n = int(rng.integers(100, 200))
    expect_estimator(
        answer,
        (),
        n,
        rng,
        truth=1 / 9,
        sd=np.sqrt(1 / 162),
        what=f"the shortest piece with n = {n}",
        usual=[
            (11 / 18, "That is the mean length of the longest piece."),
            (1 / 3, "That is the mean of all the pieces: take the shortest of each stick first."),
            (1 / (2 * n + 1), "That is the shortest in each column. A stick is a row: `axis=1`."),
            (n / 9, "That is the total length: take the mean."),
        ],
    )
    return "Your estimates centre on 1/9, and your MCSE matches how much they really vary."


written(
    "0.2",
    hints=[
        "How far apart do you expect two honest runs to be? Look at the MCSE.",
        "Suppose that you tried many seeds and kept the result you liked best. Would its error "
        "still be a typical one?",
    ],
)
