"""The values stated in chapters 10 and 11, derived again."""

import numpy as np
from pytest import approx
from scipy import integrate, special, stats


def test_sobol_points_fill_every_grid_of_256_cells():
    points = stats.qmc.Sobol(2, rng=0).random(256)
    for power in range(9):
        counts = np.histogram2d(*points.T, bins=(2**power, 2 ** (8 - power)), range=[(0, 1)] * 2)[0]
        assert np.all(counts == 1)


def test_the_rate_for_a_rough_function():
    sizes, rng = 2 ** np.arange(5, 13), np.random.default_rng(0)
    hits = [np.sum(stats.qmc.Sobol(2, rng=rng).random(4096) ** 2, axis=1) < 1 for _ in range(200)]
    rmse = np.sqrt(
        np.mean((np.cumsum(hits, axis=1)[:, sizes - 1] / sizes - np.pi / 4) ** 2, axis=0)
    )
    assert np.polyfit(np.log(sizes), np.log(rmse), 1)[0] == approx(-0.75, abs=0.05)


def test_the_end_of_a_bridge_gives_five_sixths():
    times = np.arange(1, 5) / 4
    assert times.mean() ** 2 / np.minimum.outer(times, times).mean() == approx(5 / 6)


def test_autocorrelation():
    tau = 1 + 2 * np.sum(0.9 ** np.arange(1, 500))
    assert tau == approx(19)
    assert 1 - 2 * stats.norm.sf(1.96 / np.sqrt(tau)) == approx(0.35, abs=0.005)


def test_the_posterior_mean():
    def density(theta):
        return special.expit(theta) ** 3 * special.expit(-theta) ** 17 * stats.norm.pdf(theta, 0, 2)

    area = integrate.quad(density, -15, 15, epsabs=0)[0]
    assert integrate.quad(lambda t: t * density(t), -15, 15, epsabs=0)[0] / area == approx(
        -1.688, abs=5e-4
    )
