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
