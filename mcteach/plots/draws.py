"""Figures of densities, draws and weights."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .canvas import BAD, GOOD, MUTED, PROPOSAL, TARGET, figure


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


def null_distribution(null: ArrayLike, observed: float, *, ax: Axes | None = None) -> Axes:
    """A histogram of a statistic over relabellings, with the observed value marked."""
    ax = ax or figure(height=3)
    counts, edges = np.histogram(null, bins=41)
    ax.stairs(counts, edges, fill=True, color=TARGET, alpha=0.6, label="under the null")
    ax.axvline(observed, color=BAD, label="observed")
    ax.set(xlabel="statistic", ylabel="relabellings")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return ax
