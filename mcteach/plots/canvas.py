"""The course's colours, and how a figure is started and shown."""

import io
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, LogLocator, NullLocator

from .paper import Paper, background, ink

# Okabe and Ito's colour-blind-safe palette. Each role keeps its colour through the course.
TRUTH = "#000000"
TARGET = "#0072b2"  # also crude Monte Carlo, which draws from the target
PROPOSAL = "#e69f00"  # also importance sampling, which draws from the proposal
GOOD = "#009e73"
BAD = "#d55e00"
OTHER = "#cc79a7"
MUTED = "#999999"


def figure(panels: int = 1, *, height: float = 3.4, **options: Any) -> Any:
    """Start a white figure: return its axes, or an array of them side by side."""
    width = 7.0 if panels == 1 else 9.0
    options = {"FigureClass": Paper, **options}
    fig, axes = plt.subplots(1, panels, figsize=(width, height), layout="constrained", **options)
    for ax in fig.axes:
        style(ax)
    if isinstance(fig, Paper):
        fig.repaint()  # at once, so that `ink` finds the axes white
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
            labelcolor=ink(fig),
        )
    png = io.BytesIO()
    look: dict[str, Any] = {"dpi": 100, "facecolor": background(fig), "transparent": False}
    fig.savefig(png, format="png", metadata={"Software": None}, **look)
    plt.close(fig)
    bundle = {"image/png": png.getvalue(), "text/plain": alt}
    display(bundle, metadata={"image/png": {"alt": alt}}, raw=True)


def _plain_log_ticks(ax: Axes) -> None:
    """Label log axes 0.01, 1, 100: easier to read than powers, and far quicker to draw."""
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_formatter(), LogFormatter):
            low, high = sorted(axis.get_view_interval())
            axis.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5)))
            axis.set_major_formatter(log_label)
            axis.set_minor_locator(NullLocator())


def log_label(value: float, position: float) -> str:
    if 0.0009 < value < 90_000:
        return f"{value:,g}"
    digit, power = f"{value:.0e}".split("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{digit}×10{raised}".removeprefix("1×")


def truth_line(value: float, *, ax: Axes, vertical: bool = False, label: str = "truth") -> Axes:
    """Mark the true value with a dashed line: black, or white on dark axes."""
    line = ax.axvline if vertical else ax.axhline
    line(value, color=ink(ax), linestyle="--", linewidth=1, label=label, zorder=3)
    return ax
