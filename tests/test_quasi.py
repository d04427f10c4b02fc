"""Randomised quasi-Monte Carlo: coverage, rates and guards."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import mcteach as mc

UNIFORM, NORMAL = stats.uniform(), stats.norm()
PROBLEMS = {
    "smooth": (lambda x: np.exp(x.sum(axis=1)), [UNIFORM] * 2, (np.e - 1) ** 2),
    "a disc": (lambda x: (x**2).sum(axis=1) < 1, [UNIFORM] * 2, np.pi / 4),
    "normal": (lambda x: np.cos(x.sum(axis=1) / 2), [NORMAL] * 4, np.exp(-0.5)),
    "discrete": (
        lambda x: np.sin(x[:, 0] * x[:, 1]) ** 2,
        [stats.bernoulli(0.3), stats.uniform(0, np.pi)],
        0.15,
    ),
}


def runs(h, dists, truth, repeats):
    rng = np.random.default_rng(0)
    results = [mc.quasi_monte_carlo(h, dists, 1024, replicates=8, rng=rng) for _ in range(repeats)]
    covers = np.array([low <= truth <= high for low, high in (r.interval() for r in results)])
    return covers, np.array([not r.reliable for r in results])


@pytest.mark.parametrize("name", PROBLEMS)
def test_intervals_cover(name):
    covers, warns = runs(*PROBLEMS[name], 200)
    assert covers.mean() == approx(0.95, abs=0.048)  # 3.1 MCSE
    assert warns.mean() <= 0.1


@pytest.mark.parametrize(
    ("h", "dist", "truth"),
    [
        (lambda x: x[:, 0] ** -0.8, UNIFORM, 5),
        (lambda x: x[:, 0] > 4, NORMAL, NORMAL.sf(4)),
        (lambda x: x[:, 0] < 0.5005, UNIFORM, 0.5005),
    ],
)
def test_hard_problems_cover_or_warn(h, dist, truth):
    covers, warns = runs(h, [dist], truth, 60)
    assert np.mean(covers | warns) >= 0.9


def test_it_is_far_better_than_crude_for_a_smooth_function():
    h, dists, truth = PROBLEMS["smooth"]
    estimate = mc.quasi_monte_carlo(h, dists, 2**16, rng=1)
    crude = np.sqrt((((np.e**2 - 1) / 2) ** 2 - truth**2) / 2**16)
    assert estimate.mcse < crude / 300 and abs(estimate.value - truth) < crude / 100


def test_each_scramble_is_a_power_of_two_and_seeds_repeat():
    h, dists, _ = PROBLEMS["normal"]
    first, again, other = (mc.quasi_monte_carlo(h, dists, 1e4, rng=seed) for seed in (1, 1, 2))
    assert (first.n, first.df) == (8192, 15) and first == again != other


def test_one_scramble_has_no_mcse_and_bad_input_is_refused():
    h, dists, _ = PROBLEMS["smooth"]
    assert "One scramble" in mc.quasi_monte_carlo(h, dists, 64, replicates=1, rng=0).warnings[0]
    with pytest.raises(ValueError, match="larger n"):
        mc.quasi_monte_carlo(h, dists, 10)
    with pytest.raises(TypeError, match="must be a list"):
        mc.quasi_monte_carlo(h, UNIFORM, 1024)
