"""The values stated in chapters 08 and 09, derived again."""

import numpy as np
from pytest import approx
from scipy import integrate, special, stats


def test_the_exact_size_of_wilcoxons_test():
    # counts[j, s]: ways to choose j of the ranks so far with sum s.
    counts = np.zeros((31, 1831))
    counts[0, 0] = 1
    for rank in range(1, 61):
        counts[1:, rank:] += counts[:-1, :-rank].copy()
    distance = np.abs(np.arange(1831) - 465 - 450)
    share = counts[30] / counts[30].sum()
    assert share[distance >= 133].sum() == approx(0.04962, abs=5e-6)
    assert share[distance >= 132].sum() > 0.05


def test_the_power_study():
    n = 60_000
    z = np.random.default_rng(0).normal(size=(2, n, 30))

    def welch(shift):
        return (
            stats.ttest_ind(np.exp(z[0] + shift), np.exp(z[1]), axis=1, equal_var=False).pvalue
            <= 0.05
        )

    t, ranks = (
        welch(0.5),
        np.abs(np.sum(z[0, :, :, None] + 0.5 > z[1, :, None, :], axis=(1, 2)) - 450) >= 133,
    )
    assert (t.mean(), ranks.mean()) == approx((0.327, 0.458), abs=4 * 0.5 / np.sqrt(n))
    assert welch(0).mean() == approx(0.0387, abs=4 * 0.2 / np.sqrt(n))
    assert np.std(1.0 * ranks - t) / np.sqrt(5000) == approx(0.0063, abs=1e-4)
    assert np.sqrt((t.var() + ranks.var()) / 5000) == approx(0.0097, abs=1e-4)


def test_smaller_statements():
    assert np.sqrt(0.8 * 0.2 / 1000) == approx(0.0126, abs=5e-5)
    assert np.sqrt((0.938 * 0.062 + 0.952 * 0.048) / 500) == approx(0.014, abs=5e-4)
    assert stats.ncf.sf(stats.f.isf(0.05, 1, 19), 1, 19, 5) == approx(0.5645, abs=5e-5)


def test_the_bad_year():
    def chance(k):
        return integrate.quad(
            lambda z: stats.binom.sf(k - 1, 50, special.expit(-4 - z)) * stats.norm.pdf(z),
            -10,
            0,
            epsabs=0,
        )[0]

    assert chance(25) < 1e-4
    assert chance(30) == approx(1.4e-5, abs=0.05e-5)
