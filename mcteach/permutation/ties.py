"""Telling a tie from a near miss, when 0.1 + 0.2 is not 0.3."""

import math
from collections.abc import Callable

import numpy as np

from mcteach._core.inputs import Floats

EPS = float(np.finfo(float).eps)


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


def rounding_error(compute: Callable[[Floats], Floats], values: Floats) -> float:
    """How far rounding in the data and the arithmetic could move a statistic: found by nudging."""
    size = np.abs(values)
    last_digit = np.spacing(np.maximum(size, np.median(size[size > 0]) if size.any() else 0))
    gain = float(np.clip(1e-6 * np.ptp(values) / last_digit.max(), 2, 1e6))
    steps = np.rint(gain * np.random.default_rng(0).standard_normal((6, len(values))))
    nudges = last_digit * np.where(values == 0, np.abs(steps), steps)
    # Compare one nudge with two, not with none: a statistic that jumps (a rank, or a count above
    # a threshold) then jumps alike in both, and is not taken for a noisy one.
    try:
        moves = np.abs(compute(values + 2 * nudges) - compute(values + nudges)) / gain
    except Exception:  # the function accepts only certain values, such as whole numbers
        return 0.0
    return 3 * math.sqrt(len(values)) * float(moves[np.isfinite(moves)].max(initial=0))
