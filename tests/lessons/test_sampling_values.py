"""Values stated in chapters 04 to 06, derived again. The methods' own tests hold the rest."""

import numpy as np
from pytest import approx
from scipy import integrate, stats

import mcteach as mc
from mcteach import models


def test_bounds_and_acceptance_rates():
    x = np.linspace(0, 1, 100_001)
    assert np.max(x * (1 - x) ** 4) == approx(0.08192)
    assert stats.beta.pdf(x, 2, 5).max() == approx(2.4576) == approx(1 / 0.40690, rel=1e-5)
    bound = np.max(stats.halfnorm.pdf(5 * x) / stats.expon.pdf(5 * x))
    assert bound == approx(1.315489) == approx(1 / 0.76017, rel=1e-5)
    assert np.power(1.2, [50, 100]) == approx([9100, 83e6], rel=0.005)
    rate = 4 + np.sqrt(17)
    assert stats.expon(8, 1 / rate).expect(lambda x: np.exp(-((x - rate) ** 2) / 2)) > 0.99


def test_conditioning_the_darts():
    remains = integrate.quad(lambda x: 16 * (1 - x**2), 0, 1)[0] - np.pi**2
    total = np.pi * (4 - np.pi)
    assert (remains, total - remains, total) == approx((0.797, 1.900, 2.697), abs=5e-4)
    assert total / remains == approx(3.38, abs=0.005)


def test_the_common_random_numbers_example():
    assert stats.lognorm.mean(0.51) - stats.lognorm.mean(0.5) == approx(0.005737, abs=5e-7)


def test_the_geometric_option_against_simulation():
    z = np.random.default_rng(0).normal(size=(400_000, 6))
    logs = np.log(90) + np.cumsum((0.03 - 0.3**2 / 2) / 6 + 0.3 * z / np.sqrt(6), axis=1)
    price = mc.mean(np.exp(-0.03) * np.maximum(np.exp(logs.mean(axis=1)) - 95, 0))
    assert models.geometric_asian_price(90, 95, 0.03, 0.3, 6) == approx(
        price.value, abs=4 * price.mcse
    )


def test_the_acceptance_rate_for_the_abc_mixture():
    def simulate(theta, rng):
        return rng.normal(theta, rng.choice([1, 0.1], size=len(theta)))

    fit = mc.abc_rejection(simulate, stats.uniform(-10, 20), 0, 200_000, epsilon=0.2, rng=0)
    assert stats.binomtest(len(fit.samples), fit.simulations, 0.2 / 10).pvalue > 1e-4


def test_the_abc_posterior_for_a_normal_mean():
    theta = np.linspace(-5, 5, 200_001)
    chance = stats.norm.cdf(1.35, theta, 0.1) - stats.norm.cdf(1.25, theta, 0.1)
    sd = np.sqrt(np.cov(theta, aweights=chance, ddof=0))
    assert chance.mean() == approx(0.01, rel=1e-4)
    assert sd == approx(0.1041, abs=5e-5)
    assert sd / np.sqrt(10_000 * chance.mean()) == approx(0.010, abs=5e-4)
