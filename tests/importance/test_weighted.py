"""weighted_mean, weighted quantiles and log_evidence, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import mcteach as mc

Z, T = stats.norm(), stats.t(5)


def draws(seed, mean=0.0, sd=2.0, n=1000):
    """Normal draws, weighted towards N(0, 1)."""
    x = np.random.default_rng(seed).normal(mean, sd, n)
    return x, ((x - mean) / sd) ** 2 / 2 - x**2 / 2


def assert_calibrated(estimates, truth):
    covered = sum(low <= truth <= high for low, high in (e.interval() for e in estimates))
    assert stats.binomtest(covered, len(estimates), 0.95).pvalue > 0.001
    assert 0.8 < np.std([(e.value - truth) / e.mcse for e in estimates]) < 1.2
    assert np.mean([e.reliable for e in estimates]) > 0.95


def test_weighted_mean_is_calibrated():
    assert_calibrated([mc.weighted_mean(x**2, w) for x, w in map(draws, range(300))], 1)


@pytest.mark.parametrize("q", [0.1, 0.5, 0.999])
def test_weighted_quantile_is_calibrated(q):
    runs = [mc.quantile(x, q, log_weights=w) for x, w in map(draws, range(300))]
    assert_calibrated(runs, Z.ppf(q))


def test_log_evidence_is_calibrated():
    proposal = stats.expon(0, 4)

    def log_target(t):
        return special.xlogy(2, np.maximum(t, 0)) - t - 800

    runs = [mc.log_evidence(log_target, proposal, 500, rng=seed) for seed in range(150)]
    assert_calibrated(runs, np.log(2) - 800)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(-1e5, 1e5))
def test_a_constant_moves_the_evidence_and_nothing_else(c):
    plain = mc.importance_sample(np.ones_like, Z.logpdf, T, 1000, rng=1)
    run = mc.log_evidence(lambda t: Z.logpdf(t) + c, T, 1000, rng=1)
    assert run.value - c == pytest.approx(np.log(plain.value), abs=1e-9) and run.reliable
    assert run.mcse == pytest.approx(plain.mcse / plain.value)
    own = mc.importance_sample(np.square, Z, T, 1000, self_normalize=True, rng=1)
    mean = mc.weighted_mean(run.samples**2, run.log_weights)
    assert (mean.value, mean.mcse) == pytest.approx((own.value, own.mcse))


@pytest.mark.parametrize("c", [-800, 0, 800])
def test_log_evidence_has_the_usual_verdict(c):
    def warnings(proposal):
        run = mc.log_evidence(lambda t: c - t**2 / 2, proposal, 5000, rng=1)
        return " ".join(run.warnings)

    assert "never draws" in warnings(stats.expon())
    assert "heavier tails" in warnings(stats.norm(0, 0.4))
    assert warnings(Z) == ""
    assert "logarithm" in mc.log_evidence(Z.pdf, T, 1000, rng=1).warnings[-1]


@pytest.mark.parametrize(("c", "normalize"), [(-800, False), (-800, True), (-744, False)])
def test_an_evidence_beyond_floating_point_is_sent_to_log_evidence(c, normalize):
    run = mc.importance_sample(
        np.ones_like, lambda t: Z.logpdf(t) + c, T, 1000, self_normalize=normalize, rng=1
    )
    assert "log_evidence" in run.warnings[0]


def test_so_is_a_huge_evidence_and_a_tiny_mean_of_likelihoods():
    with pytest.raises(ValueError, match="log_evidence"):
        mc.importance_sample(np.ones_like, lambda t: Z.logpdf(t) + 350, T, 100, rng=1)
    run = mc.expectation(lambda t: np.exp(-744 - t**2), Z, 1000, rng=1)
    assert "log_evidence" in run.warnings[0]


def test_equal_weights_and_zero_weights_change_nothing():
    x = draws(1)[0]
    padded, log_w = np.r_[x, np.nan, 1e9], np.r_[np.full(1000, -900.0), -np.inf, -np.inf]
    mean, plain = mc.weighted_mean(padded, log_w), mc.mean(x)
    assert (mean.value, mean.mcse, mean.n) == pytest.approx((plain.value, plain.mcse, 1000))
    assert mc.quantile(padded, 0.9, log_weights=log_w) == mc.quantile(x, 0.9)
    assert mc.quantile(x, 0.9).value == pytest.approx(np.quantile(x, 0.9))


def median(values, log_weights):
    return mc.quantile(values, 0.5, log_weights=log_weights)


@pytest.mark.parametrize("summary", [mc.weighted_mean, median])
def test_weights_that_cannot_be_trusted(summary):
    assert not any(summary(*draws(seed, mean=3, sd=1, n=5000)).reliable for seed in range(30))
    x, log_w = draws(1)
    for swamped in (30, 720, 5000):
        assert not summary(x, np.r_[swamped, np.zeros(999)]).reliable
    assert not summary(np.ones(1000), log_w).reliable
    assert "np.log" in summary(x, special.softmax(log_w)).warnings[0]


@pytest.mark.parametrize("summary", [mc.weighted_mean, median])
@pytest.mark.parametrize(
    ("values", "log_weights", "message"),
    [
        ([1, 2], [0], "one of each"),
        ([1, np.nan], [0, 0], "values has NaN"),
        ([1, 2], [0, np.nan], "log_weights has NaN"),
        ([1, 2], [-np.inf, -np.inf], "every weight is zero"),
    ],
)
def test_bad_input(summary, values, log_weights, message):
    with pytest.raises(ValueError, match=message):
        summary(values, log_weights)


@pytest.mark.parametrize("summary", [mc.weighted_mean, median, mc.relative_precision])
def test_labels_in_another_order_warn(summary):
    x, log_w = map(pd.Series, draws(1))
    assert "different order" in summary(x, log_w.sort_values()).warnings[0]


def test_kernel_estimates_and_lists_of_distributions():
    points = np.random.default_rng(1).normal(size=(2, 50))
    line, plane = stats.gaussian_kde(2 * points[0]), stats.gaussian_kde(points)
    pair, wider = [stats.expon()] * 2, [stats.expon(scale=4)] * 2
    for run, truth in [
        (mc.importance_sample(np.square, Z, line, 1000, rng=1), 1),
        (mc.importance_sample(lambda x: x[:, 0], plane, [T, T], 1000, rng=1), points[0].mean()),
        (mc.importance_sample(lambda x: x[:, 0], pair, wider, 1000, rng=1), 1),
        (mc.log_evidence(lambda x: -(x**2).sum(axis=1), [T, T], 1000, rng=1), np.log(np.pi)),
    ]:
        assert abs(run.value - truth) < 4 * run.mcse and run.reliable
