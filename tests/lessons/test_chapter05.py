"""Statements in chapter 05's prose, by calculation."""

import numpy as np
import pytest
from scipy import stats

import mcteach as mc
from mcteach import models


def test_ten_times_the_strata_only_halve_the_error_for_exp_z():
    sds = []
    for strata in (1, 10, 100, 1000):
        edges = stats.norm.ppf(np.linspace(0, 1, strata + 1))
        means = strata * np.exp(0.5) * np.diff(stats.norm.cdf(edges - 1))
        sds.append(np.sqrt(np.exp(2) - np.mean(means**2)))
    assert np.divide(sds[1:], sds[:-1]) == pytest.approx(0.5, abs=0.1)


def test_a_wrong_control_mean_shifts_the_estimate_by_many_of_its_larger_mcses():
    z = np.random.default_rng(0).normal(size=200_000)
    controls = np.column_stack([z, z**2])
    right, wrong = (mc.control_variate(np.exp(z), controls, [0, mean]) for mean in (1, 0))
    assert wrong.value == pytest.approx(np.exp(0.5) - 0.824, abs=4 * wrong.mcse)
    assert 2 * right.mcse < wrong.mcse < 0.824 / 10


def test_the_printed_formula_for_the_geometric_option():
    m, s = np.log(100) + (0.05 - 0.2**2 / 2) * 13 / 24, 0.2 * np.sqrt(325 / 864)
    d = (m - np.log(100)) / s
    payment = np.exp(m + s**2 / 2) * stats.norm.cdf(d + s) - 100 * stats.norm.cdf(d)
    assert np.exp(-0.05) * payment == pytest.approx(models.geometric_asian_price())
