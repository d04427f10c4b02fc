"""The figures show the numbers that they claim to."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import mcteach as mc
from mcteach import plots


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_running_estimate_ends_on_the_interval_even_at_a_large_offset(ax):
    terms = 1e9 + np.random.default_rng(0).normal(size=5000)
    plots.running_estimate(terms, ax=ax)
    corners = ax.collections[0].get_paths()[0].vertices
    last = corners[corners[:, 0] == 5000, 1]
    assert (last.min(), last.max()) == pytest.approx(mc.mean(terms).interval(), abs=1e-5, rel=0)


def test_intervals_that_miss_are_set_apart(ax):
    plots.intervals([0, 2, -3], [2, 3, 0.5], truth=1, ax=ax)
    runs = {c.get_label(): [s[0, 0] for s in c.get_segments()] for c in ax.collections}
    assert runs == {"interval covers": [1], "interval misses": [2, 3]}


def test_a_weight_histogram_counts_every_draw_at_any_scale(ax):
    plots.weight_histogram(np.r_[np.full(99, -1500.0), -1490, -np.inf], ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 101


def test_the_rmse_squares_before_it_averages(ax):
    plots.rmse([10, 100], [[3, 0.1], [-4, -0.1]], ax=ax)
    assert ax.lines[0].get_ydata().astype(float) == pytest.approx([np.sqrt(12.5), 0.1])


def test_a_proportion_is_drawn_with_its_own_lopsided_interval(ax):
    rare = mc.proportion(np.arange(100) < 2)
    plots.estimates_at([5], [rare], ax=ax)
    assert ax.collections[0].get_segments()[0][:, 1] == pytest.approx(rare.interval())


def test_shares_and_weighted_draws_count_those_out_of_sight(ax):
    plots.shares([0.5, 0.5, 1.5, 9], [0, 1, 2], [0.5, 0.25], ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [0.5, 0.25]
    plots.draws_and_density([0.2, 0.7, 9], [0, 1], [1, 1], weights=[1, 3, 4], bins=2, ax=ax)
    assert ax.patches[-1].get_data().values == pytest.approx([0.25, 0.75])


def test_a_design_shades_its_empty_cells(ax):
    plots.design([[0.1, 0.5], [0.2, 0.9], [0.9, 0.1]], 3, 1, ax=ax)
    (empty,) = (c for c in ax.collections if c.get_label() == "empty")
    assert empty.get_paths()[0].get_extents().bounds == pytest.approx((1 / 3, 0, 1 / 3, 1))
