"""Chapter 05's values, by closed form and by simulation, and the coverage of the intervals."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

from mcteach.variance.comparison import compare_estimators
from mcteach.variance.designs import (
    antithetic,
    control_variate,
    latin_hypercube,
    paired_difference,
    stratified,
)

E, ROOT_E = math.e, math.exp(0.5)
Z, U = stats.norm(), stats.uniform()
VARIANCE = E * (E - 1)  # of e^Z, whose covariances with Z and with Z² are both √e
RATIOS = {
    "antithetic": VARIANCE / (VARIANCE + 1 - E),
    "Z": VARIANCE / (VARIANCE - E),
    "Z² − 1": VARIANCE / (VARIANCE - E / 2),
    "both": VARIANCE / (VARIANCE - E - E / 2),
}


def controlled(h, controls, n, rng):
    z = rng.normal(size=n)
    columns = np.column_stack(controls(z))
    return control_variate(h(z), columns, np.zeros(columns.shape[1]))


METHODS = {
    "antithetic": lambda n, rng: antithetic(np.exp, Z, n, rng=rng),
    "Z": partial(controlled, np.exp, lambda z: [z]),
    "Z² − 1": partial(controlled, np.exp, lambda z: [z**2 - 1]),
    "both": partial(controlled, np.exp, lambda z: [z, z**2 - 1]),
}


def test_closed_forms_match_quadrature_and_the_syllabus():
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    cov = np.cov([np.exp(z), np.exp(-z), z, z**2 - 1], aweights=weights, ddof=0)
    rho = cov[0] / np.sqrt(cov[0, 0] * np.diag(cov))
    assert np.average(np.exp(z), weights=weights) == pytest.approx(1.648721, abs=5e-7)
    assert cov[0, 0] == pytest.approx(4.670774, abs=5e-7)
    assert rho[2:] == pytest.approx([0.763, 0.539], abs=5e-4)
    left = np.array([1 + rho[1], 1 - rho[2] ** 2, 1 - rho[3] ** 2, 1 - rho[2:] @ rho[2:]])
    assert 1 / left == pytest.approx(list(RATIOS.values()))
    assert 1 / left == pytest.approx([1.582, 2.392, 1.410, 7.872], abs=5e-4)


def test_ratios_by_simulation():
    methods = {"crude": lambda n, rng: np.exp(rng.normal(size=n)).mean(), **METHODS}
    result = compare_estimators(methods, 2000, repeats=250, truth=ROOT_E, rng=1)
    for name, truth in RATIOS.items():
        low, high = result.variance_ratios[name].interval(0.999)
        assert low < truth < high


@pytest.mark.parametrize("name", RATIOS)
def test_ratios_from_the_reported_mcse(name):
    n = 10**6  # the residuals of e^Z have a kurtosis near 1,000, so s² is good to about 3%
    estimate = METHODS[name](n, np.random.default_rng(1))
    assert VARIANCE / n / estimate.mcse**2 == pytest.approx(RATIOS[name], rel=0.1)
    assert abs(estimate.value - ROOT_E) < 4 * estimate.mcse


def test_integral_of_exp_with_one_draw_a_stratum():
    n = 1000
    assert math.sqrt(((E**2 - 1) / 2 - (E - 1) ** 2) / n) == pytest.approx(0.015557, abs=5e-7)
    first = n * math.expm1(2 / n) / 2 - (n * math.expm1(1 / n)) ** 2  # the first stratum's variance
    sd = math.sqrt(first * np.exp(2 * np.arange(n) / n).sum()) / n
    assert sd == pytest.approx(1.632e-5, abs=5e-9)
    rng = np.random.default_rng(1)
    errors = [stratified(np.exp, U, n, strata=n, rng=rng).value - (E - 1) for _ in range(500)]
    assert math.sqrt(np.mean(np.square(errors))) == pytest.approx(sd, rel=3.5 / math.sqrt(1000))


def test_antithetic_doubles_the_variance_of_an_even_function():
    assert antithetic(np.square, Z, 10**5, rng=1).mcse ** 2 == pytest.approx(2 * 2 / 1e5, rel=0.07)


def paired(rng):
    z = rng.normal(size=300)
    return paired_difference(z > 0, z > 0.5)


def outcomes(run, truth, runs):
    rng = np.random.default_rng(1)
    results = [run(rng=rng) for _ in range(runs)]
    covers = np.array([low <= truth <= high for low, high in (r.interval() for r in results)])
    return covers, np.array([not result.reliable for result in results])


SOUND = {
    "antithetic, skewed": (partial(antithetic, np.sqrt, stats.expon(), 1001), math.gamma(1.5)),
    "antithetic, discrete": (partial(antithetic, np.abs, stats.poisson(3), 400), 3),
    "uneven strata": (partial(stratified, np.exp, U, 250, strata=100), E - 1),
    "jump, large stratum": (partial(stratified, lambda u: u > 0.33, U, 1000, strata=4), 0.67),
    "hypercube": (partial(latin_hypercube, lambda x: x.prod(axis=1), [U] * 2, 205), 0.25),
    "three hypercubes": (
        partial(latin_hypercube, lambda x: x.prod(axis=1), [U] * 2, 300, replicates=3),
        0.25,
    ),
    "collinear controls, small n": (
        partial(controlled, Z.cdf, lambda z: [z, 2 * z, 0 * z, z**2 - 1], 50),
        0.5,
    ),
    "paired": (paired, Z.cdf(0.5) - 0.5),
}


@pytest.mark.parametrize(("run", "truth"), SOUND.values(), ids=SOUND)
def test_intervals_cover(run, truth):
    covers, warns = outcomes(run, truth, 400)
    assert stats.binomtest(covers.sum(), 400, 0.95).pvalue > 0.001
    assert warns.mean() < 0.05


HARD = {
    "jump": (partial(stratified, lambda z: z > 1, Z, 1000, strata=100), Z.sf(1)),
    "jump, two draws": (partial(stratified, lambda z: z > 1, Z, 200, strata=100), Z.sf(1)),
    "tail": (partial(stratified, np.exp, Z, 1000, strata=200), ROOT_E),
    "hypercube, jump": (partial(latin_hypercube, lambda x: x[:, 0] > 1, [Z], 1000), Z.sf(1)),
    "hypercube, tail": (partial(latin_hypercube, lambda x: np.exp(x[:, 0]), [Z], 1000), ROOT_E),
}


@pytest.mark.parametrize(("run", "truth"), HARD.values(), ids=HARD)
def test_intervals_cover_or_warn(run, truth):
    covers, warns = outcomes(run, truth, 100)
    assert np.mean(~covers & ~warns) <= 0.05


def test_right_means_of_skewed_controls_are_rarely_doubted():
    run = partial(controlled, np.tanh, lambda z: [np.exp(z) - ROOT_E, z**2 - 1], 100)
    rng = np.random.default_rng(1)
    assert sum("control_means" in str(run(rng)) for _ in range(400)) <= 2
