"""The course's figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

import io
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, LogLocator, NullLocator
from numpy.typing import ArrayLike

# Okabe and Ito's colour-blind-safe palette. Each role keeps its colour through the course.
TRUTH = "#000000"
TARGET = "#0072b2"  # also crude Monte Carlo, which draws from the target
PROPOSAL = "#e69f00"  # also importance sampling, which draws from the proposal
GOOD = "#009e73"
BAD = "#d55e00"
OTHER = "#cc79a7"
MUTED = "#999999"


def figure(panels: int = 1, *, height: float = 3.4, **options: Any) -> Any:
    """Start a figure: return its axes, or an array of them side by side."""
    width = 7.0 if panels == 1 else 9.0
    fig, axes = plt.subplots(1, panels, figsize=(width, height), layout="constrained", **options)
    for ax in fig.axes:
        style(ax)
    return axes


def style(ax: Axes) -> None:
    """Give axes the course's look, leaving Matplotlib's global settings alone."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_prop_cycle(color=[TARGET, PROPOSAL, GOOD, OTHER, BAD, MUTED])


def show(alt: str) -> None:
    """Display the current figure, with a description for readers who cannot see it.

    Labelled lines get one legend, below the panels, where it cannot hide any data.
    """
    fig = plt.gcf()
    entries: dict[str, Any] = {}
    for ax in fig.axes:
        _plain_log_ticks(ax)
        if ax.get_legend() is None:
            handles, labels = ax.get_legend_handles_labels()
            entries.update(zip(labels, handles, strict=True))
    if entries:
        columns = len(entries) if len(entries) <= 4 else 3
        fig.legend(
            entries.values(),
            list(entries),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
        )
    png = io.BytesIO()
    fig.savefig(png, format="png", dpi=100, facecolor="white", metadata={"Software": None})
    plt.close(fig)
    bundle = {"image/png": png.getvalue(), "text/plain": alt}
    display(bundle, metadata={"image/png": {"alt": alt}}, raw=True)


def _plain_log_ticks(ax: Axes) -> None:
    """Label log axes 0.01, 1, 100: easier to read than powers, and far quicker to draw."""
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_formatter(), LogFormatter):
            low, high = sorted(axis.get_view_interval())
            axis.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5)))
            axis.set_major_formatter(_log_label)
            axis.set_minor_locator(NullLocator())


def _log_label(value: float, position: float) -> str:
    if 0.0009 < value < 90_000:
        return f"{value:,g}"
    digit, power = f"{value:.0e}".split("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{digit}×10{raised}".removeprefix("1×")


def truth_line(value: float, *, ax: Axes, vertical: bool = False, label: str = "truth") -> Axes:
    """Mark the true value with a dashed black line."""
    line = ax.axvline if vertical else ax.axhline
    line(value, color=TRUTH, linestyle="--", linewidth=1, label=label, zorder=3)
    return ax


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
    n = np.arange(1, values.size + 1)
    shifted = values - values[0]  # keeps the running sums small, so that they do not cancel
    mean = np.cumsum(shifted) / n
    mcse = np.sqrt(np.maximum(np.cumsum(shifted**2) / n - mean**2, 0) / np.maximum(n - 1, 1))
    shown = np.unique(np.geomspace(min(start, n[-1]), n[-1], 800).round().astype(int)) - 1
    n, mean, mcse = n[shown], mean[shown] + values[0], mcse[shown]
    ax.fill_between(n, mean - 1.96 * mcse, mean + 1.96 * mcse, color=color, alpha=0.2, linewidth=0)
    ax.plot(n, mean, color=color, label=label)
    ax.set(xscale="log", xlabel="draws so far, n", ylabel="estimate")
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(_log_label)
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


def densities(
    x: ArrayLike, target: ArrayLike, proposal: ArrayLike, *, ax: Axes | None = None
) -> Axes:
    """A target density and a proposal density, both given at the points x."""
    ax = ax or figure()
    ax.plot(x, target, color=TARGET, label="target p")
    ax.plot(x, proposal, color=PROPOSAL, label="proposal q")
    ax.set(xlabel="x", ylabel="density")
    return ax


def weight_histogram(log_weights: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Weights relative to their mean, counted on a log scale so that a lone one shows."""
    ax = ax or figure()
    log_weights = np.asarray(log_weights, dtype=float)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.mean()
    ax.hist(weights, bins=40, range=(0, weights.max()), color=PROPOSAL, log=True, rwidth=0.8)
    ax.set(xlabel="weight / mean weight", ylabel="draws")
    ax.set_ylim(bottom=0.5)
    return ax


def draws_and_density(
    draws: ArrayLike, x: ArrayLike, density: ArrayLike, *, ax: Axes | None = None
) -> Axes:
    """A histogram of draws, under the density that they should follow, given at the points x."""
    ax = ax or figure()
    counts, edges = np.histogram(draws, bins=40, range=(np.min(x), np.max(x)))
    heights = counts / max(np.size(draws), 1) / np.diff(edges)  # draws out of sight still count
    ax.stairs(heights, edges, fill=True, color=GOOD, alpha=0.5, label="draws")
    ax.plot(x, density, color=TARGET, label="target")
    ax.set(xlabel="x", ylabel="density")
    return ax


def envelope(
    x: ArrayLike,
    target: ArrayLike,
    ceiling: ArrayLike,
    proposals: ArrayLike,
    heights: ArrayLike,
    accepted: ArrayLike,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A target and its envelope, given at the points x, with the darts thrown under it."""
    ax = ax or figure()
    darts, kept = np.array([proposals, heights]), np.asarray(accepted)
    ax.plot(*darts[:, kept], ".", color=GOOD, markersize=3, label="accepted")
    ax.plot(*darts[:, ~kept], ".", color=MUTED, markersize=3, label="rejected")
    ax.plot(x, target, color=TARGET, label="target")
    ax.plot(x, ceiling, color=PROPOSAL, label="envelope")
    ax.set(xlabel="x", ylabel="height", xlim=(np.min(x), np.max(x)))
    return ax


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
            right.text(1, row, " no variance to compare", va="center")
    if result.truth is not None:
        truth_line(result.truth, ax=left, vertical=True)
    right.axvline(1, color=MUTED, linewidth=1, zorder=0)
    left.set_yticks(range(len(result.estimates)), list(result.estimates))
    left.set(
        xlabel=f"estimates, each with n = {result.n:,}", ylim=(len(result.estimates) - 0.5, -0.5)
    )
    right.set(xscale="log", xlabel="variance ratio, with 95% interval")
    return left, right


def null_distribution(null: ArrayLike, observed: float, *, ax: Axes | None = None) -> Axes:
    """A histogram of a statistic over relabellings, with the observed value marked."""
    ax = ax or figure(height=3)
    counts, edges = np.histogram(null, bins=41)
    ax.stairs(counts, edges, fill=True, color=TARGET, alpha=0.6, label="under the null")
    ax.axvline(observed, color=BAD, label="observed")
    ax.set(xlabel="statistic", ylabel="relabellings")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return ax
