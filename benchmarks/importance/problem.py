"""An importance-sampling problem with a known answer, and what the lists of them share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats


class Problem(NamedTuple):
    """Estimate E[h] under the target from the proposal; the answer is `truth`."""

    name: str
    h: Callable[[Any], Any]
    target: Any
    proposal: Any
    truth: float
    self_normalize: bool = False


def both(name: str, h: Any, target: Any, proposal: Any, truth: float) -> list[Problem]:
    """The plain and the self-normalised version of one problem."""
    return [Problem(name, h, target, proposal, truth, flag) for flag in (False, True)]


def above(level: float) -> Callable[[Any], Any]:
    return lambda x: x > level


def identity(x: Any) -> Any:
    return x


def first_squared(x: Any) -> Any:
    return x[:, 0] ** 2


def normal(d: int, mean: float = 0.0, sd: float = 1.0) -> Any:
    return stats.multivariate_normal(np.full(d, mean), sd**2)
