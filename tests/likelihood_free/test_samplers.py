"""ABC against known posteriors, with awkward priors, and when things go wrong."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mcteach.likelihood_free.samplers import abc_rejection, abc_smc, learn_summaries

FLAT = stats.uniform(-5, 10)


def normal(theta, rng):
    return rng.normal(theta, 0.1)


def mixture(theta, rng):
    return rng.normal(theta, rng.choice([1, 0.1], len(theta)))


def rejection(simulate, prior, observed, n=1000, rng=1, **options):
    return abc_rejection(simulate, prior, observed, 100 * n, rng=rng, **options)


def smc(simulate, prior, observed, n=1000, rng=1, **options):
    return abc_smc(simulate, prior, observed, n, rng=rng, **options)


both = pytest.mark.parametrize("sampler", [rejection, smc])


def near(estimate, truth):
    return abs(estimate.value - truth) < 4 * estimate.mcse


@both
@pytest.mark.parametrize(
    ("simulate", "prior", "epsilon", "variance"),
    [(normal, FLAT, 0.05, 0.01), (mixture, stats.uniform(-10, 20), 0.2, 0.505)],
)
def test_normal_mean_and_mixture(sampler, simulate, prior, epsilon, variance):
    run = sampler(simulate, prior, 0, 4000, epsilon=epsilon)
    assert near(run.mean(), 0) and near(run.sd(), np.sqrt(variance + epsilon**2 / 3))
    assert run.reliable and run.epsilon == epsilon >= run.distances.max()
    assert run.samples.shape == run.summaries.shape == run.weights.shape == run.distances.shape
    assert run.weights.sum() == pytest.approx(1) and np.all(np.diff(run.epsilons) < 0)


def test_rejection_has_the_usual_rate_and_standard_error():
    run = rejection(normal, FLAT, 0, epsilon=0.05)
    assert stats.binomtest(len(run.samples), run.simulations, 0.01).pvalue > 1e-4
    assert run.mean().mcse == pytest.approx(stats.sem(run.samples))
    assert run.sd().value == pytest.approx(run.samples.std(ddof=1))


@both
@pytest.mark.parametrize("prior", [stats.poisson(6), stats.Binomial(n=12, p=0.5)])
def test_integer_prior_at_zero_tolerance(sampler, prior):
    run = sampler(lambda k, rng: rng.binomial(k, 0.5), prior, 6, 3000, epsilon=0)
    k = np.arange(60)
    exact = stats.rv_discrete(
        values=(k, (p := prior.pmf(k) * stats.binom.pmf(6, k, 0.5)) / p.sum())
    )
    assert near(run.mean(), exact.mean()) and near(run.sd(), exact.std())
    assert run.epsilon == 0 and run.adjusted() is run


@both
@pytest.mark.parametrize(
    "prior", [[stats.norm(), stats.Normal()], stats.multivariate_normal([0, 0])]
)
def test_two_correlated_parameters(sampler, prior):
    a, observed = np.array([[1, 1], [0, 0.5]]), np.array([1.5, 0.2])
    run = sampler(lambda t, rng: rng.normal(t @ a.T, 0.3), prior, observed, epsilon=0.4).adjusted()
    covariance = np.linalg.inv(np.eye(2) + a.T @ a / 0.09)
    for j, mean in enumerate(covariance @ a.T @ observed / 0.09):
        assert near(run.mean(j), mean) and near(run.sd(j), np.sqrt(covariance[j, j]))


@both
def test_mixed_prior_and_its_support(sampler):
    def simulate(theta, rng):
        k, p = theta.T
        assert np.all((k % 1 == 0) & (k >= 1) & (k <= 8) & (p >= 0) & (p <= 1))
        return rng.binomial(k.astype(int), p)

    run = sampler(simulate, [stats.randint(1, 9), stats.uniform()], 4, 2000, epsilon=0)
    k = np.arange(4, 9)  # the count is uniform on 0, …, k
    assert near(run.mean(0), np.average(k, weights=1 / (k + 1)))
    assert near(run.mean(1), np.average(5 / (k + 2), weights=1 / (k + 1)))


@both
def test_priors_that_cannot_take_a_small_step(sampler):
    run = sampler(
        lambda p, rng: rng.multinomial(4, p), stats.dirichlet([1, 1, 1]), [3, 1, 0], epsilon=0
    )
    assert near(run.mean(0), 4 / 7)
    coins = stats.rv_discrete(values=([0.25, 0.5], [0.5, 0.5]))
    assert near(sampler(lambda p, rng: rng.binomial(2, p), coins, 2, epsilon=0).mean(), 0.45)
    assert np.abs(sampler(normal, stats.vonmises(1), 3.1, epsilon=0.1).samples).max() <= np.pi
    matrices = sampler(lambda t, rng: t[:, 0], stats.wishart(3, np.eye(2)), 2, epsilon=0.5).samples
    assert matrices[:, 1] == pytest.approx(matrices[:, 2])


@both
def test_parameters_on_wildly_different_scales(sampler):
    units = np.array([1e-9, 1e9])
    prior = [stats.norm(0, unit) for unit in units]
    run = sampler(lambda t, rng: rng.normal(t, units), prior, units, epsilon=0.4, scale="mad")
    assert all(near(run.adjusted().mean(j), unit / 2) for j, unit in enumerate(units))
    assert run.adjusted().reliable


@pytest.mark.parametrize(
    ("sample", "truth"),
    [
        (lambda seed: rejection(normal, FLAT, 1, 100, seed, epsilon=0.05), 1),
        (lambda seed: smc(normal, stats.expon(), 0, 200, seed, epsilon=0.1), None),
        (
            lambda seed: rejection(normal, stats.norm(0, 0.1), 0.3, 20, seed, keep=0.1).adjusted(),
            0.15,
        ),
        (
            lambda seed: smc(normal, stats.norm(0, 0.1), 0.3, 200, seed, epsilon=0.2).adjusted(),
            0.15,
        ),
    ],
)
def test_intervals_for_the_mean_are_calibrated(sample, truth):
    if truth is None:
        x = np.arange(0.00005, 1, 0.0001)
        accepted = stats.norm.cdf(0.1, x, 0.1) - stats.norm.cdf(-0.1, x, 0.1)
        truth = np.average(x, weights=np.exp(-x) * accepted)
    means = [sample(seed).mean() for seed in range(200)]
    covered = sum(low <= truth <= high for low, high in (mean.interval() for mean in means))
    assert stats.binomtest(covered, 200, 0.95).pvalue > 0.001
    assert 0.83 < np.std([(mean.value - truth) / mean.mcse for mean in means]) < 1.17


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 200_000), st.floats(0.001, 1))
def test_keep_takes_the_closest_across_batches(n, keep):
    everything = abc_rejection(normal, FLAT, 0, n, epsilon=np.inf, rng=1).distances
    run = abc_rejection(normal, FLAT, 0, n, keep=keep, rng=1)
    assert np.allclose(np.sort(run.distances), np.sort(everything)[: max(1, round(keep * n))])
    assert run.epsilon == run.distances.max() and run.simulations == n


def test_memory_is_bounded():
    tracemalloc.start()
    abc_rejection(normal, FLAT, 0, 3e6, keep=1e-4, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12e6  # the parameters alone would take 24 MB


@both
def test_decimal_ties_are_kept(sampler):
    tenths = lambda k, rng: k * 0.1  # noqa: E731
    assert set(sampler(tenths, stats.randint(0, 11), 0.7, epsilon=0.1).samples) == {6, 7, 8}
    assert set(sampler(tenths, stats.randint(0, 11), 0.3, epsilon=0).samples) == {3}


@both
def test_scale_and_distance(sampler):
    def simulate(theta, rng):
        return np.column_stack([theta, 1000 * (theta > 4), np.ones(len(theta))])

    run = sampler(
        simulate, FLAT, [4, 0, 1], 1000 if sampler is smc else 20, epsilon=np.inf, scale="mad"
    )
    expected = np.hypot((run.samples - 4) / 2.5, (run.samples > 4) * 10)  # the second MAD is 0
    assert run.distances == pytest.approx(expected, rel=0.3)
    largest = lambda s, observed: np.abs(s - observed).max(axis=1)  # noqa: E731
    run = sampler(simulate, FLAT, [1, 0, 1], epsilon=0.1, scale=[2, 1, 1], distance=largest)
    assert run.distances == pytest.approx(np.abs(run.samples - 1) / 2)


@both
def test_simulator_may_work_in_place_and_reject_with_infinity(sampler):
    calls = []

    def simulate(theta, rng):
        calls.append(len(theta))
        theta += 10
        return np.where(theta < 10, np.inf, theta)

    run = sampler(simulate, FLAT, 10, epsilon=0.5)
    assert near(run.mean(), 0.25) and run.simulations == sum(calls)
    assert np.array_equal(run.samples, sampler(simulate, FLAT, 10, epsilon=0.5).samples)


def test_adjustment_ignores_constant_and_collinear_summaries():
    def repeated(theta, rng):
        s = normal(theta, rng)
        return np.column_stack([s, 1e6 * s + 3, np.full(len(s), 0.1)])

    first = lambda s, observed: np.abs(s - observed)[:, 0]  # noqa: E731
    plain = rejection(normal, FLAT, 1, 50, epsilon=0.5).adjusted()
    run = rejection(repeated, FLAT, [1, 1e6 + 3, 0.1], 50, epsilon=0.5, distance=first).adjusted()
    assert run.samples == pytest.approx(plain.samples) and run.reliable
    assert run.mean().mcse == pytest.approx(plain.mean().mcse)
    for observed in ([1, 1e6 + 3, 0.2], [1, 1.1e6, 0.1]):
        run = rejection(repeated, FLAT, observed, 50, epsilon=0.5, distance=first).adjusted()
        assert "extrapolates" in run.mean().warnings[0]


def test_adjusted_mcse_allows_for_the_slope():
    run = rejection(normal, stats.norm(0, 0.1), 0.6, 100, keep=0.2)
    line = stats.linregress(run.summaries - 0.6, run.samples)
    assert run.adjusted().mean().value == pytest.approx(line.intercept)
    assert run.adjusted().mean().mcse == pytest.approx(line.intercept_stderr, rel=0.2)


def test_adjustment_says_what_it_could_not_do():
    assert "support" in repr(rejection(normal, stats.uniform(), 0, 50, epsilon=0.5).adjusted())
    run = rejection(normal, [stats.poisson(3), FLAT], [3, 0], 50, epsilon=1.5)
    assert np.array_equal(run.adjusted().samples[:, 0], run.samples[:, 0])
    assert "Discrete" in run.adjusted().warnings[0]
    with pytest.raises(ValueError, match="too few"):
        rejection(normal, FLAT, 0, 1, keep=0.02).adjusted()


@pytest.mark.parametrize(
    ("simulate", "options", "advice"),
    [
        (normal, {"epsilon": 0.001, "max_simulations": 3000}, "max_simulations = 3,000"),
        (normal, {"epsilon": 0}, "max_simulations"),
        (lambda t, rng: np.zeros(len(t)), {"epsilon": 0.1}, "check that the model"),
        (lambda t, rng: 2 + normal(t, rng) ** 2, {"epsilon": 0.1}, "check that the model"),
        (lambda t, rng: t, {"epsilon": 0}, "collapsed"),
    ],
)
def test_smc_returns_its_last_complete_population(simulate, options, advice):
    run = smc(simulate, FLAT, 1, 200, **options)
    assert advice in run.mean().warnings[0] and advice in repr(run) and not run.reliable
    assert len(run.samples) == 200 and run.distances.max() == run.epsilon > options["epsilon"]
    assert run.simulations <= options.get("max_simulations", 1e6)


@both
@pytest.mark.parametrize("n", [1, 2, 10])
def test_tiny_runs_warn(sampler, n):
    assert "too small to trust" in repr(sampler(normal, FLAT, 0, n, epsilon=0.1 if n > 2 else 0.5))


def test_no_acceptances_and_bad_budgets():
    with pytest.raises(ValueError, match="nearest was at"):
        rejection(normal, FLAT, 50, epsilon=0.1)
    with pytest.raises(ValueError, match="max_simulations"):
        smc(normal, FLAT, 0, epsilon=0.1, max_simulations=10)
    for options in ({}, {"keep": 0.1, "epsilon": 1}, {"keep": 5}, {"keep": 0}):
        with pytest.raises((TypeError, ValueError), match="keep"):
            rejection(normal, FLAT, 0, **options)
    with pytest.raises(ValueError, match="from 0 to 0"):
        rejection(normal, FLAT, 0, keep=0.1).mean(1)


@both
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"simulate": lambda t, rng: np.where(t > 4, np.nan, t)}, "NaN at theta = 4"),
        ({"simulate": lambda t, rng: t + np.inf}, "finite distances"),
        ({"simulate": lambda t, rng: t.mean()}, r"returned shape \(\)"),
        ({"simulate": lambda t, rng: rng.normal(t, 1, 7).mean()}, "many draws at once"),
        ({"simulate": lambda t, rng: None}, "returned None"),
        ({"observed": [1, 2]}, "observed must have length 1"),
        ({"observed": np.nan}, "observed has NaN"),
        ({"prior": []}, "prior is an empty"),
        ({"prior": [FLAT, 3]}, r"prior\[1\]"),
        ({"epsilon": -1}, "epsilon is -1"),
        ({"scale": "sd"}, "scale is"),
        ({"scale": 0}, "scale is"),
        ({"distance": lambda s, observed: s - observed}, "0 or more"),
        ({"distance": lambda s, observed: np.linalg.norm(s - observed)}, "distance is given"),
    ],
)
def test_bad_input(sampler, change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sampler(**{"simulate": normal, "prior": FLAT, "observed": 0, "epsilon": 1} | change)


def test_learned_summaries_are_the_posterior_means():
    def features(theta, rng):
        x = rng.normal(theta)
        return np.column_stack([1e-9 * x[:, 0], x[:, 1], 2 * x[:, 1], np.ones(len(x))])

    summarize = learn_summaries(features, [stats.norm(), stats.norm(0, 2)], 100_000, rng=1)
    assert summarize([1e-9, 1, 2, 1]) == pytest.approx([0.5, 0.8], abs=0.015)
    assert summarize(np.ones((4, 4))).shape == (4, 2)
    assert np.all(summarize([np.inf, 1, 2, 1]) == np.inf)
    with pytest.raises(ValueError, match="one row of them"):
        summarize([1, 2])
    summarize = learn_summaries(normal, stats.norm(0, 0.1), 10_000, rng=1)
    assert np.shape(summarize(1)) == () and summarize([1, 2, 3]).shape == (3,)
    with pytest.raises(ValueError, match="constant"):
        learn_summaries(lambda t, rng: 0 * t, FLAT, 100)


def test_the_sd_of_a_long_tailed_posterior_is_calibrated_without_warnings():
    runs = [smc(mixture, FLAT, 0, 1000, seed, epsilon=0.1).sd() for seed in range(100)]
    quiet = [run for run in runs if run.reliable]
    covered = sum(abs(run.value - np.sqrt(0.505 + 0.1**2 / 3)) < 1.96 * run.mcse for run in quiet)
    assert len(quiet) >= 85 and stats.binomtest(covered, len(quiet), 0.95).pvalue > 0.001


def test_a_budget_too_small_for_long_steps_still_buys_short_ones():
    cost = smc(mixture, FLAT, 0, epsilon=0.05).simulations
    run = smc(mixture, FLAT, 0, epsilon=0.05, max_simulations=int(0.8 * cost))
    assert run.epsilon == 0.05 and run.reliable


@pytest.mark.parametrize(("observed", "keep"), [(0.2, 0.3), (0.45, 0.1)])
def test_quantiles_of_an_adjusted_posterior_are_calibrated(observed, keep):
    truth = stats.norm.ppf(0.9, observed / 2, 0.005**0.5)
    prior = stats.norm(0, 0.1)
    runs = [rejection(normal, prior, observed, 30, seed, keep=keep) for seed in range(200)]
    intervals = [run.adjusted().quantile(0.9).interval() for run in runs]
    covered = sum(low <= truth <= high for low, high in intervals)
    assert stats.binomtest(covered, 200, 0.95).pvalue > 0.001


@both
def test_quantiles_of_each_parameter(sampler):
    run = sampler(lambda p, rng: rng.binomial(4, p), [stats.uniform()] * 2, [1, 4], epsilon=0)
    assert near(run.quantile(0.9), stats.beta.ppf(0.9, 2, 4))
    assert near(run.quantile(0.5, parameter=1), stats.beta.median(5, 1))
    assert "beyond" in run.quantile(0.9999).warnings[0]


@both
def test_a_kernel_estimate_as_prior(sampler):
    prior = stats.gaussian_kde([-1, 1], bw_method=1)
    run = sampler(normal, prior, 0, 300, epsilon=0.2)
    assert near(run.mean(), 0) and near(run.sd(), np.sqrt(0.01 + 0.2**2 / 3))


@both
def test_whole_parameters_do_not_wrap_round_in_the_simulator(sampler):
    run = sampler(lambda k, rng: 2**k, stats.randint(60, 70), 2.0**66, 100, epsilon=0)
    assert set(run.samples) == {66}
