"""Values that chapter 07 states."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats


def size_without_the_one(n, alpha=Fraction(1, 20)):
    """With no ties, b is uniform on 0, ..., n under the null."""
    return Fraction(sum(Fraction(b, n) <= alpha for b in range(n + 1)), n + 1)


@pytest.mark.parametrize("n, size", [(20, "2/21"), (99, "1/20"), (999, "1/20")])
def test_the_size_of_b_over_n(n, size):
    assert size_without_the_one(n) == Fraction(size)


def test_its_excess_is_at_most_one_over_n():
    assert all(size_without_the_one(n) - Fraction(1, 20) <= Fraction(1, n) for n in range(1, 200))


def test_a_test_for_a_shift_rejects_unequal_spreads_for_about_one_seed_in_twelve():
    rng = np.random.default_rng(1)
    x, y = rng.normal(0, 3, (5000, 100)), rng.normal(0, 1, (5000, 100))
    # With 100 in each group, these two approximate the permutation tests closely.
    smallest = np.minimum(
        stats.ttest_ind(x, y, axis=1).pvalue, stats.mannwhitneyu(x, y, axis=1).pvalue
    )
    assert np.mean(smallest <= 0.05) == pytest.approx(1 / 12, abs=0.015)  # four MCSEs
