"""Which relabellings a design allows: reading the data, then listing or sampling them."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcteach._core.doubts import misaligned, rounded
from mcteach._core.inputs import Floats, as_vector, refuse
from mcteach._core.integers import less_offset
from mcteach._core.resources import batch_sizes
from mcteach.permutation.ties import as_typed, precision

Indices: TypeAlias = NDArray[np.intp]
DROP = 'Mend such entries, or pass missing="drop" to leave them out.'


class Design:
    """The pooled values, x first, and the strata within which they may trade places.

    Two samples are one stratum, and pairs are strata of two. With `shift`, large integers are
    measured from the smallest, which keeps their last digits.
    """

    def __init__(
        self, x: ArrayLike, y: ArrayLike, paired: bool, strata: Any, drop: bool, shift: bool
    ) -> None:
        given, _ = (x, y), (_sample(x, "x", drop), _sample(y, "y", drop))
        x, y = less_offset(x, y) if shift else given
        self.notes = rounded(x=x, y=y)
        x, y = _sample(x, "x", drop), _sample(y, "y", drop)
        values = np.concatenate([x, y])
        stratum, keep = np.zeros(len(values), np.intp), ~np.isnan(values)
        if paired and strata is not None:
            raise ValueError("Give paired=True or strata, not both: each pair is its own stratum.")
        if paired:
            if len(x) != len(y):
                raise ValueError(
                    f"x has {len(x):,} values and y has {len(y):,}, but paired=True needs one of "
                    "each for every pair. Line them up, with NaN for a missing partner."
                )
            stratum, keep = np.tile(np.arange(len(x)), 2), np.tile(keep.reshape(2, -1).all(0), 2)
            self.notes += misaligned(x=given[0], y=given[1])
        elif strata is not None:
            stratum = _number_strata(strata, len(x), len(y), drop)
            keep &= stratum >= 0
            for name, data, labels in zip("xy", given, strata, strict=True):
                self.notes += misaligned(**{name: data, "its strata": labels})
        self.nx, self.ny = int(keep[: len(x)].sum()), int(keep[len(x) :].sum())
        self.dropped = int((~keep).sum()) // (2 if paired else 1)
        if not (self.nx and self.ny):
            name = "y" if self.nx else "x"
            raise ValueError(f"{name} is empty once missing values are dropped. Check the data.")

        eps = max(precision(given[0], x), precision(given[1], y))
        (self.values, self.eps), self.stratum = as_typed(values[keep], eps), stratum[keep]
        self.order = np.argsort(self.stratum, kind="stable")
        groups = np.split(self.order, np.flatnonzero(np.diff(self.stratum[self.order])) + 1)
        counted = [(members, int(members.searchsorted(self.nx))) for members in groups]
        # The strata that hold both groups, each as (its positions, how many of them are x's).
        self.mixed = [(members, m) for members, m in counted if 0 < m < len(members)]
        self.unmixed = len(groups) - len(self.mixed)
        self.pairs = len(self.mixed) == self.nx == self.ny

    @cached_property
    def total(self) -> float:
        """The number of relabellings, or infinity if it is beyond 10¹⁵."""
        total = 1
        for members, m in self.mixed:
            total *= math.comb(len(members), min(m, len(members) - m, 60))  # 60 is already beyond
            if total > 10**15:
                return math.inf
        return total

    def relabellings(self, n: int, exact: bool, rng: np.random.Generator) -> Iterator[Indices]:
        """Batches of rearranged positions, a row each. A value only moves within its stratum."""
        size, done = len(self.values), 0
        for rows in batch_sizes(n, size):
            if exact:
                yield self._numbered(np.arange(done, done + rows))
            elif not self.stratum.any():
                yield rng.permuted(np.tile(np.arange(size), (rows, 1)), axis=1)
            else:  # sort by stratum, and at random within it
                shuffled = np.empty((rows, size), np.intp)
                shuffled[:, self.order] = np.argsort(2 * self.stratum + rng.random((rows, size)))
                yield shuffled
            done += rows

    def _numbered(self, numbers: Indices) -> Indices:
        """Relabellings by number: subset c₁ < … < cₘ is number C(c₁, 1) + … + C(cₘ, m)."""
        rows = np.arange(len(numbers))
        result = np.tile(np.arange(len(self.values)), (len(rows), 1))
        for members, m in self.mixed:
            numbers, number = np.divmod(numbers, math.comb(len(members), m))
            choose = [np.arange(len(members))]  # choose[k − 1][c] is C(c, k)
            while len(choose) < min(m, len(members) - m):
                choose.append(np.cumsum(choose[-1]) - choose[-1])
            smaller = np.zeros((len(rows), len(members)), bool)  # who is in the smaller group
            for table in reversed(choose):
                c = table.searchsorted(number, side="right") - 1
                smaller[rows, c] = True
                number -= table[c]
            in_y = ~smaller if len(choose) == m else smaller
            result[:, members] = members[np.argsort(in_y, kind="stable")]
        return result


def _sample(data: ArrayLike, name: str, drop: bool) -> Floats:
    values = as_vector(data, name)
    refuse(np.isinf(values), values, name, "Find out why, then mend or remove such entries.")
    if not drop:
        refuse(np.isnan(values), values, name, DROP)
    return values


def _number_strata(strata: Any, nx: int, ny: int, drop: bool) -> Indices:
    """A number for each value's stratum, and −1 where its label is missing."""
    if not isinstance(strata, tuple | list) or len(strata) != 2:
        raise TypeError("strata must be two lists of labels: strata=(labels of x, labels of y).")
    numbers: dict[Any, int] = {}
    result = []
    for given, name, size in zip(strata, "xy", (nx, ny), strict=True):
        labels: Any = np.ma.asarray(given, dtype=object)
        if labels.shape != (size,):
            raise ValueError(
                f"strata has labels of shape {labels.shape} for {name}, which has {size:,} values. "
                "Give one label a value: strata=(labels of x, labels of y)."
            )
        for position, label in enumerate(labels.tolist()):
            absent = label is None or type(label).__name__ == "NAType" or label != label
            if absent and not drop:
                raise ValueError(f"strata has no label for {name} at position {position}. {DROP}")
            result.append(-1 if absent else numbers.setdefault(label, len(numbers)))
    return np.array(result, np.intp)
