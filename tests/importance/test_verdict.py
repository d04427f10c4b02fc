"""The verdict on importance sampling. benchmarks/importance/verdict.py has the full table."""

import numpy as np
import pytest
from scipy import stats

import mcteach as mc
from mcteach.importance.typical_run import typical_run

Z, TAIL = stats.norm(), stats.expon(4.5)


def normal(d, sd=1.0):
    return stats.multivariate_normal(np.zeros(d), sd**2)


def above(level):
    return lambda x: x > level


def identity(x):
    return x


def kernel(x):
    return -(x**2) / 2


class Orthant:
    """Two independent coordinates, each start + Exp(1)."""

    def __init__(self, start):
        self.side = stats.expon(start)

    def rvs(self, size, random_state):
        return self.side.rvs(size=(size, 2), random_state=random_state)

    def logpdf(self, x):
        return self.side.logpdf(x).sum(axis=1)


def verdict(h, target, proposal, self_normalize=False):
    run = mc.importance_sample(h, target, proposal, 10_000, self_normalize=self_normalize, rng=1)
    return " ".join(run.warnings)


def rates(h, target, proposal, truth, self_normalize):
    """Fractions of 40 runs that cover the truth, and that warn."""
    rng = np.random.default_rng(2)
    runs = [
        mc.importance_sample(h, target, proposal, 10_000, self_normalize=self_normalize, rng=rng)
        for _ in range(40)
    ]
    covers = [abs(run.value - truth) <= 1.96 * run.mcse + 1e-11 * truth for run in runs]
    return np.mean(covers), np.mean([not run.reliable for run in runs])


@pytest.mark.parametrize(
    "problem",
    [
        (np.square, Z.logpdf, stats.norm(0, 0.5), 1, False),
        (lambda x: 1e6 - x**2, kernel, stats.norm(0, 0.4), 1e6 - 1, True),
        (identity, kernel, stats.norm(4), 0, True),
        (above(3), Z.logpdf, stats.norm(8), Z.sf(3), False),
        (above(4), Z, Z, Z.sf(4), False),
        (lambda x: abs(x) > 2, stats.cauchy(), stats.norm(0, 3), 2 * stats.cauchy.sf(2), False),
        (np.cos, Z, stats.norm(0, 0.4), np.exp(-0.5), False),
        (identity, stats.poisson(5), stats.poisson(0.5), 5, True),
        (lambda x: x[:, 0] ** 2, normal(30), normal(30, 2), 1, False),
        (lambda k: (k - 30) ** 2, stats.poisson(30).logpmf, stats.poisson(12), 30, False),
        (identity, stats.zipf(3).logpmf, stats.geom(0.5), stats.zipf.mean(3), True),
        (lambda u: abs(u - 0.5) ** -0.75, stats.uniform(), stats.uniform(), 8 * 0.5**0.25, False),
    ],
)
def test_warns_where_intervals_fail(problem):
    covers, warns = rates(*problem)
    assert covers < 0.85
    assert warns >= 0.9


@pytest.mark.parametrize(
    "problem",
    [
        (above(3), Z, stats.norm(3), Z.sf(3), False),
        (above(15), stats.expon(), stats.expon(0, 200), np.exp(-15), False),  # bounded, high k
        (above(4.5), Z.logpdf, TAIL, Z.sf(4.5), False),
        (above(3), Z, stats.truncnorm(3, np.inf), Z.sf(3), False),
        (lambda x: 1e6 + x**3, kernel, stats.t(3), 1e6, True),
        (identity, stats.uniform(), stats.uniform(0, 5), 0.5, True),
        (
            above(70),
            stats.binom(100, 0.5),
            stats.binom(100, 0.7),
            stats.binom.sf(70, 100, 0.5),
            False,
        ),
        (lambda x: x[:, 0] ** 2, normal(10), normal(10, 1.3), 1, True),
        # One run's fitted k often passes 0.5 in these, though the variance is finite.
        (np.square, Z, stats.norm(0, 0.8), 1, False),
        (np.square, kernel, stats.norm(0, 0.8), 1, True),
        (lambda x: x**6, Z, Z, 15, False),
        (lambda x: x[:, 0] ** 2, normal(10), normal(10, 2), 1, True),
    ],
)
def test_is_quiet_where_intervals_cover(problem):
    covers, warns = rates(*problem)
    assert covers >= 0.85
    assert warns <= 0.05


@pytest.mark.parametrize("k", [0.2, 0.4, 0.6])
def test_what_a_typical_run_misses_has_its_closed_form(k):
    # The terms are U^-k, of which those with U < 1/n are rare.
    n, u = 10_000, np.geomspace(1e-30, 1, 20_000)
    typical = typical_run(-k * np.log(u), np.log(np.gradient(u)), n, random=False)
    variance = (1 - n ** (2 * k - 1)) / (1 - 2 * k)
    assert typical.missed == pytest.approx(n ** (k - 1) / (1 - k) / np.sqrt(variance / n), rel=0.01)


def test_a_second_opinion_does_not_excuse_a_handful_of_hits():
    runs = [mc.importance_sample(above(3.3), Z, Z, 10_000, rng=seed) for seed in range(20)]
    scarce = [run for run in runs if run.value * run.n < 7.5]  # 4.8 hits are expected
    assert len(scarce) >= 10 and not any(run.reliable for run in scarce)


def test_a_second_opinion_that_never_met_the_event_has_no_say():
    proposal = stats.multivariate_normal(np.full(3, 1.2))
    assert verdict(lambda x: x.min(1) > 2.5, normal(3), proposal) != ""


def test_the_terms_are_judged_and_not_the_weights():
    rare = mc.importance_sample(above(3), Z, stats.norm(3), 10_000, rng=3)
    assert rare.ess < 0.1 * rare.n and rare.pareto_k > 0.5
    assert rare.terms_k < 0 and rare.reliable
    wild = mc.importance_sample(lambda u: u**-0.9, stats.uniform(), stats.uniform(), 10_000, rng=3)
    assert wild.ess == wild.n and wild.terms_k > 0.5 and "heavy tail" in wild.warnings[0]


@pytest.mark.parametrize("self_normalize", [False, True])
def test_no_hits_and_no_misses(self_normalize):
    assert "No hits" in verdict(above(6), Z, Z, self_normalize)
    assert "No misses" in verdict(above(-6), Z, Z, self_normalize)
    assert verdict(np.ones_like, Z, Z, self_normalize) == ""


def test_one_weight_that_swamps_the_rest_is_not_an_exact_answer():
    assert "weights" in verdict(identity, lambda x: -1e12 * x**2, Z, self_normalize=True)


@pytest.mark.parametrize("as_function", [False, True])
@pytest.mark.parametrize(
    ("h", "target", "proposal", "self_normalize", "missing"),
    [
        (above(4.5), Z, TAIL, False, False),
        (above(4.4), Z, TAIL, False, True),
        (above(4.5), Z, TAIL, True, True),
        (lambda x: abs(x) > 4.5, Z, TAIL, False, True),
        (lambda x: abs(x) > 20, Z, stats.expon(20, 0.05), False, True),
        (lambda x: x * (x > 0) * (x < 1), Z, stats.uniform(), False, False),
        (np.square, Z, stats.uniform(-2, 4), False, True),
        (np.square, Z, stats.uniform(-8, 16), True, False),  # too little is lost to matter
        (np.square, Z, stats.uniform(-3.8, 7.6), False, False),  # a bias of a quarter of an MCSE
        (identity, stats.expon(), stats.expon(0, 2), True, False),
        (
            identity,
            stats.uniform(),
            stats.Mixture([stats.Uniform(a=0, b=0.4), stats.Uniform(a=0.5, b=1)]),
            False,
            True,
        ),
        (np.square, stats.poisson(3), stats.geom(0.2), False, False),  # h(0) = 0
        (np.square, stats.poisson(3), stats.geom(0.2), True, True),
        (above(15), stats.poisson(3), stats.randint(17, 40), False, True),
        (lambda x: x.min(1) > 4, normal(2), Orthant(4), False, False),
        (lambda x: x.min(1) > 3.8, normal(2), Orthant(4), False, True),
        (lambda x: x[:, 0], normal(2), Orthant(-1), True, True),
    ],
)
def test_missing_support(h, target, proposal, self_normalize, missing, as_function):
    if as_function:
        target = getattr(target, "logpmf", None) or target.logpdf
    warnings = verdict(h, target, proposal, self_normalize)
    assert "never draws" in warnings if missing else warnings == ""


@pytest.mark.parametrize(
    ("target", "proposal"),
    [
        (lambda x: -x, stats.expon(0, 2)),
        (lambda x: 2 * np.log(x) - x, stats.expon(0, 3)),
        (np.zeros_like, stats.uniform()),
        (np.cos, stats.uniform(-np.pi, 2 * np.pi)),
        (lambda k: np.log([1, 2, 3])[k], stats.randint(0, 3)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_formula_meant_only_for_the_proposals_support_is_accepted(target, proposal):
    assert verdict(identity, target, proposal, self_normalize=True) == ""


def test_a_draw_at_the_very_centre_does_not_switch_off_the_search_for_missing_support():
    class Even:
        logpdf = stats.uniform(4.5, 1).logpdf

        def rvs(self, size, random_state):
            return np.linspace(4.5, 5.5, size) - 1e-7 * (np.arange(size) == size // 2)

    run = mc.importance_sample(above(4), Z, Even(), 101)
    assert "never draws" in run.warnings[0]


def test_a_far_mode_is_found_in_a_distribution_but_not_in_a_function():
    modes = stats.Mixture([stats.Normal(), stats.Normal(mu=12)])
    assert "not reached" in verdict(identity, modes, stats.norm(0, 1.3), True)
    assert verdict(identity, modes.logpdf, stats.norm(0, 1.3), True) == ""


@pytest.mark.parametrize(
    ("h", "target", "proposal", "warns"),
    [
        (np.square, kernel, stats.t(5), True),
        (above(1), lambda x: Z.logpdf(x) - 5, stats.t(5), True),
        (lambda x: x[:, 0], lambda x: normal(2).logpdf(x) - 5, normal(2, 2), True),
        (np.square, Z.logpdf, stats.t(5), False),
        (np.ones_like, kernel, stats.t(5), False),  # estimates the constant itself
        (lambda x: x * (x > 4.5), Z.logpdf, TAIL, False),
        (lambda x: x * (x > 6), Z.logpdf, stats.norm(6), False),
        (
            lambda x: x * (x > 0),
            stats.Mixture([stats.Normal(mu=-9), stats.Normal(mu=9)], weights=[0.9, 0.1]).logpdf,
            stats.norm(9, 1.5),
            False,
        ),
    ],
)
def test_an_unnormalised_target_in_a_plain_estimate(h, target, proposal, warns):
    warnings = verdict(h, target, proposal)
    assert "self_normalize=True" in warnings if warns else warnings == ""


def test_weights_that_all_underflow():
    assert "self_normalize=True" in verdict(np.square, lambda x: kernel(x) - 1500, stats.t(5))


def test_a_density_given_for_a_log_density():
    assert "logarithm" in verdict(np.square, Z.pdf, stats.uniform(-5, 10), self_normalize=True)


@pytest.mark.parametrize("as_function", [False, True])
@pytest.mark.parametrize(
    ("h", "shift", "missed"),
    [
        (lambda x: abs(x.sum(axis=1)) > 4 * 10**0.5, np.full(10, 4 / 10**0.5), True),
        (lambda x: x.sum(axis=1) > 4 * 10**0.5, np.full(10, 4 / 10**0.5), False),
        (lambda x: x.max(axis=1) > 4.5, 4.5 * np.eye(50)[0], True),
        (lambda x: np.maximum(x[:, 2], x[:, 7]) > 4, 4 * np.eye(10)[2], True),
        (lambda x: x[:, 0] > 4.5, 4.5 * np.eye(50)[0], False),
    ],
)
def test_a_second_region_of_a_rare_event_in_many_dimensions(h, shift, missed, as_function):
    target, proposal = normal(len(shift)), stats.multivariate_normal(shift)
    target = target.logpdf if as_function else target
    for seed in range(3):
        run = mc.importance_sample(h, target, proposal, 5000, rng=seed)
        assert run.reliable != missed
