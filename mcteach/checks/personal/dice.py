"""Choices that depend on a student's id alone, and are the same in every release.

They come from SHA-256 and not from NumPy, whose streams may change. Each choice has a name, so none
depends on the order in which they are made.
"""

import hashlib
import json
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeVar

T = TypeVar("T")


class Dice:
    """Makes one student's choices, and keeps them in `chosen`."""

    def __init__(self, *key: str) -> None:
        self.key = key
        self.chosen: dict[str, Any] = {}

    def choice(self, name: str, options: Sequence[T]) -> T:
        """One of the options. Once released, their order and number must not change."""
        digest = hashlib.sha256(json.dumps([*self.key, name]).encode()).digest()
        self.chosen[name] = chosen = options[int.from_bytes(digest) % len(options)]
        return chosen

    def integer(self, name: str, low: int, high: int, step: int = 1) -> int:
        """From `low` to `high`, both included."""
        return self.choice(name, range(low, high + 1, step))

    def number(self, name: str, low: float, high: float, step: float) -> float:
        """From `low` to `high`, both included, and exactly as it prints."""
        start, stop, stride = (Decimal(str(value)) for value in (low, high, step))
        count = int((stop - start) / stride) + 1
        return self.choice(name, [float(start + i * stride) for i in range(count)])
