"""Values that chapter 07 states."""

from fractions import Fraction

import pytest


def size_without_the_one(n, alpha=Fraction(1, 20)):
    """With no ties, b is uniform on 0, ..., n under the null."""
    return Fraction(sum(Fraction(b, n) <= alpha for b in range(n + 1)), n + 1)


@pytest.mark.parametrize("n, size", [(20, "2/21"), (99, "1/20"), (999, "1/20")])
def test_the_size_of_b_over_n(n, size):
    assert size_without_the_one(n) == Fraction(size)


def test_its_excess_is_at_most_one_over_n():
    assert all(size_without_the_one(n) - Fraction(1, 20) <= Fraction(1, n) for n in range(1, 200))
