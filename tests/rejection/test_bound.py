"""Bounds that are found, bounds that are refused, and pairs for which none exists."""

import math

import numpy as np
import pytest
from scipy import special, stats

from mcteach.rejection.sampling import rejection_sample

UNIFORM, NORMAL, CAUCHY, BETA = stats.uniform(), stats.norm(), stats.cauchy(), stats.beta(2, 5)
MVN = stats.multivariate_normal
NORMAL_FROM_CAUCHY = math.sqrt(2 * math.pi / math.e)


def on_unit(log_density):
    return lambda x: np.where((x >= 0) & (x <= 1), log_density(x), -np.inf)


def spiked(base, where, width, height):
    """The base density, times `height` at the top of one Gaussian bump."""
    return lambda x: base.logpdf(x) + np.log1p((height - 1) * np.exp(-(((x - where) / width) ** 2)))


def table(values, chances):
    return stats.rv_discrete(values=(values, chances))


@pytest.mark.parametrize(
    ("target", "proposal", "supremum"),
    [
        (BETA, UNIFORM, 2.4576),
        (stats.halfnorm(), stats.expon(), math.sqrt(2 * math.e / math.pi)),
        (stats.beta(50, 1), UNIFORM, 50),  # at an edge
        (stats.expon(), stats.expon(scale=2), 2),
        (lambda x: np.log(1 - x**2), stats.beta(2, 2, -1, 2), 4 / 3),  # 0/0 at the edges
        (stats.uniform(0.1, 0.2), stats.Uniform(a=0.1, b=0.3), 1),  # 0.1 + 0.2 > 0.3
        (stats.logistic(), stats.laplace(), 2),  # only at infinity
        (stats.t(3, scale=2), stats.t(3), 8),
        (NORMAL, stats.laplace(), math.sqrt(2 * math.e / math.pi)),  # the proposal underflows
        (lambda x: np.log((1 + np.sin(5 * x)) / (1 + x**2)), CAUCHY, 2 * math.pi),
        (stats.norm(0, 1e-9), stats.cauchy(0, 1e-9), NORMAL_FROM_CAUCHY),
        (stats.norm(0, 1e9), stats.cauchy(0, 1e9), NORMAL_FROM_CAUCHY),
        (stats.norm(1e9), stats.cauchy(1e9), NORMAL_FROM_CAUCHY),
        (spiked(NORMAL, 1.2345, 1e-4, 3), NORMAL, 3),
        (spiked(NORMAL, 9, 0.02, 3), NORMAL, 3),  # where no draw goes
        (spiked(CAUCHY, -1e5, 300, 3), CAUCHY, 3),
        (spiked(BETA, 0.7, 2e-5, 100), UNIFORM, 100 * 30 * 0.7 * 0.3**4),  # beside a broad peak
        (
            stats.Mixture(
                [stats.Uniform(a=0, b=1), stats.Uniform(a=0.3, b=0.3 + 1e-9)],
                weights=[1 - 1e-8, 1e-8],
            ),
            UNIFORM,
            10.99999,
        ),
        (stats.poisson(4), stats.poisson(5), math.e),
        (lambda k: -(k**4), stats.dlaplace(1), 1 / math.tanh(0.5)),  # overflows whole numbers
        (lambda k: -np.log(special.factorial(k)), stats.poisson(1), math.e),
        (lambda k: special.gammaln(k) - special.gammaln(k + 2), stats.zipf(2), math.pi**2 / 6),
        (lambda k: np.where(k < 0, -np.inf, np.log([1, 5, 2])[k]), stats.randint(0, 3), 15),
        (stats.binom(10, 0.3), stats.Binomial(n=10, p=0.5), 1.4**10),
        (
            lambda k: np.where(k == 77_777, 1, stats.randint(0, 10**5).logpmf(k) + 11),
            stats.randint(0, 10**5),
            1e5 * math.e,
        ),
        (table([0.5, 1.7], [0.3, 0.7]), table([0.5, 1.7, 3], [0.3, 0.3, 0.4]), 7 / 3),
    ],
)
def test_the_bound_found_is_just_above_the_supremum(target, proposal, supremum):
    result = rejection_sample(target, proposal, 5, rng=1)
    assert supremum <= result.bound <= 1.011 * supremum
    assert result.reliable


def test_narrow_peaks_are_found_wherever_they_lie():
    for where in np.random.default_rng(2).uniform(0, 1, 30):
        assert rejection_sample(spiked(UNIFORM, where, 2e-5, 4), UNIFORM, 1, rng=1).bound >= 4


@pytest.mark.parametrize(
    ("target", "proposal", "bound", "message"),
    [
        (BETA, UNIFORM, 2.457, r"x = 0\.2, .* at least 2\.4576,"),
        (NORMAL, stats.norm(0, 2), 1.5, r"x = 0, .* at least 2,"),
        (spiked(NORMAL, 7, 0.1, 3), NORMAL, 2, r"x = 7, .* at least 3,"),
        (stats.t(3, scale=2), stats.t(3), 7.99, "at least 8,"),
        (stats.poisson(20), stats.poisson(30), 2e4, r"x = 0, .* at least 22026\.5,"),
        (MVN([0, 0]), MVN([0, 0], 4), 3.999, r"at least 4\."),
        (stats.multivariate_t([0, 0], df=3), stats.multivariate_t([0, 0], df=5), 1e4, "at least"),
    ],
)
def test_a_low_bound_is_refused_even_where_no_draw_goes(target, proposal, bound, message):
    with pytest.raises(ValueError, match="too low: .*" + message):
        rejection_sample(target, proposal, 1, bound=bound, rng=3)


@pytest.mark.parametrize("bound", [None, 100])
@pytest.mark.parametrize(
    ("target", "proposal", "where"),
    [
        (CAUCHY, NORMAL, "infinity"),
        (stats.t(3), stats.t(5), "infinity"),
        (stats.t(4.99), stats.t(5), "infinity"),
        (NORMAL, stats.norm(0, 0.999), "infinity"),
        (stats.laplace(), NORMAL, "infinity"),  # the target underflows
        (stats.gamma(1.1), stats.expon(), r"\+infinity"),
        (stats.geom(0.5), stats.poisson(3), r"\+infinity"),
        (stats.zipf(2), stats.zipf(2.5), r"\+infinity"),
        (stats.beta(0.5, 0.5), UNIFORM, "x = [01],"),
        (stats.beta(1, 0.97), UNIFORM, "x = 1,"),
        (UNIFORM, stats.beta(2, 1), "x = 0,"),
        (on_unit(lambda x: -0.1 * np.log(abs(x - 0.3137))), UNIFORM, "x = 0.3137,"),
    ],
)
def test_an_unbounded_ratio_is_refused(target, proposal, where, bound):
    with pytest.raises(ValueError, match="unbounded: .*" + where):
        rejection_sample(target, proposal, 10, bound=bound, rng=4)


@pytest.mark.parametrize("bound", [None, 100])
@pytest.mark.parametrize(
    ("target", "proposal"),
    [
        (NORMAL, stats.expon()),
        (NORMAL, stats.uniform(-6, 12)),
        (lambda x: -(x**2) / 2, stats.expon()),
        (UNIFORM, stats.uniform(0, 1 - 1e-9)),
        (UNIFORM, stats.Mixture([stats.Uniform(a=0, b=0.4), stats.Uniform(a=0.400001, b=1)])),
        (stats.poisson(4), stats.geom(0.2)),
        (stats.poisson(4), stats.randint(0, 20)),
        (stats.randint(0, 3), table([0, 2], [0.5, 0.5])),
    ],
)
def test_a_proposal_that_misses_support_is_refused(target, proposal, bound):
    with pytest.raises(ValueError, match="misses part of the target's support"):
        rejection_sample(target, proposal, 10, bound=bound, rng=5)


def test_missed_support_is_refused_in_several_dimensions():
    class Square:
        def rvs(self, size, random_state):
            return random_state.uniform(-3, 3, (size, 2))

        def logpdf(self, x):
            return stats.uniform(-3, 6).logpdf(x).sum(axis=1)

    with pytest.raises(ValueError, match="misses part"):
        rejection_sample(lambda x: -(x**2).sum(axis=1), Square(), 10, bound=36, rng=6)


def test_a_formula_that_is_no_density_outside_is_cut_off_with_a_warning():
    result = rejection_sample(
        lambda x: 2 * np.cos(x), stats.uniform(-np.pi, 2 * np.pi), 5000, rng=7
    )
    assert stats.kstest(result.samples, stats.vonmises(2).cdf).pvalue > 1e-4
    assert "cut off" in result.warnings[0]


def test_a_spike_that_the_search_misses_is_caught_by_a_draw():
    seen = []
    rejection_sample(on_unit(lambda x: seen.append(x) or 0 * x), UNIFORM, 1, rng=8)
    points = np.unique(np.concatenate(seen).clip(0, 1))
    gap = np.diff(points).argmax()
    low, high = points[gap : gap + 2]
    target = on_unit(lambda x: np.where((x > low) & (x < high), np.log(10), 0))

    n = 200_000
    result = rejection_sample(target, UNIFORM, n, rng=8)
    assert 10 <= result.bound <= 10.2 and "made afresh" in result.warnings[0]
    assert result.proposals > result.acceptance_rate.n
    assert abs(result.acceptance_rate.value - 0.099) < 0.001
    inside = np.sum((result.samples > low) & (result.samples < high))
    chance = 10 * (high - low) / (1 + 9 * (high - low))
    assert stats.binomtest(inside, n, chance).pvalue > 1e-4
    with pytest.raises(ValueError, match="too low: .* at least 10,"):
        rejection_sample(target, UNIFORM, n, bound=2, rng=8)
