"""The importance-sampling estimators: their arithmetic, calibration and inputs."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import mcteach as mc

Z, WIDE = stats.norm(), stats.norm(0, 2)


class Homemade:
    """A proposal that is not SciPy's."""

    def rvs(self, size, random_state):
        return random_state.laplace(size=size)

    def logpdf(self, x):
        return -np.abs(x) - np.log(2)


def test_both_estimators_match_the_formulas():
    x = WIDE.rvs(size=5000, random_state=np.random.default_rng(1))
    w = Z.pdf(x) / WIDE.pdf(x)
    plain = mc.importance_sample(np.square, Z, WIDE, 5e3, rng=1)
    assert (plain.value, plain.mcse) == pytest.approx((np.mean(w * x**2), stats.sem(w * x**2)))
    np.testing.assert_array_equal(plain.samples, x)
    np.testing.assert_allclose(plain.log_weights, np.log(w), atol=1e-12)
    assert plain.ess == pytest.approx(w.sum() ** 2 / np.sum(w**2))
    assert plain.pareto_k == mc.pareto_smooth(plain.log_weights)[1]

    ratio = mc.importance_sample(np.square, Z, WIDE, 5000, self_normalize=True, rng=1)
    value = np.average(x**2, weights=w)
    assert ratio.value == pytest.approx(value)
    assert ratio.mcse == pytest.approx(np.linalg.norm(w * (x**2 - value)) / w.sum(), rel=1e-3)


def test_the_tail_probability_of_the_lesson_and_the_generator_afterwards():
    rng, twin = np.random.default_rng(531), np.random.default_rng(531)
    crude = mc.expectation(lambda z: z > 2.5, Z, 1000, rng=rng)
    run = mc.importance_sample(lambda z: z > 2.5, Z, stats.norm(2), 1000, rng=rng)
    assert crude.value == pytest.approx(0.010)
    assert (run.value, run.mcse) == pytest.approx((0.005722, 0.000358), abs=5e-7)
    assert run.ess == pytest.approx(85.5, abs=0.05)
    twin.normal(size=2000)
    assert rng.random() == twin.random()


@pytest.mark.parametrize("shift", [-1500, 1500])
def test_the_targets_constant_cancels_when_self_normalised(shift):
    first, second = (
        mc.importance_sample(np.square, target, WIDE, 1000, self_normalize=True, rng=2)
        for target in (Z, lambda x: Z.logpdf(x) + shift)
    )
    for name in ("value", "mcse", "ess", "pareto_k", "terms_k", "reliable"):
        assert getattr(second, name) == pytest.approx(getattr(first, name))


@pytest.mark.parametrize("self_normalize", [False, True])
def test_intervals_cover_95_percent(self_normalize):
    rng = np.random.default_rng(3)
    runs = [
        mc.importance_sample(
            np.square, stats.Normal(), Homemade(), 500, self_normalize=self_normalize, rng=rng
        )
        for _ in range(600)
    ]
    low, high = np.transpose([run.interval() for run in runs])
    assert np.mean((low < 1) & (high > 1)) == pytest.approx(0.95, abs=0.03)  # 3.4 SE


@pytest.mark.parametrize("self_normalize", [False, True])
@pytest.mark.parametrize(
    ("h", "target", "proposal", "truth"),
    [
        (np.square, Z.logpdf, stats.Mixture([stats.Normal(sigma=0.5), stats.Normal(sigma=3)]), 1),
        (np.sqrt, stats.uniform(), stats.norm(0.5, 0.5), 2 / 3),  # h is NaN where w is 0
        (lambda k: np.array([1, 5])[k], stats.bernoulli(0.5), stats.poisson(1), 3),
        (lambda x: x[:, 0], stats.dirichlet([2, 3, 5]), stats.dirichlet([1, 1, 1]), 0.2),
        (lambda x: x[:, 0], stats.multinomial(6, [0.5, 0.5]), stats.multinomial(6, [0.4, 0.6]), 3),
        (lambda x: x[:, 1], stats.multivariate_normal([0, 1]), stats.multivariate_t([0, 0]), 1),
    ],
)
@pytest.mark.filterwarnings("error")
def test_every_kind_of_distribution(h, target, proposal, truth, self_normalize):
    run = mc.importance_sample(h, target, proposal, 4000, self_normalize=self_normalize, rng=4)
    assert abs(run.value - truth) < 4 * run.mcse
    assert run.reliable


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
def test_new_style_discrete_distributions():
    old, new = stats.binom(10, 0.3), stats.Binomial(n=10, p=0.3)
    runs = [mc.importance_sample(abs, p, stats.poisson(4), 500, rng=5) for p in (old, new)]
    assert runs[1].value == pytest.approx(runs[0].value)


def test_an_event_whose_probability_squared_underflows():
    run = mc.importance_sample(lambda z: z > 30, Z, stats.norm(30), 10_000, rng=6)
    assert abs(run.value - Z.sf(30)) < 4 * run.mcse < 0.3 * Z.sf(30)
    assert run.reliable


def test_a_perfect_proposal_prints_no_rounding_noise():
    runs = [mc.importance_sample(np.exp, Z, stats.norm(1), 1000, rng=seed) for seed in range(3)]
    assert {str(run) for run in runs} == {f"{math.exp(0.5):.12g} ± 0 (MCSE, n = 1,000)"}


@pytest.mark.parametrize("self_normalize", [False, True])
def test_a_huge_offset_is_not_mistaken_for_a_perfect_proposal(self_normalize):
    run = mc.importance_sample(lambda z: 1e12 + z, Z, Z, 2500, self_normalize=self_normalize, rng=7)
    assert run.mcse == pytest.approx(0.02, rel=0.06)


def test_functions_that_work_in_place_cannot_change_the_draws():
    def log_density(x):
        x **= 2
        return -x / 2 - math.log(2 * math.pi) / 2

    run = mc.importance_sample(lambda x: np.square(x, out=x), log_density, WIDE, 100, rng=8)
    expected = mc.importance_sample(np.square, Z, WIDE, 100, rng=8)
    np.testing.assert_array_equal(run.samples, expected.samples)
    assert run.value == pytest.approx(expected.value)


def test_the_result_is_an_estimate_and_pickles():
    run = mc.importance_sample(lambda x: x, Z, WIDE, 100, rng=9)
    copy = pickle.loads(pickle.dumps(run))
    assert isinstance(copy, mc.Estimate) and copy == run
    np.testing.assert_array_equal(copy.samples, run.samples)


@pytest.mark.parametrize("self_normalize", [False, True])
def test_one_draw(self_normalize):
    plane = stats.multivariate_normal([0, 0])
    run = mc.importance_sample(lambda x: x[:, 0], plane, plane, 1, self_normalize=self_normalize)
    assert run.samples.shape == (1, 2) and math.isnan(run.mcse) and not run.reliable


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"n": 1e13}, ValueError, "memory"),
        ({"self_normalize": "no"}, TypeError, "self_normalize"),
        ({"proposal": Z.logpdf}, TypeError, "proposal must be"),
        ({"target": 3}, TypeError, "target has no log-density"),
        ({"target": stats.poisson(3)}, ValueError, "discrete"),
        ({"target": stats.multivariate_normal([0, 0])}, ValueError, "coordinates"),
        ({"target": stats.uniform(100)}, ValueError, "every weight is zero"),
        ({"target": lambda x: np.where(x > 0, -x, np.nan)}, ValueError, "target has NaN"),
        ({"target": lambda x: np.where(x > 0, -x, np.inf)}, ValueError, "target has inf"),
        ({"target": lambda x: 1500 - x**2}, ValueError, "self_normalize=True"),
        ({"target": lambda x: -np.sum(x**2)}, ValueError, r"target .*shape \(\)"),
        ({"target": lambda x: -math.fabs(x)}, TypeError, "target .*Vectorise"),
        ({"h": lambda x: np.where(x > 0, x, np.nan)}, ValueError, "h has NaN"),
    ],
)
def test_bad_arguments(change, error, message):
    arguments = {"h": np.square, "target": Z, "proposal": WIDE, "n": 100, "rng": 10}
    with pytest.raises(error, match=message):
        mc.importance_sample(**arguments | change)
