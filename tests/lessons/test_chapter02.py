"""Statements in chapter 02, checked by calculation."""

import numpy as np
import pytest
from scipy import optimize, stats


def gap(gamma):
    best = optimize.minimize_scalar(lambda d: d * d + stats.norm.logsf(gamma + d)).x
    return abs(best - gamma - 1 / (2 * gamma))


@pytest.mark.parametrize("gamma", [3, 4, 10, 30])
def test_the_rule_for_the_best_shift_holds_from_three_upwards(gamma):
    assert gap(gamma) < 0.02 < gap(1)


def test_the_bias_of_self_normalising_falls_as_one_over_n():
    # n × bias tends to −E[w²(Z² − 1)], where w²q is 4/√7 times the N(0, 4/7) density.
    limit = 4 / np.sqrt(7) * (1 - 4 / 7)
    rng = np.random.default_rng(0)
    for n, holds in [(5, False), (40, True), (80, True)]:
        squares = rng.normal(0, 2, (40_000, n)) ** 2
        errors = n * (np.average(squares, weights=np.exp(-3 * squares / 8), axis=1) - 1)
        assert (abs(errors.mean() - limit) < 4 * stats.sem(errors)) == holds
