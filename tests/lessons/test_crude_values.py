"""The values stated in chapters 00 and 01, derived again."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import mcteach as mc
from mcteach import models


def test_the_broken_stick():
    a, b = np.meshgrid(*[(np.arange(1500) + 0.5) / 1500] * 2)
    pieces = np.array([np.minimum(a, b), np.abs(a - b), 1 - np.maximum(a, b)])
    assert np.mean(pieces.max(axis=0) < 0.5) == approx(1 / 4, rel=3e-3)
    assert pieces.min(axis=0).mean() == approx(1 / 9, rel=1e-4)
    assert pieces.min(axis=0).var() == approx(1 / 162, rel=1e-4)
    assert pieces.max(axis=0).mean() == approx(11 / 18, rel=1e-4)


def test_drift():
    exact = {t: np.linalg.matrix_power(models.drift_matrix(200), t)[60] for t in (14, 100)}
    copies = np.arange(201)
    assert exact[14] @ copies == approx(60)
    assert exact[14] @ (copies - 60) ** 2 == approx(60 * 140 * (1 - (1 - 1 / 200) ** 14))
    assert exact[14] @ (copies - 60) ** 2 == approx(569.267, abs=5e-4)
    assert exact[14][0] == approx(1.64919e-4, abs=5e-10)
    assert exact[100][0] == approx(0.237457, abs=5e-7)


@pytest.mark.parametrize("counts", [{1: 2, 3: 0}, {0: 1, 2: 3, 3: 1}])
def test_the_forward_recursion_is_the_sum_over_histories(counts):
    total = 0
    for path in itertools.product(range(5), repeat=3):
        x = np.array([1, *path])
        seen = [stats.binom.pmf(y, 3, x[t] / 4) for t, y in counts.items()]
        total += stats.binom.pmf(x[1:], 4, x[:-1] / 4).prod() * np.prod(seen)
    assert models.drift_likelihood(counts, sample=3, start=1, genes=4) == approx(total)


def test_smaller_statements():
    assert math.pi**10 / math.factorial(10) / 2**20 == approx(1 / 40e6, rel=0.02)  # ball in a cube
    assert stats.norm.expect(np.cos) == approx(np.exp(-0.5))
    assert stats.norm.expect(lambda z: np.cos(z) ** 2) - np.exp(-1) == approx(
        (1 - 1 / np.e) ** 2 / 2
    )
    assert integrate.quad(lambda x: x**-0.9, 0, 1e-6)[0] == approx(10 / 4, rel=0.01)
    assert stats.binom.pmf(0, 2000, 1 / 2000) == approx(0.37, abs=0.005)
    assert mc.proportion(np.zeros(2000)).interval() == approx((0, 0.0019), abs=5e-5)


def test_a_running_sum_of_squares_loses_the_variance():
    x = 1e9 + np.random.default_rng(0).normal(size=(20, 10_000))
    naive = (np.cumsum(x * x, axis=1)[:, -1] - np.cumsum(x, axis=1)[:, -1] ** 2 / 10_000) / 9999
    assert np.median(np.abs(naive - 1)) > 100
    assert mc.mean(x[0]).mcse == approx(0.01, rel=0.03)
