"""Statements in the prose of chapter 11."""

import numpy as np
from scipy import stats


def test_a_step_of_one_crosses_between_the_modes_once_in_13_million_steps():
    # Each way, the flow between -x and y is the smaller density times that of a step of x + y.
    width = 0.02
    x = np.arange(width / 2, 12, width)
    density = (stats.norm.pdf(x, -6) + stats.norm.pdf(x, 6)) / 2
    flows = np.minimum.outer(density, density) * stats.norm.pdf(np.add.outer(x, x))
    assert round(1 / (2 * flows.sum() * width**2) / 1e6) == 13
