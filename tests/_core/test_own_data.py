"""Data and functions as people bring them: every method is right, or says that it may not be."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import mcteach as mc
from mcteach._core.inputs import evaluate

STAMP = np.int64(17 * 10**17)


@pytest.mark.parametrize("kind", [np.uint8, np.int32, np.int64])
@pytest.mark.parametrize(
    ("h", "exactly"),
    [
        (lambda k: 2**k, lambda k: 2**k),
        (lambda k: 1 << k, lambda k: 2**k),
        (lambda k: k**5 - k**6, lambda k: k**5 - k**6),
        (lambda k: k**12 / 1e20 > 1, lambda k: k**12 > 10**20),
        (lambda k: np.arange(101.0)[k] * k**11, lambda k: k**12),
        (lambda k: np.where(k > 0, k, 1) ** 12, lambda k: k**12),
        (lambda k: np.column_stack([k] * 12).prod(axis=1), lambda k: k**12),
        (lambda k: (k**9 % 7) & 3, lambda k: k**9 % 7 & 3),  # beyond 2⁵³, but it fits 64 bits
    ],
)
def test_arithmetic_on_whole_draws_never_wraps_round(kind, h, exactly):
    draws = [3, 40, 70, 99]
    assert evaluate(h, np.array(draws, kind), "h") == approx([exactly(k) for k in draws], rel=1e-12)


def test_every_method_finds_a_moment_beyond_64_bits():
    dist, truth = stats.poisson(1e5), 1e20 + 6e15 + 7e10 + 1e5
    for estimate in [
        mc.expectation(lambda k: k**4, dist, 400, rng=1),
        mc.antithetic(lambda k: k**4, dist, 400, rng=1),
        mc.stratified(lambda k: k**4, dist, 400, strata=4, rng=1),
        mc.latin_hypercube(lambda k: k[:, 0] ** 4, [dist], 400, rng=1),
        mc.quasi_monte_carlo(lambda k: k[:, 0] ** 4, [dist], 512, rng=1),
        mc.importance_sample(lambda k: k**4, dist, dist, 400, rng=1),
    ]:
        assert abs(estimate.value - truth) < 4 * estimate.mcse < truth / 100


def test_integers_that_floats_would_blur():
    a, b = np.random.default_rng(1).integers(0, 100, (2, 50))
    assert mc.paired_difference(a + STAMP, b + STAMP) == mc.paired_difference(a, b)
    for method in (mc.mean, mc.standard_deviation, mc.chain_mean):
        assert "offset" in method(a + STAMP).warnings[-1]
        assert "offset" in method(list(map(int, 10 * a + STAMP))).warnings[-1]
    assert mc.mean(a * np.int64(10**16) + 1).reliable


PAIRED = [
    mc.paired_difference,
    lambda a, b: mc.permutation_test(a, b, paired=True, n=99, rng=1).pvalue,
    lambda a, b: mc.permutation_test(a, a[:5] + 1, strata=(b > 1, [True] * 5), n=99, rng=1).pvalue,
    lambda a, b: mc.control_variate(a, b, 1),
    lambda a, b: mc.performance(a, b, 1)["coverage"],
    lambda a, b: mc.performance(a, None, 1, limits=(a - 9, b))["coverage"],
]


@pytest.mark.parametrize("method", PAIRED)
def test_pairing_is_by_position_and_warns_if_labels_disagree(method):
    a, b = map(pd.Series, np.random.default_rng(2).uniform(0, 2, (2, 60)))
    for ours, theirs, warns in [
        (a, b, False),
        (a, b.set_axis(b.index + 1), False),
        (a, b.sort_values(), True),
        (a.drop(10), b.drop(40), True),
    ]:
        result = method(ours, theirs)
        assert result.value == method(ours.to_numpy(), theirs.to_numpy()).value
        assert any("different order" in text for text in result.warnings) == warns


def test_columns_of_other_kinds():
    assert mc.mean(pd.DataFrame({"a": [1.0, 2.0]})) == mc.mean([1, 2])
    assert "No misses" in mc.mean(pd.Series([True] * 100 + [None]).dropna()).warnings[0]
    durations = pd.Series(pd.to_timedelta([1, 2, 3], unit="s"))
    for values in (durations, list(durations)):
        with pytest.raises(TypeError, match="total_seconds"):
            mc.mean(values)


def test_kernel_estimates_and_lists_are_distributions():
    data = np.random.default_rng(3).normal([[1], [5]], size=(2, 30))
    for h, dist, truth in [
        (lambda x: x, stats.gaussian_kde(data[0]), data[0].mean()),
        (lambda x: x[:, 1], stats.gaussian_kde(data), data[1].mean()),
        (lambda x: x.prod(axis=1), [stats.expon(scale=2), stats.poisson(3)], 6),
    ]:
        estimate = mc.expectation(h, dist, 4000, rng=1)
        assert abs(estimate.value - truth) < 4 * estimate.mcse
    kde = stats.gaussian_kde(data[0])
    draws = mc.rejection_sample(kde, stats.t(3, 1), 2000, rng=1).samples
    assert stats.kstest(draws, np.vectorize(lambda x: kde.integrate_box_1d(-99, x))).pvalue > 0.001
    boxed = mc.rejection_sample([stats.beta(2, 1)] * 2, [stats.uniform()] * 2, 2000, bound=4, rng=1)
    assert boxed.samples.mean(axis=0) == approx([2 / 3] * 2, abs=0.021)  # 4 MCSE
    with pytest.raises(TypeError, match="quantile function"):
        mc.antithetic(np.exp, kde, 100)


def test_a_dirichlet_draw_rounded_to_zero_is_named():
    with pytest.raises(ValueError, match="rounded to exactly 0"):
        mc.rejection_sample(stats.dirichlet([0.1] * 3), stats.dirichlet([0.05] * 3), 9999, bound=9)


def test_a_linear_function_is_not_said_to_jump():
    for seed in range(4):
        estimate = mc.quasi_monte_carlo(lambda u: u[:, 0], [stats.uniform()], 16384, rng=seed)
        assert estimate.value == approx(0.5) and "jump" not in str(estimate)


@pytest.mark.parametrize("target", [stats.norm(0.5, 0.05), lambda x: -200 * (x - 0.5) ** 2])
def test_a_negligible_tail_is_left_out_with_a_note(target):
    result = mc.rejection_sample(target, stats.uniform(), 1000, rng=1)
    assert "1e-23" in result.warnings[0]  # 2Φ(−10) = 1.5e-23
    assert stats.kstest(result.samples, stats.norm(0.5, 0.05).cdf).pvalue > 0.001


def test_negligible_tails_of_other_kinds():
    assert "1e-" in mc.rejection_sample(stats.poisson(3), stats.randint(0, 30), 9).warnings[0]
    tight = stats.multivariate_normal([0.5, 0.5], 0.05**2)
    assert "leave out" in mc.rejection_sample(tight, [stats.uniform()] * 2, 9, bound=64).warnings[0]
    with pytest.raises(ValueError, match="misses part"):
        mc.rejection_sample(stats.norm(0.5, 0.1), stats.uniform(), 9)
