"""Summaries that have names are matched by name, in whatever order each table lists them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcteach._core.inputs import as_floats


class Names:
    """The order of the first named summaries seen, into which later ones are put."""

    def __init__(self) -> None:
        self._order: list[Any] = []
        self._first = ""
        self._unmatched: dict[str, list[Any]] = {}

    def arranged(self, summaries: Any, what: str, *, draws: bool = False) -> Any:
        """A dict, Series or DataFrame as an array; anything without names, as it came."""
        if isinstance(summaries, Mapping):
            labels: Any = list(summaries)
            columns = [as_floats(column, what) for column in summaries.values()]
            if len({column.shape for column in columns}) != 1:
                raise ValueError(f"The entries of {what} must all have one shape, a number a draw.")
            summaries = np.stack(columns, axis=-1)
        elif hasattr(summaries, "axes") and summaries.ndim > draws:  # the index may count draws
            labels = summaries.axes[-1]
        else:
            return summaries
        if type(labels).__name__ == "RangeIndex" or len(labels) == 1:  # positions, or no choice
            return summaries

        labels = list(labels)
        if not self._order:
            self._order, self._first = labels, what
        if labels == self._order:
            return summaries
        if set(labels) == set(self._order) and len(set(labels)) == len(labels) == len(self._order):
            return as_floats(summaries, what)[..., [labels.index(name) for name in self._order]]
        self._unmatched[what] = labels
        return summaries

    def doubts(self) -> list[str]:
        """A warning for each table whose names could not be matched since the last call."""
        unmatched, self._unmatched = self._unmatched, {}
        return [
            f"The names in {what}, {labels}, are not those in {self._first}, {self._order}, so "
            "the summaries were matched by position. Use the same names in both."
            for what, labels in unmatched.items()
        ]
