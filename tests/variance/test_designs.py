"""Variance reductions: formulas, exact cases, warnings and bad input."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mcteach._core.inversion import invert
from mcteach.variance.designs import (
    antithetic,
    control_variate,
    latin_hypercube,
    paired_difference,
    stratified,
)

Z, U = stats.norm(), stats.uniform()
SAMPLERS = {
    "antithetic": lambda h, dist, n: antithetic(h, dist, n, rng=1),
    "stratified": lambda h, dist, n: stratified(h, dist, n, strata=7, rng=1),
    "hypercube": lambda h, dist, n: latin_hypercube(lambda x: h(x[:, 0]), [dist], n, rng=1),
}
each_sampler = pytest.mark.parametrize("method", SAMPLERS.values(), ids=SAMPLERS)


class Recorder:
    def __init__(self, h):
        self.h, self.calls = h, []

    def __call__(self, x):
        self.calls.append(x)
        return self.h(x)

    @property
    def x(self):
        return np.concatenate(self.calls)


def said(estimate):
    return " ".join(estimate.warnings)


@pytest.fixture
def z():
    return np.random.default_rng(1).normal(size=1000)


@each_sampler
@pytest.mark.parametrize(
    ("dist", "second_moment"),
    [
        (stats.gamma(2), 6),
        (stats.poisson(3), 12),
        (stats.Normal(mu=1, sigma=2), 5),
        (stats.make_distribution(stats.gamma)(a=2), 6),
        (stats.Mixture([stats.Normal(mu=-1), stats.Normal(mu=2)], weights=[0.5, 0.5]), 3.5),
        (stats.rv_discrete(values=([0.5, 2.5, 3], [0.23, 0.44, 0.33])), 5.7775),
        *([(stats.Binomial(n=10, p=0.3), 11.1)] if hasattr(stats, "Binomial") else []),
    ],
)
def test_every_kind_of_distribution(method, dist, second_moment):
    assert method(np.square, dist, 2000).value == pytest.approx(second_moment, rel=0.08)


@each_sampler
@pytest.mark.parametrize("n", [1000, 1003, 1e3])
def test_n_counts_evaluations(method, n):
    h = Recorder(np.exp)
    assert n - 10 < method(h, U, n).n == len(h.x) <= n


@each_sampler
def test_discrete_draws_can_index(method):
    prizes = np.array([0.0, 10.0, 50.0])
    assert method(lambda k: prizes[k], stats.binom(2, 0.5), 4000).value == pytest.approx(17.5, 0.1)


@each_sampler
@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e-200), (0, 1e200)])
def test_units_do_not_matter(method, shift, scale):
    plain, moved = method(np.exp, U, 1000), method(lambda u: shift + scale * np.exp(u), U, 1000)
    assert (moved.value - shift) / scale == pytest.approx(plain.value, rel=1e-6)
    assert moved.mcse / scale == pytest.approx(plain.mcse, rel=1e-3)
    assert moved.reliable


@each_sampler
def test_heavy_tails_warn(method):
    assert not method(lambda x: x, stats.pareto(1.2), 5000).reliable


@each_sampler
def test_an_event_never_seen_warns(method):
    assert "No hits" in said(method(lambda z: z > 6, Z, 1000))
    assert "the same" in said(method(lambda z: 1.0 * (z < 6), Z, 1000))


@each_sampler
@pytest.mark.parametrize(
    ("h", "dist", "n", "error", "message"),
    [
        (np.exp, U, 0, ValueError, "n is 0"),
        (np.exp, U, 1, ValueError, "n is 1"),
        (np.exp, U, 1e14, ValueError, "memory"),
        (np.exp, "normal", 100, TypeError, "SciPy distribution"),
        (np.exp, stats.Normal, 100, TypeError, "parentheses"),
        (np.exp, stats.gamma, 100, ValueError, "valid parameters"),
        (np.exp, stats.norm(0, -1), 100, ValueError, "valid parameters"),
        (np.exp, stats.norm(np.zeros(100)), 100, ValueError, "valid parameters"),
        (np.exp, stats.dirichlet([1, 2]), 100, TypeError, "quantile function"),
        (np.sum, U, 100, ValueError, "shape"),
        (lambda x: x * np.nan, U, 100, ValueError, "NaN"),
    ],
)
def test_bad_input(method, h, dist, n, error, message):
    with pytest.raises(error, match=message):
        method(h, dist, n)


def test_inversion_stays_off_the_ends():
    ends = np.array([0.0, 1.0])
    assert np.isfinite(invert(Z, ends)).all()
    assert invert(stats.poisson(3), ends)[0] == 0  # SciPy's quantile at 0 is −1


def test_antithetic_mcse_is_that_of_the_pairs():
    h = Recorder(np.exp)
    estimate = antithetic(h, U, 200, rng=1)
    u, mirror = h.x.reshape(2, 100)
    assert u + mirror == pytest.approx(1)
    assert estimate.mcse == pytest.approx(stats.sem((np.exp(u) + np.exp(mirror)) / 2))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("h", "dist", "text"),
    [
        (lambda z: z**3, Z, "0"),
        (np.sin, stats.Normal(), "0"),
        (lambda x: x, stats.t(5), "0"),
        (lambda x: x, stats.beta(3, 3), "0.5"),
        (lambda x: x - 0.1, stats.norm(0.1, 3), "0"),
        (lambda x: x / 3, stats.norm(1, 3), "0.333333333333"),
        (lambda x: x @ [1, 2], stats.multivariate_normal([0.1, 0.3], [[2, 1], [1, 2]]), "0.7"),
        (lambda x: x[:, 1], stats.multivariate_t([0.1, 0.3], df=5), "0.3"),
    ],
)
def test_pairs_that_cancel_are_exact(h, dist, text, seed):
    assert str(antithetic(h, dist, 1000, rng=seed)) == f"{text} ± 0 (MCSE, n = 1,000)"


def test_pairs_that_cancel_by_luck_or_with_no_mean_warn():
    assert "luck" in said(antithetic(lambda z: z > 1e-5, Z, 1000, rng=1))
    assert "may not exist" in said(antithetic(lambda x: x, stats.cauchy(), 1000, rng=1))
    assert antithetic(np.arctan, stats.cauchy(), 1000, rng=1).reliable


def test_few_pairs():
    one = antithetic(np.exp, Z, 3, rng=1)
    assert math.isnan(one.mcse) and one.n == 2 and "1 pair" in said(one)
    assert "5 pairs" in said(antithetic(np.exp, Z, 10, rng=1))


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(strata=st.integers(1, 40), spare=st.integers(0, 200))
def test_stratified_matches_the_textbook_formula(strata, spare):
    h, n = Recorder(np.exp), 2 * strata + spare
    estimate = stratified(h, U, n, strata=strata, rng=1)
    groups = pd.Series(np.exp(h.x)).groupby(np.floor(h.x * strata))
    assert len(groups) == strata and np.ptp(groups.size()) <= 1 and estimate.n == n
    assert estimate.value == pytest.approx(groups.mean().mean())
    assert estimate.mcse == pytest.approx(math.hypot(*groups.sem()) / strata)
    assert 1 - 1e-9 <= estimate.df <= n - strata + 1e-9


@pytest.mark.parametrize("n", [100, 199])
def test_one_draw_a_stratum_has_no_mcse(n):
    estimate = stratified(np.exp, U, n, strata=100, rng=1)
    assert estimate.value == pytest.approx(math.e - 1, abs=0.003)
    assert math.isnan(estimate.mcse) and "one draw" in said(estimate)


def test_a_jump_that_no_stratum_saw_gives_no_mcse():
    def step(u):
        return u > 0.500001

    for estimate in (
        stratified(step, U, 1000, strata=10, rng=1),
        SAMPLERS["hypercube"](step, U, 1e3),
    ):
        assert math.isnan(estimate.mcse) and "jumps" in said(estimate)


def test_a_jump_hidden_by_slight_variation_warns():
    def h(u):
        return (u > 0.500001) + u / 1000

    assert "jumps" in said(stratified(h, U, 1000, strata=10, rng=1))
    cube = latin_hypercube(lambda x: h(x[:, 1]) + x[:, 0] / 1000, [U, U], 1000, rng=1)
    assert "jumps" in said(cube)


def test_each_hypercube_fills_every_slice_and_gives_one_mean():
    h = Recorder(lambda x: x[:, 0] * x[:, 1])
    estimate = latin_hypercube(h, [U, Z], 103, replicates=5, rng=1)
    cubes = h.x.reshape(5, 20, 2)
    for u in (cubes[..., 0], Z.cdf(cubes[..., 1])):
        assert (np.sort(np.floor(20 * u)) == np.arange(20)).all()
    means = cubes.prod(axis=2).mean(axis=1)
    assert estimate.interval() == pytest.approx(stats.ttest_1samp(means, 0).confidence_interval())


def test_one_hypercube_has_no_mcse():
    estimate = latin_hypercube(lambda x: x[:, 0], [U], 100, replicates=1, rng=1)
    assert math.isnan(estimate.mcse) and "One hypercube" in said(estimate)


def test_dists_must_be_a_list_of_distributions():
    for dists, message in [(Z, "must be a list"), ([], "empty"), ([Z, 3], r"dists\[1\]")]:
        with pytest.raises((TypeError, ValueError), match=message):
            latin_hypercube(np.exp, dists, 100)


def test_control_variate_is_the_regression_at_the_known_means(z):
    y, c = np.sin(z) + np.abs(z), np.column_stack([z, z**2])
    design = np.column_stack([np.ones(1000), c - [0, 1]])
    fit = np.linalg.lstsq(design, y)[0]
    estimate = control_variate(y, c, [0, 1])
    assert [estimate.value, *estimate.coefficients] == pytest.approx(fit)

    y, design = y[:50], design[:50]  # the MCSE is the jackknife's, which refits the coefficients
    refits = [np.linalg.lstsq(np.delete(design, i, 0), np.delete(y, i))[0][0] for i in range(50)]
    assert control_variate(y, c[:50], [0, 1]).mcse == pytest.approx(7 * np.std(refits), rel=0.01)


def test_redundant_and_rescaled_controls_change_nothing(z):
    y = np.cos(z) + np.tanh(z)
    plain = control_variate(y, np.column_stack([z, z**2]), [0, 1])
    for columns, means in [
        ([z, z**2, z - 3 * z**2, np.full(1000, 0.1), 0 * z], [0, 1, -3, 0.1, 0]),
        ([1e-200 * z, 1e200 * z**2], [0, 1e200]),
        ([z, 1e9 + z, z**2], [0, 1e9, 1]),
    ]:
        c = np.column_stack(columns)
        before = c.copy()
        other = control_variate(y, c, means)
        assert (other.value, other.mcse) == pytest.approx((plain.value, plain.mcse), rel=1e-5)
        assert (other.warnings, other.df) == (plain.warnings, plain.df) and (c == before).all()


def test_a_constant_control_gives_the_plain_mean(z):
    estimate = control_variate(z, np.ones(1000), 1)
    assert (estimate.value, estimate.mcse) == pytest.approx((z.mean(), stats.sem(z)))
    assert estimate.reliable and estimate.coefficients.tolist() == [0]


def test_a_perfect_control_is_exact(z):
    assert str(control_variate(0.3 * z, z, 0)) == "0 ± 0 (MCSE, n = 1,000)"
    both = control_variate((z + 1) ** 2 / 3, np.column_stack([z, z**2]), [0, 1])
    assert str(both) == "0.666666666667 ± 0 (MCSE, n = 1,000)"
    assert "luck" in said(control_variate(z > 1, z > 1.000001, Z.sf(1.000001)))


def test_wrong_control_means_warn(z):
    y = np.tanh(z)
    for columns, means, words in [
        ([z, z**2], [0, 0], "control 1 is about"),
        ([z, np.ones(1000)], [0, 1.001], "Every draw of control 1 is 1"),
        ([z, 2 * z], [0, 0.05], "collinear"),
        ([z, z + 1e-3 * z[::-1]], [0, 0.01], "collinear"),
    ]:
        assert words in said(control_variate(y, np.column_stack(columns), means))


def test_pandas_controls_are_matched_by_name(z):
    frame = pd.DataFrame({"z": pd.array(z, dtype="Float64"), "up": pd.array(z > 0, "boolean")})
    expected = control_variate(np.tanh(z), np.column_stack([z, z > 0]), [0, 0.5])
    for means in ([0, 0.5], {"up": 0.5, "z": 0}, pd.Series({"up": 0.5, "z": 0})):
        assert control_variate(pd.Series(np.tanh(z)), frame, means) == expected
    with pytest.raises(ValueError, match="same names"):
        control_variate(z, frame, {"z": 0, "down": 0.5})


@pytest.mark.parametrize(("n", "q"), [(1, 1), (2, 1), (3, 5)])
def test_a_fit_with_no_spare_draws_has_no_mcse(z, n, q):
    estimate = control_variate(z[-n:], z[: n * q].reshape(n, q), np.zeros(q))
    assert math.isnan(estimate.mcse) and "no MCSE" in said(estimate)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3], [1, 2], 0), "controls has shape"),
        (([1, 2, 3], [[1, 2, 3], [4, 5, 7]], [0, 0]), "column_stack"),
        (([1, 2, 3], [[1, 2], [3, None], [4, 5]], [0, 0]), "column 1 has NaN"),
        (([1, 2, 3], [[1, 2], [3, 1], [4, 5]], 0), "control_means has length 1"),
        (([1, 2, 3], [1, 2, 4], np.nan), "control_means has NaN"),
        (([1, np.inf, 3], [1, 2, 4], 0), "values has inf"),
    ],
)
def test_bad_controls(arguments, message):
    with pytest.raises(ValueError, match=message):
        control_variate(*arguments)


def test_paired_difference_is_the_paired_t_interval(z):
    a, b = z[:40], z[:40] + 0.1 * z[40:80]
    expected = stats.ttest_rel(a, b).confidence_interval()
    assert paired_difference(list(a), pd.Series(b)).interval() == pytest.approx(expected)
    assert paired_difference(z > 1, z > 0).value == pytest.approx(-np.mean((z > 0) & (z <= 1)))


def test_paired_difference_special_cases(z):
    assert str(paired_difference(z + 1e-3, z)) == "0.001 ± 0 (MCSE, n = 1,000)"
    same = paired_difference(z, z)
    assert same.value == 0 and "never differ" in said(same)
    assert "heavy tail" in said(paired_difference(z / z[::-1], z))
    assert math.isnan(paired_difference([2], [1]).mcse)
    with pytest.raises(ValueError, match="can't be paired"):
        paired_difference(z, z[1:])
    with pytest.raises(ValueError, match="b has NaN"):
        paired_difference([1, 2], [1, np.nan])
