"""Statements in the prose of chapter 10."""

import numpy as np
from scipy.stats import qmc


def test_the_usual_formula_overstates_the_error_of_one_scramble():
    rng = np.random.default_rng(0)
    values = np.array([np.exp(qmc.Sobol(2, rng=rng).random(4096).sum(axis=1)) for _ in range(200)])
    shares = np.abs(values.mean(axis=1) - (np.e - 1) ** 2) / (values.std(axis=1) / 64)
    assert np.mean(shares < 1 / 100) > 0.95
    assert np.median(shares) < 1 / 5000


def test_step_by_step_the_first_three_normals_matter_about_equally():
    times = np.arange(1, 13) / 12
    effects = np.linalg.cholesky(np.minimum.outer(times, times)).mean(axis=0) ** 2
    np.testing.assert_allclose(effects[:3] / effects.sum(), np.array([144, 121, 100]) / 650)
