"""Figures for simulation studies, after Morris, White and Crowther (2019)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import stats

from .._core.inputs import as_vector
from .canvas import BAD, MUTED, TARGET, figure, truth_line
from .paper import ink


def lollipop(
    report: Any, measure: str, *, ax: Axes | None = None, ideal: float | None = None
) -> Axes:
    """One measure from `mc.report`, for each scenario and method, with 95% intervals in brackets.

    Sticks start from `ideal`, which by default is 0.95 for a coverage and otherwise 0.
    """
    results = report.results
    rows = results[results["measure"] == measure]
    if rows.empty:
        known = ", ".join(results["measure"].unique())
        raise ValueError(
            f"measure is {measure!r}, which is not in the report. Choose from {known}."
        )
    ax = ax or figure()
    ideal = (0.95 if "coverage" in measure else 0.0) if ideal is None else ideal
    y, values, margin = np.arange(len(rows)), rows["value"], 1.96 * rows["mcse"]
    ax.hlines(y, ideal, values, color=TARGET)
    ax.plot(values, y, "o", color=TARGET, markersize=4)
    for ends, bracket in [(values - margin, "$($"), (values + margin, "$)$")]:
        ax.plot(ends, y, ls="", marker=bracket, color=ink(ax), markersize=9, markeredgewidth=0)
    keys = list(results.columns[: results.columns.get_loc("measure")])
    labels = [
        "\n".join([*(f"{key}: {row[key]}" for key in keys[:-1]), str(row[keys[-1]])])
        for _, row in rows.iterrows()
    ]
    ax.set_yticks(y, labels, parse_math=False)
    name = measure.replace("_se", " SE").replace("mse", "MSE").replace("_", " ")
    ax.set(xlabel=name, ylim=(len(rows) - 0.5, -0.5))
    ax.locator_params(axis="x", nbins=4)
    return truth_line(ideal, ax=ax, vertical=True, label="ideal")


def zip_plot(
    estimates: ArrayLike,
    standard_errors: ArrayLike,
    truth: float,
    *,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Axes:
    """Every replicate's normal interval, those furthest from the truth in their own SEs on top."""
    centre, se = as_vector(estimates, "estimates"), as_vector(standard_errors, "standard_errors")
    if centre.shape != se.shape:
        raise ValueError(
            f"There are {centre.size} estimates but {se.size} standard_errors. Give one of each a "
            "replicate."
        )
    ax = ax or figure(height=4)
    usable = np.isfinite(centre) & np.isfinite(se)
    centre, margin = centre[usable], stats.norm.isf((1 - level) / 2) * se[usable]
    order = np.argsort(np.arctan2(np.abs(centre - truth), margin))  # a ratio that allows an SE of 0
    centre, margin = centre[order], margin[order]
    rank, covers = (
        100 * np.arange(1, centre.size + 1) / centre.size,
        np.abs(centre - truth) <= margin,
    )
    for chosen, color, label in [(covers, TARGET, "covers"), (~covers, BAD, "misses")]:
        ax.hlines(
            rank[chosen],
            (centre - margin)[chosen],
            (centre + margin)[chosen],
            color=color,
            linewidth=0.5,
            label=label,
        )
    ax.axhline(100 * level, color=MUTED, linewidth=1, label=f"{100 * level:g}%")
    left_out = "" if usable.all() else f" ({np.sum(~usable):,} failed replicates left out)"
    ax.set(xlabel=f"interval{left_out}", ylabel="centile of |error| / SE")
    return truth_line(truth, ax=ax, vertical=True)
