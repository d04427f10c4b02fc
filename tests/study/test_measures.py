"""Performance measures: closed forms, calibration, failures and bad input."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mcteach.crude import mean, proportion
from mcteach.estimate import Estimate
from mcteach.study.measures import performance, plan_replicates, quantile, relative_precision

pytestmark = pytest.mark.filterwarnings("error")


def assert_calibrated(results, truth):
    covered = np.mean([low <= truth <= high for low, high in (r.interval() for r in results)])
    assert abs(covered - 0.95) < 3.5 * math.sqrt(0.95 * 0.05 / len(results))
    spread = np.std([r.value for r in results])
    assert np.mean([r.mcse for r in results]) == pytest.approx(spread, rel=0.12)
    assert np.mean([r.reliable for r in results]) > 0.9


def test_a_small_case_worked_by_hand():
    found = performance([1, 2, 3, 6], [1, 1, 1, 1], 0.5)
    s = math.sqrt(14 / 3)
    expected = {
        "bias": (2.5, s / 2),
        "relative_bias": (5, s),
        "empirical_se": (s, s / math.sqrt(6)),
        "mse": (9.75, math.sqrt(193) / 2),
        "model_se": (1, 0),
        "relative_error": (100 / s - 100, 100 / s / math.sqrt(6)),
        "coverage": (0.5, 0.25),
        "bias_eliminated_coverage": (0.5, 0.25),
        "power": (0.75, math.sqrt(3) / 8),
    }
    assert list(found) == list(expected)
    for name, pair in expected.items():
        assert (found[name].value, found[name].mcse) == pytest.approx(pair), name
        assert not found[name].reliable


def test_every_measure_is_calibrated():
    rng = np.random.default_rng(1)
    x, noise = rng.normal(size=(2, 600, 1000))
    se = np.sqrt(rng.chisquare(10, x.shape) / 10)
    studies = [performance(a + 2.5, b, 2) for a, b in zip(x, se, strict=True)]
    z = stats.norm.ppf(0.975)

    def inside(shift):
        return stats.nct.cdf(z, 10, shift) - stats.nct.cdf(-z, 10, shift)

    truths = [0.5, 0.25, 1, 1.25, 1, 0, inside(0.5), inside(0), 1 - inside(2.5)]
    for name, truth in zip(studies[0], truths, strict=True):
        assert_calibrated([study[name] for study in studies], truth)
    assert_calibrated([relative_precision(a, a + b) for a, b in zip(x, noise, strict=True)], 100)


@pytest.mark.parametrize(("dist", "q"), [(stats.norm, 0.5), (stats.expon, 0.95), (stats.t(2), 0.1)])
def test_quantiles_are_calibrated(dist, q):
    draws = dist.rvs(size=(600, 1000), random_state=2)
    assert_calibrated([quantile(x, q) for x in draws], dist.ppf(q))


def test_quantile_warns_of_extremes_and_ties():
    x = np.random.default_rng(3).normal(size=1000)
    assert quantile(x, 0.99).reliable
    assert quantile(x, 0.99).value == np.quantile(x, 0.99)
    assert "at least 10,000" in quantile(x, 0.999).warnings[0]
    assert "at least 10,000" in quantile(x, 0.001).warnings[0]
    assert "tied" in quantile(x.round(), 0.5).warnings[0]
    assert quantile(x.round(3), 0.5).reliable
    assert math.isnan(quantile([1], 0.5).mcse)


def test_heavy_tails_warn_where_the_formula_assumes_normality():
    x, noise = np.random.default_rng(4).laplace(size=(2, 5000))
    found = performance(x, np.ones(5000), 0)
    assert found["bias"].reliable
    for measure in found["empirical_se"], found["relative_error"], relative_precision(x, noise):
        assert "assumes normal" in measure.warnings[0]


def test_t_intervals_and_given_limits_agree():
    rng = np.random.default_rng(5)
    df = rng.choice([2, 5, np.inf], 500)
    x, se = rng.normal(1, size=500), rng.uniform(0.3, 1, 500)
    margin = stats.t.ppf(0.95, df) * se
    with_df = performance(x, se, 1, df=df, level=0.9)
    with_limits = performance(x, None, 1, limits=(x - margin, x + margin))
    assert "model_se" not in with_limits
    for name in "coverage", "bias_eliminated_coverage", "power":
        assert with_df[name] == with_limits[name]
    one_sided = performance(x, None, 1, limits=(x - 1, np.full(500, np.inf)))["coverage"]
    assert (one_sided.value, one_sided.n) == (np.mean(x <= 2), 500)


def test_failed_replicates_are_counted_in_every_measure():
    x, se = np.random.default_rng(6).normal(size=200), np.ones(200)
    clean = performance(x[3:], se[3:], 1)
    x[0], x[1], se[2] = np.nan, np.inf, np.nan
    for name, measure in performance(pd.Series(x, dtype="Float64"), se, 1).items():
        assert (measure.value, measure.n) == (clean[name].value, 197)
        assert measure.warnings[0].startswith("3 of 200 replicates failed")
    assert relative_precision(x, x[::-1]).warnings[0].startswith("4 of 200")


@pytest.mark.parametrize("x", [[1.0], [1, 2], [2.0] * 50, [0.0] * 50, [*range(50), 1e200]])
@pytest.mark.parametrize("se", [0, 1, 1e200])
def test_degenerate_studies_warn_and_print(x, se):
    found = performance(x, np.full(len(x), se), 0)
    assert "truth is 0" in repr(found["relative_bias"])
    assert "Warning" in repr(found["empirical_se"])
    assert "Warning" in repr(found["relative_error"])
    assert not relative_precision(x, x[::-1]).reliable


def test_a_rescaled_method_has_an_exact_relative_precision():
    x = np.random.default_rng(7).normal(size=100)
    assert relative_precision(x, x).brief == "0 ± 0"
    assert relative_precision(x / 3 + 1, x).brief == "800 ± 0"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(-1e4, 1e4), st.integers(-50, 50), st.integers(0, 100))
def test_units_do_not_matter(shift, power, seed):
    rng, scale = np.random.default_rng(seed), 10.0**power
    x, se = rng.normal(size=60), rng.uniform(0.5, 1.5, 60)
    plain, moved = (
        performance(x, se, 0),
        performance((x + shift) * scale, se * scale, shift * scale),
    )
    for name, degree in {"bias": 1, "empirical_se": 1, "mse": 2, "relative_error": 0}.items():
        assert moved[name].value / scale**degree == pytest.approx(plain[name].value)
        assert moved[name].mcse / scale**degree == pytest.approx(plain[name].mcse)


def test_planning():
    assert plan_replicates(Estimate(1, 0.02, 100), 0.005) == 1600
    assert plan_replicates(proportion(np.arange(1000) < 950), 0.005) == 1900
    p = stats.binomtest(0, 50).proportion_ci(method="wilson").high
    for hits in np.zeros(50), np.ones(50):
        assert plan_replicates(proportion(hits), 0.01) == math.ceil(p * (1 - p) / 0.01**2)
    with pytest.warns(UserWarning, match="too few draws"):
        plan_replicates(mean([1, 2, 4]), 0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: performance([], None, 0), "estimates is empty"),
        (lambda: performance(["a"], None, 0), "estimates must be real"),
        (lambda: performance([np.nan] * 2, None, 0), "2 of 2 replicates failed"),
        (lambda: performance([1, 2], [1], 0), "standard_errors has 1"),
        (lambda: performance([1, 2], [1, -1], 0), "standard_errors has -1"),
        (lambda: performance([1, 2], None, np.nan), "truth is nan"),
        (lambda: performance([1, 2], None, 0, level=95), "level is 95"),
        (lambda: performance([1, 2], [1, 1], 0, df=0), "df has 0"),
        (lambda: performance([1, 2], [1, 1], 0, df=np.nan), "df is NaN"),
        (lambda: performance([1, 2], None, 0, df=3), "df is for t"),
        (lambda: performance([1], None, 0, limits=([2], [0])), "order"),
        (lambda: performance([1], None, 0, limits=3), "limits must be a pair"),
        (lambda: relative_precision([1, 2], [1]), "reference has 1"),
        (lambda: quantile([1, 2], 95), "q is 95"),
        (lambda: quantile([1, np.nan], 0.5), "values has NaN"),
        (lambda: plan_replicates(0.3, 0.1), "pilot must be an Estimate"),
        (lambda: plan_replicates(mean([0] * 50), 0.1), "MCSE of 0"),
        (lambda: plan_replicates(Estimate(1, 1, 50), 0), "mcse is 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
