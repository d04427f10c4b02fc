"""Figures stay legible under a dark Matplotlib style, which they leave as it was."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import same_color, to_rgba
from matplotlib.figure import Figure

from mcteach import plots

PALE = ["text", "xtick", "ytick", "lines"]
STYLES = {
    "dark_background": "dark_background",
    "own settings": {f"{part}.color": "#ddeeff" for part in PALE}
    | {"axes.labelcolor": "0.85", "axes.titlecolor": "yellow", "axes.edgecolor": "w"}
    | {"axes.facecolor": "#202030", "figure.facecolor": "#101010", "savefig.facecolor": "k"},
    "transparent": {"text.color": "w", "figure.facecolor": "none", "savefig.transparent": True},
}


@pytest.fixture
def show(monkeypatch):
    """`plots.show`, returning the pixels that it displays."""
    shown = []
    monkeypatch.setattr(plots.canvas, "display", lambda bundle, **_: shown.append(bundle))

    def pixels():
        plots.show("A figure.")
        return plt.imread(io.BytesIO(shown[-1]["image/png"]))

    return pixels


def lesson():
    left, right = plots.figure(2)
    plots.intervals([0, 2], [2, 3], truth=1, ax=left)
    left.set_title("a title")
    left.text(1.2, 2, "some words")
    left.annotate("an arrow", (2, 2), (1.5, 0.2), arrowprops={"arrowstyle": "->"})
    left.twinx().set_ylabel("a twin")
    right.boxplot([1, 2, 3, 4, 30])
    right.plot([0, 2], [1, 20], label="a line")
    right.bar([2], [10], yerr=[3], color=plots.GOOD)
    right.set_yscale("log")
    right.legend(title="a legend")
    return left.figure


def saved(fig):
    png = io.BytesIO()
    fig.savefig(png, format="png")
    plt.close(fig)
    return plt.imread(io.BytesIO(png.getvalue()))


@pytest.mark.parametrize("name", STYLES)
def test_a_lesson_figure_is_the_same_picture(name, show):
    lesson()
    usual, usual_file = show(), saved(lesson())
    with plt.style.context(STYLES[name]):
        before = plt.rcParams.copy()
        lesson()
        assert np.array_equal(show(), usual)
        assert np.array_equal(saved(lesson()), usual_file)
        assert plt.rcParams.copy() == before


def test_a_figure_may_be_drawn_after_its_style_has_ended():
    with plt.style.context("dark_background"):
        fig = lesson()
    assert np.array_equal(saved(fig), saved(lesson()))


def test_lines_in_the_styles_colour_turn_black_and_chosen_colours_stay():
    with plt.style.context("dark_background"):
        ax = plots.figure()
        plain, chosen = ax.hlines([1, 2], 0, 1), ax.text(0, 1, "pale", color="pink")
        saved(ax.figure)
    assert same_color(plain.get_color(), "black") and chosen.get_color() == "pink"


@pytest.mark.parametrize(
    ("figure", "axes", "ink"), [("w", "k", "w"), ("k", "none", "w"), ("k", "w", "k")]
)
def test_marks_show_on_the_users_own_axes(figure, axes, ink):
    ax = Figure(facecolor=figure).add_subplot(facecolor=axes)
    plots.truth_line(1, ax=ax)
    plots.shares([0.5], [0, 1], [1], ax=ax)
    marks = [line for line in ax.lines if line.get_label() in ("truth", "exact")]
    assert [same_color(line.get_color(), ink) for line in marks] == [True, True]
    assert ax.get_facecolor() == to_rgba(axes)


def test_the_users_own_dark_figure_is_shown_dark(show):
    with plt.style.context("dark_background"):
        fig, ax = plt.subplots(layout="constrained")
        plots.intervals([0, 2], [2, 3], truth=1, ax=ax)
        assert list(show()[0, 0]) == [0, 0, 0, 1]
    assert all(same_color(text.get_color(), "white") for text in fig.legends[0].get_texts())
