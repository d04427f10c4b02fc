"""The values that problem set 04 states, each by quadrature or a closed form."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from mcteach import datasets


def test_the_sliced_lifetime():
    x = np.linspace(0, 40, 400_001)
    left = np.minimum(np.exp(-x), 25 * 2 * np.exp(-2 * x))
    area = np.trapezoid(left, x)
    assert 1 - area == approx(0.01, rel=1e-4)
    assert np.exp(-10) * area / np.trapezoid(left[x >= 10], x[x >= 10]) == approx(870, abs=5)


def test_the_gain_from_weights():
    x = np.linspace(-12, 12, 2001)
    pw = stats.norm.pdf(x) ** 2 / stats.norm.pdf(x, scale=1.2)
    one, fifty = np.trapezoid(pw * x**2, x) * np.trapezoid(pw, x) ** np.array([0, 49])
    assert 1.2 / one == approx(1.5, abs=0.05)
    assert (1.2**50, fifty, 1.2**50 / fifty) == approx((9100, 9, 1000), rel=0.03)


def test_the_envelopes_for_headings():
    x, kappa = np.linspace(-np.pi, np.pi, 1001), np.geomspace(1e-3, 1e4, 701)
    assert np.all(1 - np.cos(x) >= 2 * x**2 / np.pi**2 - 1e-12)
    box = special.i0e(kappa)
    normal = 2 * np.pi * box / np.sqrt(np.pi**3 / (2 * kappa))
    assert (box[-1], normal[-1]) == approx((1 / 250, 2 / np.pi), rel=0.005)
    assert np.where(kappa < 1, box, normal).min() > 0.46


def test_the_cost_of_a_squeeze():
    assert min(cells + 1 + 50_000 / cells for cells in range(1, 1000)) == approx(450, abs=5)


@pytest.fixture(scope="module")
def posterior():
    t = datasets.load("strikes")["duration"].to_numpy(float)
    k = np.linspace(0.3, 1.8, 3001)
    sums = (t ** k[:, None]).sum(axis=1)
    log_p = t.size * np.log(k / sums) + k * np.log(t).sum()
    assert t.size == 62
    return k, log_p - log_p.max(), sums


def test_the_shape_of_strikes(posterior):
    k, log_p, _ = posterior
    p, top = np.exp(log_p), log_p.argmax()
    mean = np.average(k, weights=p)
    assert (mean, np.average((k - mean) ** 2, weights=p) ** 0.5) == approx((0.93, 0.09), abs=0.005)
    gamma = (k / k[top]) ** 62 * np.exp(62 * (1 - k / k[top]))
    assert p.sum() / gamma.sum() == approx(0.78, abs=0.005)
    curvature = np.gradient(np.gradient(log_p, k), k)[top]
    normal = np.exp(curvature * (k - k[top]) ** 2 / 2)
    assert np.all((p > normal)[k > k[top] + 0.03]) and np.all((p < normal)[k < k[top] - 0.03])
    for density, stated in [(p, 0.79), (np.minimum(p, normal), 0.805)]:
        cdf = integrate.cumulative_trapezoid(density, k, initial=0)
        assert np.interp(1, k, cdf) / cdf[-1] == approx(stated, abs=0.003)


def test_the_hardship_fund(posterior):
    def runs_out(shape, rate):
        """By convolving lengths rounded to the nearest half day."""
        edges = np.append(0, np.arange(0.25, 700.5, 0.5))
        one = -np.diff(np.exp(-np.multiply.outer(rate, edges**shape)))
        ten = np.fft.irfft(np.fft.rfft(one, 2**14) ** 10)
        return 1 - ten[..., :1400].sum(axis=-1) - ten[..., 1400] / 2

    k, log_p, sums = posterior
    top, gammas = log_p.argmax(), np.linspace(30, 105, 16)
    assert runs_out(k[top], 62 / sums[top]) == approx(0.047, abs=0.001)
    given_k = [
        np.average(runs_out(shape, gammas / total), weights=stats.gamma.pdf(gammas, 62))
        for shape, total in zip(k[::100], sums[::100], strict=True)
    ]
    assert np.average(given_k, weights=np.exp(log_p[::100])) == approx(0.07, abs=0.002)
