"""A study that the seed does not govern says so, and one that it does is left alone."""

import numpy as np
import pytest
from scipy import stats

import mcteach as mc

MEAN = {"m": lambda x: {"estimate": x.mean()}}


@pytest.mark.parametrize(
    ("generate", "methods", "words"),
    [
        (lambda rng: stats.norm.rvs(size=5), MEAN, "new data"),
        (lambda rng: rng.normal(size=5) + stats.norm.rvs(size=5), MEAN, "new data"),
        (lambda rng: np.random.default_rng().normal(size=5), MEAN, "new data"),
        (lambda rng: np.random.default_rng(1).normal(size=5), MEAN, "same data"),
        (lambda rng: rng.normal(), {"m": lambda x: {"estimate": stats.norm.rvs(x)}}, "A method"),
    ],
)
def test_a_study_that_ignores_rng_warns(generate, methods, words):
    with pytest.warns(UserWarning, match=words):
        table = mc.simulate(generate, methods, 40, rng=1)
    assert words in mc.report(table, 0).warnings[0]


@pytest.mark.filterwarnings("error")
def test_other_ways_to_use_rng_are_sound():
    def reseeding(rng):
        np.random.seed(rng.integers(2**31))  # noqa: NPY002
        return stats.norm.rvs(size=5)

    for generate, methods in [
        (lambda rng: rng, {"m": lambda rng: {"estimate": rng.normal()}}),
        (lambda rng: rng.spawn(1)[0].normal(size=5), MEAN),
        (reseeding, MEAN),
    ]:
        assert "warnings" not in mc.simulate(generate, methods, 5, rng=1).attrs


def test_estimates_that_never_vary_cast_doubt_on_the_bias():
    assert "never vary" in mc.performance([0.2] * 100, None, 0)["bias"].warnings[0]


def test_a_comparison_names_an_estimator_that_ignores_rng():
    estimators = {
        "sound": lambda n, rng: rng.spawn(1)[0].random(),
        "deaf": lambda n, rng: stats.uniform.rvs(),
    }
    text = str(mc.compare_estimators(estimators, 1, repeats=30, rng=1))
    assert "deaf: it ignores rng" in text and text.count("ignores") == 1
