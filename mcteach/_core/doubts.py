"""Warnings about data that can be used, but lose something on the way to an array of floats."""

import math
from itertools import pairwise
from typing import Any

from mcteach._core.integers import large_integers


def doubts(**columns: Any) -> tuple[str, ...]:
    """All the warnings for one column, or for several whose entries go together by position."""
    return misaligned(**columns) + rounded(**columns)


def misaligned(**columns: Any) -> tuple[str, ...]:
    """A warning if pandas would pair the entries of these columns otherwise than by position."""
    indexes = [(name, getattr(data, "index", None)) for name, data in columns.items()]
    labelled: list[Any] = [(name, index) for name, index in indexes if hasattr(index, "equals")]
    for (first, ours), (second, theirs) in pairwise(labelled):
        if len(ours) != len(theirs) or ours.equals(theirs):
            continue
        shared, in_place = set(ours) & set(theirs), {*zip(ours, theirs, strict=True)}
        in_place = {a for a, b in in_place if {a} == {b}}
        # Labels that are merely offset, or unrelated, say nothing about the pairing.
        if set(ours) == set(theirs) or (in_place and shared - in_place):
            return (
                f"{first} and {second} have index labels in a different order, and were paired by "
                "position. To pair them by label, use .align or .reindex first; if position is "
                "right, pass .to_numpy().",
            )
    return ()


def rounded(**columns: Any) -> tuple[str, ...]:
    """A warning if the columns hold integers so large and so close that floats blur them."""
    large = {name: entries for name, data in columns.items() if (entries := large_integers(data))}
    values = sorted({v for entries in large.values() for v in entries if isinstance(v, int)})
    blurred = sum(b - a < 16 * math.ulp(b) for a, b in pairwise(values))
    if 4 * blurred <= len(values):
        return ()
    return (
        f"The integers in {' and '.join(large)} are too large for floating point to tell apart, so "
        "they were rounded. Subtract a common offset first, such as the smallest.",
    )
