"""Can the error bar of a variance reduction be trusted?

Removing most of the variance often leaves the rest with a few draws, or with none that were
made. Each `of_...` function takes a method's estimate and returns it with any warnings.
docs/measurements.md shows how well these rules work.
"""

import math
from dataclasses import replace
from typing import TypeVar

import numpy as np

from mcteach._core.distributions import Distribution
from mcteach._core.inputs import Floats
from mcteach.diagnostics.summary import Summary
from mcteach.diagnostics.terms import FEWEST_DRAWS, ROUNDING, judge
from mcteach.estimate import Estimate

AnyEstimate = TypeVar("AnyEstimate", bound=Estimate)

FEWEST_DF = 30  # degrees of freedom, when a few strata carry the variance
LONE_SHARE = 0.4  # of a hypercube's variance, the most that one of its points may carry
FEWEST_TO_SEE_JUMPS = 5  # hypercubes: with fewer, the other coordinates' noise looks like jumps

TOO_SMALL = "so the real error may be far larger than the MCSE."
UNSEEN_JUMP = (
    "h jumps between strata but hardly varies within them, so the draws can't show the error: "
    "it is zero only if each jump is exactly on a boundary."
)


def of_pairs(estimate: Estimate, averages: Summary, values: Floats, dist: Distribution) -> Estimate:
    """Judge the averages of antithetic pairs."""
    if averages.n < FEWEST_DRAWS:
        pairs = "1 pair gives no" if averages.n == 1 else f"{averages.n} pairs are too few for an"
        estimate = _warn(estimate, f"{pairs} error bar. Use n of at least {2 * FEWEST_DRAWS}.")
    if averages.n > 1 and (exact := _if_exact(estimate, averages.spread, values)):
        if _has_no_mean(dist) and judge(Summary(values)).k > 0.5:
            return _warn(
                exact,
                "The pairs cancel, but dist has no mean and the values of h have a heavy tail, "
                "so the expectation may not exist. Check that E|h(X)| is finite.",
            )
        return exact
    return estimate if estimate.warnings else _judged(estimate, averages, "pair averages")


def of_differences(estimate: Estimate, differences: Summary, a: Floats, b: Floats) -> Estimate:
    """Judge paired differences."""
    size = float(max(np.abs(a).max(), np.abs(b).max()))
    if differences.n < 2 or differences.spread > ROUNDING * size:
        return _judged(estimate, differences, "differences", "Use more runs.")
    estimate = _without_rounding_error(estimate, size)
    if estimate.value == 0:
        problem = "a and b never differ, so an MCSE of 0 is right only if they never can."
    elif np.ptp(a) == 0:
        problem = "a and b never vary, so an MCSE of 0 is right only if they never can."
    else:
        return _warn(estimate, *_too_few(estimate.n))
    return _warn(estimate, f"{problem} If that is merely rare, use more runs.")


def of_regression(
    estimate: AnyEstimate, values: Floats, residuals: Floats, leverage: Floats, size: float
) -> AnyEstimate:
    """Judge what the controls leave unexplained. `size` is that of the largest numbers used."""
    if leverage.max() > 1 - 1e-9:
        return _unknown(
            estimate,
            "A single draw decides part of the fit, so its error can't be measured and there is "
            "no MCSE. Use more draws, or fewer controls.",
        )
    terms = Summary(residuals)
    if exact := _if_exact(estimate, terms.spread, values, size):
        return _warn(exact, *_too_few(estimate.n))
    return _judged(estimate, terms, "residuals")


def of_strata(
    estimate: Estimate, u: Floats, values: Floats, counts: np.ndarray, deviations: Floats
) -> Estimate:
    """Judge stratified draws, given in rising order of u, with `counts` in each stratum."""
    if constant := _if_constant(estimate, values):
        return constant
    advice = "Use fewer strata, or a larger n."
    if np.abs(deviations).max() <= 1e-12:  # they are in units of the range of h
        return _unknown(estimate, f"{UNSEEN_JUMP} Try another number of strata, or a larger n.")
    if _unseen_error(u, values, counts) > estimate.mcse / 2:
        return _warn(estimate, f"{UNSEEN_JUMP} Try another number of strata, or a larger n.")
    estimate = _judged(estimate, Summary(deviations), "deviations within strata", advice)
    if estimate.reliable and estimate.df < min(FEWEST_DF, (estimate.n - len(counts)) / 2):
        problem = "A few strata, with few draws each, carry most of the variance"
        return _warn(estimate, f"{problem}, {TOO_SMALL} {advice}")
    return estimate


def of_designs(estimate: Estimate, u: Floats, values: Floats, design: str) -> Estimate:
    """Judge hypercubes or scrambles: `values` has a row a design, and u a row a coordinate."""
    replicates, m = values.shape
    if replicates == 1:
        return _unknown(
            estimate,
            f"One {design} gives no MCSE, as its points are not independent. "
            "Use several replicates, such as 10.",
        )
    flat = values.ravel()
    if constant := _if_constant(estimate, flat):
        return constant
    advice = "Use more replicates, and a larger n."
    if estimate.mcse <= ROUNDING * np.ptp(flat):
        if _jumps(u, values, ROUNDING * np.ptp(flat)):
            return _unknown(estimate, f"{UNSEEN_JUMP} {advice}")
        return _unknown(
            estimate,
            f"Every {design} gave the same mean, so they can't show the error. It is zero if h is "
            "linear in uniform coordinates, or changes only on the boundaries of strata, but not "
            f"if h differs in a region too small to have been drawn. {advice}",
        )
    estimate = _judged(estimate, Summary(flat), "values")
    if estimate.warnings or m == 1:
        return estimate

    if replicates >= FEWEST_TO_SEE_JUMPS and _jumps(u, values, estimate.mcse / 2):
        return _warn(estimate, f"{UNSEEN_JUMP} {advice}")

    # A t interval needs nearly normal means, which they are not if one point decides each.
    ranked = np.sort((values - estimate.value) / np.ptp(flat), axis=1)
    variances = ranked.var(axis=0)
    total = max(variances.sum(), ranked.sum(axis=1).var())
    variances[[0, -1]] -= min(variances[0], variances[-1])  # two like tails leave no skew
    if replicates < FEWEST_DRAWS and variances.max() > LONE_SHARE * total:
        problem = f"One point in each {design} carries most of the variance"
        return _warn(estimate, f"{problem}, {TOO_SMALL} {advice}")
    return estimate


def one_draw_a_stratum(n: int) -> str:
    """Why there is no MCSE."""
    return (
        "There is no MCSE: a stratum with one draw can't show the variance within it. "
        + (f"Use strata={n // 2} or fewer" if n > 1 else "Use a larger n")
        + ", or repeat the whole estimate."
    )


def satterthwaite(variances: Floats, df: np.ndarray) -> float:
    """The degrees of freedom of a sum of independent variance estimates, each with its own."""
    if not variances.any():
        return math.inf
    shares = variances / variances.sum()
    return float(1 / np.sum(shares**2 / df))


def _jumps(u: Floats, values: Floats, error: float) -> bool:
    """Could jumps of h, along any one coordinate of the designs, cause more than this error?"""
    flat, counts = values.ravel(), np.full(values.shape[1], len(values))
    orders = zip(u, np.argsort(u, axis=1), strict=True)
    return any(_unseen_error(row[order], flat[order], counts) > error for row, order in orders)


def _unseen_error(u: Floats, values: Floats, counts: np.ndarray) -> float:
    """The error that jumps of h could cause from the undrawn gaps around strata's boundaries."""
    unit = float(np.ptp(values))
    first = np.cumsum(counts) - counts
    last = first + counts - 1
    ranges = (np.maximum.reduceat(values, first) - np.minimum.reduceat(values, first)) / unit
    slopes = ranges / np.maximum(u[last] - u[first], 1e-300)
    gaps = u[first[1:]] - u[last[:-1]]
    steps = np.abs(values[first[1:]] - values[last[:-1]]) / unit
    # A step is a jump only so far as the change within the two strata can't account for it.
    smooth = np.maximum.reduce([ranges[:-1], ranges[1:], gaps * slopes[:-1], gaps * slopes[1:]])
    return unit * float(np.linalg.norm(np.maximum(steps - 3 * smooth, 0) * gaps))


def _if_constant(estimate: AnyEstimate, values: Floats) -> AnyEstimate | None:
    """The estimate with a warning if all the values are alike; otherwise None."""
    size = float(np.abs(values).max())
    if np.ptp(values) > ROUNDING * size:
        return None
    problem = "No hits: all the values are zero" if size == 0 else "All the values are the same"
    return _warn(
        _without_rounding_error(estimate, size),
        f"{problem}, so an MCSE of 0 is right only if no other value is possible. "
        "Importance sampling can draw rare values more often.",
    )


def _if_exact(
    estimate: AnyEstimate, spread: float, values: Floats, size: float = 0.0
) -> AnyEstimate | None:
    """The estimate with an MCSE of 0 if the `spread` left of `values` is rounding; else None."""
    low, high = float(values.min()), float(values.max())
    size = max(size, -low, high)
    if spread > ROUNDING * size:
        return None
    if constant := _if_constant(estimate, values):
        return constant
    estimate = _without_rounding_error(estimate, size)
    if np.all((values == low) | (values == high)):
        return _warn(
            estimate,
            "The variation cancels in every draw, but with only two distinct values that can be "
            "luck, so an MCSE of 0 is right only if it always must. Check that, or use more draws.",
        )
    return estimate


def _without_rounding_error(estimate: AnyEstimate, size: float) -> AnyEstimate:
    """An exact result, cleared of the last digits, which differ between processors."""
    places = -math.floor(math.log10(size) + math.log10(ROUNDING)) if size else 0
    return replace(estimate, value=round(estimate.value, places) + 0.0, mcse=0.0)


def _has_no_mean(dist: Distribution) -> bool:
    return callable(getattr(dist, "mean", None)) and not np.isfinite(dist.mean())


def _too_few(n: int) -> tuple[str, ...]:
    return judge(Summary(np.zeros(n))).warnings if n < FEWEST_DRAWS else ()


def _judged(estimate: AnyEstimate, terms: Summary, *wording: str) -> AnyEstimate:
    return _warn(estimate, *judge(terms, *wording).warnings)


def _unknown(estimate: AnyEstimate, why: str) -> AnyEstimate:
    return replace(estimate, mcse=math.nan, warnings=(why,))


def _warn(estimate: AnyEstimate, *warnings: str) -> AnyEstimate:
    if not warnings:
        return estimate
    # With no MCSE, an estimate holds a stock warning, which these replace.
    earlier = estimate.warnings if math.isfinite(estimate.mcse) else ()
    return replace(estimate, warnings=earlier + warnings)
