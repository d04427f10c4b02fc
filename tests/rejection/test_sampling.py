"""The draws of rejection_sample, its acceptance rate, its budget and its input checks."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from mcteach.rejection.budget import Budget
from mcteach.rejection.sampling import rejection_sample

UNIFORM, NORMAL, CAUCHY, BETA = stats.uniform(), stats.norm(), stats.cauchy(), stats.beta(2, 5)
MVN = stats.multivariate_normal
MIXTURE = stats.Mixture([stats.Normal(mu=-3, sigma=0.2), stats.Normal(mu=2)], weights=[0.3, 0.7])
ALARM = 1e-4


@pytest.mark.parametrize(
    ("target", "proposal", "bound", "truth"),
    [
        (BETA, UNIFORM, 2.4576, BETA),
        (BETA, stats.Uniform(a=0, b=1), None, BETA),
        (lambda x: np.log(x) + 4 * np.log(1 - x), UNIFORM, 0.08192, BETA),  # NaN outside (0, 1)
        (stats.halfnorm(), stats.expon(), 1.315489, stats.halfnorm()),  # rounded down
        (lambda x: 1500 - x**2 / 2, CAUCHY, None, NORMAL),
        (lambda x: -1500 - x**2 / 2, CAUCHY, None, NORMAL),
        (MIXTURE, stats.Normal(sigma=4), None, MIXTURE),
        (stats.Normal(mu=2), MIXTURE, None, stats.norm(2)),
        (stats.beta(0.5, 0.5), stats.beta(0.4, 0.4), None, stats.beta(0.5, 0.5)),
    ],
)
def test_draws_follow_the_target(target, proposal, bound, truth):
    result = rejection_sample(target, proposal, 2e4, bound=bound, rng=1)
    assert result.samples.shape == (20_000,) and result.reliable
    assert stats.kstest(result.samples, truth.cdf).pvalue > ALARM


@pytest.mark.parametrize(
    ("target", "proposal"),
    [
        (stats.poisson(4), stats.geom(0.2, loc=-1)),
        (stats.zipf(3), stats.zipf(2)),
        (stats.Binomial(n=10, p=0.3), stats.randint(0, 11)),
    ],
)
def test_discrete_draws_follow_the_target(target, proposal):
    x = rejection_sample(target, proposal, 20_000, rng=2).samples
    assert x.dtype.kind == "i"
    chances = target.pmf(np.arange(1, 8))
    counts = [np.sum(x == k) for k in range(1, 8)]
    expected = len(x) * np.append(chances, 1 - chances.sum())
    assert stats.chisquare([*counts, len(x) - sum(counts)], expected).pvalue > ALARM


def test_multivariate_draws_follow_the_target():
    x = rejection_sample(MVN([0, 0]), MVN([0, 0], 4), 10_000, bound=4, rng=3).samples
    assert stats.kstest((x**2).sum(axis=1), stats.chi2(2).cdf).pvalue > ALARM
    assert rejection_sample(MVN([0, 0]), MVN([0, 0], 4), 1, bound=4, rng=3).samples.shape == (1, 2)
    with pytest.raises(ValueError, match="one dimension only"):
        rejection_sample(MVN([0, 0]), MVN([0, 0], 4), 10)


@pytest.mark.parametrize("dist", [NORMAL, stats.t(2), stats.poisson(3), stats.beta(0.05, 0.05)])
def test_a_target_equal_to_its_proposal_rejects_nothing(dist):
    result = rejection_sample(dist, dist, 2000, bound=1, rng=4)
    assert (result.proposals, result.bound, result.reliable) == (2000, 1, True)
    low, high = result.acceptance_rate.interval()
    assert 0.99 < low < high == 1


def test_a_seed_repeats_and_the_result_reads_well():
    one, other = (rejection_sample(BETA, UNIFORM, 5000, bound=2.4576, rng=5) for _ in range(2))
    np.testing.assert_array_equal(one.samples, other.samples)
    assert one.bound == 2.4576 and one.acceptance_rate.n == one.proposals
    assert abs(one.acceptance_rate.value - 0.40690) < 4 * one.acceptance_rate.mcse
    form = r"5,000 accepted of 12,\d{3} proposed \(bound 2.4576, acceptance rate 0.\d+ ± 0.004\)"
    assert re.fullmatch(form, repr(one))


def test_a_bound_beyond_floating_point_is_given_by_its_logarithm():
    exact = 1500 + math.log(2 * math.pi) - 0.5
    result = rejection_sample(lambda x: 1500 - x**2 / 2, CAUCHY, 100, log_bound=exact, rng=6)
    assert (result.log_bound, result.bound) == (exact, math.inf)
    assert "exp(1501.338)" in repr(result)
    with pytest.raises(ValueError, match=r"log_bound of at least 1501\.3378"):
        rejection_sample(lambda x: 1500 - x**2 / 2, CAUCHY, 100, log_bound=1501, rng=6)


def test_nan_at_a_proposal_is_rejected_with_a_warning():
    result = rejection_sample(lambda x: np.log(x) + 4 * np.log(1 - x), NORMAL, 5000, rng=7)
    assert stats.kstest(result.samples, BETA.cdf).pvalue > ALARM
    assert not result.reliable and "Warning: target is NaN" in repr(result)


@pytest.mark.parametrize(("n", "rate"), [(1, 0.02), (5, 0.1), (30, 0.4), (300, 0.9)])
def test_acceptance_rate_is_calibrated(n, rate):
    rng, envelope = np.random.default_rng(8), SimpleNamespace(dimension=1, log_rate=0.0)
    estimates = []
    for _ in range(2000):
        budget = Budget(n, 10**8)
        for size in budget.batches(envelope):
            budget.record(rng.random(size) < rate)
        estimates.append(budget.acceptance_rate())
    low, high = np.transpose([estimate.interval() for estimate in estimates])
    assert np.mean((low <= rate) & (rate <= high)) == pytest.approx(0.95, abs=0.02)
    values = np.array([estimate.value for estimate in estimates])
    if n > 1:
        assert abs(values.mean() - rate) < 4 * stats.sem(values)
    if n >= 30:
        mcse = np.mean([estimate.mcse for estimate in estimates])
        assert mcse == pytest.approx(values.std(), rel=0.07)


@pytest.mark.parametrize(
    ("target", "proposal", "n", "bound", "most_tried"),
    [
        (stats.norm(1e6), CAUCHY, 1, None, 1e3),
        (lambda x: -((x - 1e6) ** 2), CAUCHY, 1, None, 1e3),
        (BETA, UNIFORM, 1000, 1e6, 1e4),
        (MVN(np.zeros(30)), MVN(np.zeros(30), 4), 100, 2**30, 1e3),
        (lambda x: -(x**2).sum(axis=1), MVN([0, 0]), 1, 1e15, 3e6),
    ],
)
def test_a_hopeless_rate_stops_early(target, proposal, n, bound, most_tried):
    with pytest.raises(ValueError, match="too low for the budget.*closer to the target") as error:
        rejection_sample(target, proposal, n, bound=bound, rng=9)
    assert (
        int(re.search(r"of ([\d,]+) proposals", str(error.value))[1].replace(",", "")) < most_tried
    )


def test_the_budget_is_kept_and_a_sufficient_one_is_not_abandoned():
    with pytest.raises(ValueError, match="max_proposals = 2,000"):
        rejection_sample(BETA, UNIFORM, 1000, max_proposals=2000, rng=10)
    for seed in range(10):  # 20,000 are needed, give or take 4,500
        result = rejection_sample(BETA, UNIFORM, 20, bound=1000, max_proposals=45_000, rng=seed)
        assert len(result.samples) == 20 and result.proposals <= 45_000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n": 0}, "n is 0"),
        ({"bound": -1}, "bound is -1"),
        ({"bound": math.nan}, "bound is nan"),
        ({"bound": "3"}, "bound must be a single number"),
        ({"log_bound": math.inf}, "log_bound is inf"),
        ({"bound": 3, "log_bound": 1}, "only one"),
        ({"max_proposals": 5}, "max_proposals is 5"),
        ({"target": "beta"}, "target has no log-density"),
        ({"target": BETA.pdf}, "must be a log-density"),
        ({"target": lambda x: math.log(x)}, "Vectorise"),
        ({"target": lambda x: x * np.nan}, "zero .* at every point"),
        ({"target": stats.poisson(2)}, "discrete"),
        ({"proposal": np.exp}, "proposal must be a SciPy distribution"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rejection_sample(**{"target": BETA, "proposal": UNIFORM, "n": 10} | change)
