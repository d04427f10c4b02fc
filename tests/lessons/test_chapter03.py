"""Statements in chapter 03, checked by calculation."""

import numpy as np
from pytest import approx
from scipy import optimize, stats


def test_about_900_terms_are_over_half_as_high_as_their_ceiling():
    proposal = stats.norm(3, 1)

    def log_weight(x):
        return stats.norm.logpdf(x) - proposal.logpdf(x)

    half = optimize.brentq(lambda x: log_weight(x) - log_weight(3) + np.log(2), 3, 5)
    assert 10_000 * (proposal.cdf(half) - proposal.cdf(3)) == approx(900, abs=25)
