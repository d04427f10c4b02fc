"""Telling a tie from a near miss, when 0.1 + 0.2 is not 0.3."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcteach._core.inputs import Floats

EPS = float(np.finfo(float).eps)


def precision(data: Any, values: Floats) -> float:
    """The relative rounding in a sample, which is above EPS if it came as float32 or float16."""
    kind = np.asarray(data).dtype
    eps = max(float(np.finfo(kind).eps), EPS) if kind.kind == "f" else EPS
    return eps if np.any((values % 1 > 0) | (np.abs(values) > 2 / eps)) else EPS


def as_typed(values: Floats, eps: float) -> tuple[Floats, float]:
    """The short decimals that narrow floats stand for, if any, and the rounding that is left."""
    if eps == EPS or not (width := float(np.ptp(values))):
        return values, EPS
    size = np.abs(values)
    top, digits = math.floor(math.log10(size.max())), math.floor(-math.log10(eps))
    for power, slack in (
        (top + 1 - digits, np.spacing(size) * eps / EPS),  # 4.8, stored as 4.80000019
        (math.floor(math.log10(width)) - 2, np.minimum(2e-5 * width, 1e-3 * size)),  # 100.1 − 100
    ):
        whole = np.rint(values / 10.0**power)
        decimals = whole / 10.0**-power if power < 0 else whole * 10.0**power
        if (np.abs(decimals - values) <= slack).all():
            return decimals, EPS
    return values, eps


def midranks(values: Floats, slack: Floats | float = 0.0) -> Floats:
    """Ranks from 1, shared among values that are equal, give or take each one's slack."""
    order = np.argsort(values)
    slack = np.broadcast_to(slack, values.shape)[order]
    group = np.cumsum(np.append(0, np.diff(values[order]) > slack[1:] + slack[:-1]))
    counts, ranks = np.bincount(group), np.empty(len(values))
    ranks[order] = (np.cumsum(counts) - (counts - 1) / 2)[group]
    return ranks


def whole_units(values: Floats) -> tuple[Floats, float, bool]:
    """(scores, unit, whole): values = scores × unit, with whole scores if the data are decimal.

    Sums of whole numbers have no rounding error, so their ties are certain.
    """
    size = np.abs(values)
    largest = float(size.max())
    if largest < 2**53 and (values == np.rint(values)).all():
        return values, 1.0, True
    if 1e-290 < largest < 1e300:
        width = float(np.ptp(values)) or largest
        top, span = math.floor(math.log10(largest)), math.floor(math.log10(width))
        for power, slack in (
            (top - 13, 2 * EPS * size),  # up to 14 digits, perhaps shifted or rescaled
            (max(span - 5, top - 13), np.minimum(2e-12 * width, 1e-10 * size)),  # 100.1 − 100
            (top - 14, None),  # 15 digits, as typed
        ):
            scaled = values / 10.0**power
            whole = np.rint(scaled)
            if slack is None:
                fits = all(float(f"{w:.0f}e{power}") == v for w, v in zip(whole, values))  # noqa: B905
            else:
                fits = bool((np.abs(scaled - whole) <= slack / 10.0**power).all())
            if fits:
                common = int(np.gcd.reduce(whole.astype(np.int64)))
                return whole / common, float(f"{common}e{power}"), True
    unit = 2.0 ** (math.frexp(largest)[1] - 1)  # divides exactly, and keeps squares in range
    return values / unit, unit, False


def rounding_error(compute: Callable[[Floats], Floats], values: Floats, eps: float) -> float:
    """How far rounding in the data and the arithmetic could move a statistic: found by nudging."""
    size = np.abs(values)
    last_digit = np.spacing(np.maximum(size, np.median(size[size > 0]) if size.any() else 0))
    last_digit *= eps / EPS
    gain = float(np.clip(1e-6 * np.ptp(values) / last_digit.max(), 2, 1e6))
    steps = np.rint(gain * np.random.default_rng(0).standard_normal((6, len(values))))
    nudges = last_digit * np.where(values == 0, np.abs(steps), steps)
    # Compare one nudge with two, not with none: a statistic that jumps (a rank, or a count above
    # a threshold) then jumps alike in both, and is not taken for a noisy one.
    try:
        moves = np.abs(compute(values + 2 * nudges) - compute(values + nudges)) / gain
    except Exception:  # the function accepts only certain values, such as whole numbers
        return 0.0
    growth = math.sqrt(len(values)) if eps == EPS else 1  # the arithmetic is always in 64 bits
    return 3 * growth * float(moves[np.isfinite(moves)].max(initial=0))
