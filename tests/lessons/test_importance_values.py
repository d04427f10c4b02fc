"""The values stated in chapters 02 and 03, derived again by quadrature or simulation."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import mcteach as mc

normal, cauchy = stats.norm(), stats.cauchy()


def variance(log_q, low, high):
    """Of one term, when estimating the normal probability of (low, high) from the proposal q."""
    second = integrate.quad(lambda x: np.exp(2 * normal.logpdf(x) - log_q(x)), low, high, epsabs=0)
    return second[0] - (normal.sf(low) - normal.sf(high)) ** 2


def test_barely_relevant_sampling():
    square = integrate.quad(lambda x: np.sin(np.pi * x) ** 2, 0, 1)[0]
    assert (5 * square - 4 / np.pi**2) / (square - 4 / np.pi**2) == approx(22, abs=0.5)


def test_three_proposals_for_the_normal_area():
    def sd(q):
        inside = q.cdf(50) - q.cdf(-50)
        return np.sqrt(variance(lambda x: q.logpdf(x) - np.log(inside), -50, 50) / 1000)

    assert sd(stats.uniform(-50, 100)) == approx(0.16495, abs=5e-6)
    assert sd(stats.t(1)) == approx(0.017675, abs=5e-7)
    assert sd(stats.t(30)) == approx(0.001649, abs=5e-7)


@pytest.mark.parametrize(("s2", "limit"), [(2, 0.8660), (4, 0.6614), (1.44, 0.9522)])
def test_the_limit_of_the_ess(s2, limit):
    by_quadrature = 1 / (1 + variance(stats.norm(0, s2**0.5).logpdf, -30, 30))
    assert by_quadrature == approx(np.sqrt(2 * s2 - 1) / s2) == approx(limit, abs=5e-5)


def test_the_worked_example_of_the_demo():
    rng = np.random.default_rng(531)
    assert np.mean(rng.normal(size=1000) > 2.5) == 0.010
    result = mc.importance_sample(lambda x: x > 2.5, normal, stats.norm(2), 1000, rng=rng)
    assert (result.value, result.mcse) == approx((0.005722, 0.000358), abs=5e-7)
    assert result.ess == approx(85.5, abs=0.05)


def test_shifts_for_three_sigma():
    def ratio(delta):
        return normal.sf(3) * normal.cdf(3) / variance(stats.norm(delta).logpdf, 3, 20)

    assert normal.sf(3) == approx(1.349898e-3, abs=5e-10)
    assert (ratio(3), ratio(2.5)) == approx((218.4, 168.2), abs=0.05)
    best = optimize.minimize_scalar(lambda delta: -ratio(delta), bounds=(2, 4)).x
    assert best == approx(3.155, abs=5e-4)


def test_the_far_tail():
    mu = normal.sf(4.5)
    crude, weighted = mu * (1 - mu) / 1e4, variance(stats.expon(4.5).logpdf, 4.5, 20) / 1e4
    assert (mu, crude, weighted) == approx((3.39767e-6, 3.3977e-10, 1.9474e-15), rel=3e-5, abs=0)
    assert np.sqrt(crude / weighted) == approx(417.7, abs=0.05)
    assert (1 - mu) ** 10_000 == approx(0.9666, abs=5e-5)
    assert normal.sf(4.6) / mu == approx(1 - 0.38, abs=0.005)


def test_a_cauchy_area_from_a_normal():
    x = np.random.default_rng(0).normal(size=(5000, 1000))
    w = cauchy.pdf(x) / (1 - 2 * cauchy.sf(50)) / normal.pdf(x)
    assert np.median(w.mean(axis=1)) == approx(0.85, abs=0.01)
    assert np.median(stats.sem(w, axis=1)) == approx(0.03, abs=0.005)
    assert np.mean(w.mean(axis=1) > 1.5) == approx(0.01, abs=0.005)
    assert (cauchy.sf(4) - cauchy.sf(50)) / (0.5 - cauchy.sf(50)) == approx(0.15, abs=0.005)
    assert 1 - (1 - 2 * normal.sf(4)) ** 1000 == approx(0.06, abs=0.005)


@pytest.mark.parametrize("s", [0.5, 0.85])
def test_the_tail_of_the_weights_for_a_narrow_normal(s):
    x = np.array([30.0, 31.0])
    log_w = normal.logpdf(x) - stats.norm.logpdf(x, 0, s)
    assert -np.diff(log_w) / np.diff(normal.logsf(x / s)) == approx(1 - s**2, abs=0.002)


@pytest.mark.parametrize(("scale", "passing"), [(2.5, 0.5), (3, 0.5), (5, 0)])
def test_passing_the_ess_rule_is_luck(scale, passing):
    x = np.random.default_rng(1).normal(0, scale, (400, 10_000))
    w = cauchy.pdf(x) / stats.norm.pdf(x, 0, scale)
    passes = w.sum(axis=1) ** 2 / np.sum(w**2, axis=1) > 5000
    assert passes.mean() == approx(passing, rel=0.3)
    if scale == 3:
        terms = w * (np.abs(x) > 5)
        covers = np.abs(terms.mean(axis=1) - 2 * cauchy.sf(5)) < 1.96 * stats.sem(terms, axis=1)
        assert covers.mean() == approx(0.14, abs=0.06)  # 3.5 MCSE
