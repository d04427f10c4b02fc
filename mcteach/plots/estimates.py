"""Figures of estimates and their errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike

from ..crude import mean
from ..estimate import Estimate
from .canvas import BAD, GOOD, MUTED, TARGET, figure, log_label, truth_line
from .paper import ink


def running_estimate(
    terms: ArrayLike,
    truth: float | None = None,
    *,
    ax: Axes | None = None,
    color: str = TARGET,
    label: str = "estimate ± 1.96 MCSE",
    start: int = 10,
) -> Axes:
    """The mean of the first n terms against n, with its 95% band."""
    ax = ax or figure()
    values = np.asarray(terms, dtype=float)
    n = np.unique(np.geomspace(min(start, values.size), values.size, 800).round().astype(int))
    shifted = values - values[0]  # keeps the running sums small, so that they do not cancel
    mean, square = (np.cumsum(part)[n - 1] / n for part in (shifted, shifted**2))
    mcse = np.sqrt(np.maximum(square - mean**2, 0) / np.maximum(n - 1, 1))
    mean += values[0]
    ax.fill_between(n, mean - 1.96 * mcse, mean + 1.96 * mcse, color=color, alpha=0.2, linewidth=0)
    ax.plot(n, mean, color=color, label=label)
    ax.set(xscale="log", xlabel="draws so far, n", ylabel="estimate")
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(log_label)
    return ax if truth is None else truth_line(truth, ax=ax)


def repeated_estimates(
    estimates: ArrayLike,
    truth: float | None = None,
    *,
    ax: Axes | None = None,
    color: str = TARGET,
    label: str | None = None,
    bins: Any = 50,
) -> Axes:
    """A histogram of estimates from independent runs."""
    ax = ax or figure()
    ax.hist(estimates, bins=bins, color=color, alpha=0.75, label=label, histtype="stepfilled")
    ax.set(xlabel="estimate", ylabel="runs")
    return ax if truth is None else truth_line(truth, ax=ax, vertical=True)


def intervals(low: ArrayLike, high: ArrayLike, truth: float, *, ax: Axes | None = None) -> Axes:
    """One vertical interval for each run. Those that miss the truth stand out."""
    ax = ax or figure()
    low, high = np.asarray(low), np.asarray(high)
    run = np.arange(1, low.size + 1)
    covers = (low <= truth) & (truth <= high)
    for chosen, color, width, label in [
        (covers, TARGET, 1.2, "interval covers"),
        (~covers, BAD, 2.4, "interval misses"),
    ]:
        ax.vlines(run[chosen], low[chosen], high[chosen], color=color, lw=width, label=label)
        ax.plot(run[chosen], (low + high)[chosen] / 2, ".", color=color, markersize=3 * width)
    ax.set(xlabel="run", ylabel="estimate, 95% interval")
    return truth_line(truth, ax=ax)


def comparison(result: Any, *, ax: Any = None) -> Any:
    """The result of `compare_estimators`, on a pair of axes: every run, and the variance ratios."""
    left, right = figure(2, sharey=True) if ax is None else ax
    for row, (name, estimates) in enumerate(result.estimates.items()):
        left.plot(estimates, row + np.linspace(-0.25, 0.25, len(estimates)), ".", c=TARGET, ms=2)
        ratio = result.variance_ratios[name]
        low, high = ratio.interval()
        color = GOOD if low > 1 else BAD if high < 1 else MUTED
        if 0 < ratio.value < np.inf:
            right.plot([low, high], [row, row], color=color, linewidth=2)
            right.plot(ratio.value, row, "o", color=color, markersize=4)
        else:
            right.text(1, row, " no variance to compare", va="center", color=ink(right))
    if result.truth is not None:
        truth_line(result.truth, ax=left, vertical=True)
    right.axvline(1, color=MUTED, linewidth=1, zorder=0)
    left.set_yticks(range(len(result.estimates)), list(result.estimates))
    left.set(
        xlabel=f"estimates, each with n = {result.n:,}", ylim=(len(result.estimates) - 0.5, -0.5)
    )
    right.set(xscale="log", xlabel="variance ratio, with 95% interval")
    return left, right


def interval(
    estimate: Estimate,
    x: float,
    *,
    ax: Axes | None = None,
    color: str = TARGET,
    label: str | None = None,
) -> Axes:
    """One estimate at the position x, with its 95% interval."""
    ax = ax or figure()
    ax.plot([x, x], estimate.interval(), color=color, linewidth=2, label=label)
    ax.plot(x, estimate.value, "o", color=color)
    return ax


def estimates_at(
    x: ArrayLike, estimates: Sequence[Estimate], *, ax: Axes | None = None, **style: Any
) -> Axes:
    """An estimate at each of the positions x, with its 95% interval. `style` goes to Matplotlib."""
    ax = ax or figure()
    values = np.array([estimate.value for estimate in estimates])
    ends = np.transpose([estimate.interval() for estimate in estimates])
    ax.errorbar(x, values, np.abs(ends - values), **{"fmt": "o", "markersize": 4, **style})
    return ax


def rmse(sizes: ArrayLike, errors: ArrayLike, *, ax: Axes | None = None, **style: Any) -> Axes:
    """The RMSE against n on log-log axes. `errors` has a row a run, and a column a size."""
    squares = [mean(column**2) for column in np.transpose(errors)]
    roots = [Estimate(s.value**0.5, s.mcse / (2 * s.value**0.5), s.n) for s in squares]
    ax = estimates_at(sizes, roots, ax=ax, **style)
    ax.set(xscale="log", yscale="log", xlabel="draws in a run, n", ylabel="RMSE, with 95% interval")
    return ax
