"""Statements in chapter 03, checked by calculation."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats


def test_about_900_terms_are_over_half_as_high_as_their_ceiling():
    proposal = stats.norm(3, 1)

    def log_weight(x):
        return stats.norm.logpdf(x) - proposal.logpdf(x)

    half = optimize.brentq(lambda x: log_weight(x) - log_weight(3) + np.log(2), 3, 5)
    assert 10_000 * (proposal.cdf(half) - proposal.cdf(3)) == approx(900, abs=25)


@pytest.mark.parametrize("scale", [2, 2.5, 3])
def test_the_ess_of_the_cauchy_weights_passes_in_roughly_half_of_the_runs(scale):
    x = np.random.default_rng(1).normal(0, scale, (500, 10_000))
    w = np.exp((x / scale) ** 2 / 2) / (1 + x**2)
    passes = w.sum(axis=1) ** 2 / np.sum(w**2, axis=1) > 5000
    assert passes.mean() == approx(0.5, abs=0.15)
