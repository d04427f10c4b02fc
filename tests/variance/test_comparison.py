"""The table that puts estimators side by side."""

import math

import numpy as np
import pytest
from scipy import stats

from mcteach.estimate import Estimate
from mcteach.variance.comparison import _sd, _variance_ratio, compare_estimators


def normal(sd, mcse=None, mean=0.0):
    def estimator(n, rng):
        value = rng.normal(mean, sd)
        return value if mcse is None else Estimate(value, mcse, n)

    return estimator


def test_fields_and_ratios():
    methods = {"base": normal(1), "better": normal(0.5), "worse": normal(2)}
    result = compare_estimators(methods, 1e3, truth=0, rng=1)
    assert (result.n, result.truth) == (1000, 0)
    assert result.variance_ratios["base"].interval() == (1, 1)
    for name in ("better", "worse"):
        ratio = result.variance_ratios[name]
        assert ratio.value == pytest.approx(
            result.estimates["base"].var() / result.estimates[name].var()
        )
        assert ratio.mcse / ratio.value == pytest.approx(math.sqrt(4 / 400), rel=0.2)
        assert math.prod(ratio.interval()) == pytest.approx(ratio.value**2)
    assert list(result.table().columns) == ["SD", "variance ratio"]
    assert list(result.table().index) == list(methods)


def test_streams_are_independent_and_repeatable():
    methods, seed = {"a": normal(1), "b": normal(1)}, np.random.SeedSequence(1)
    first, again = (compare_estimators(methods, 1, repeats=50, rng=seed) for _ in range(2))
    assert len(set(first.estimates["a"]) | set(first.estimates["b"])) == 100
    assert (first.estimates["b"] == again.estimates["b"]).all()


def test_ratio_intervals_allow_for_kurtosis():
    # An interval that assumed normal estimates would cover about 85% here.
    rng, hits = np.random.default_rng(1), 0
    for _ in range(600):
        sds = (_sd(estimates, 0) for estimates in (rng.normal(size=400), rng.laplace(size=400)))
        low, high = _variance_ratio(*sds).interval()
        hits += low < 0.5 < high
    assert stats.binomtest(hits, 600, 0.95).pvalue > 0.001


def test_coverage_shows_a_wrong_mcse():
    methods = {
        "right": normal(1, 1),
        "too small": normal(1, 0.5),
        "too large": normal(1, 10),
        "number": normal(1),
        "unknown": normal(1, math.nan),
    }
    result = compare_estimators(methods, 10, truth=0, rng=1)
    column = result.table()["95% coverage"]
    for name, mcse in [("right", 1), ("too small", 0.5)]:
        share = np.mean(np.abs(result.estimates[name]) < stats.norm.isf(0.025) * mcse)
        assert column[name] == Estimate(share, math.sqrt(share * (1 - share) / 400), 400).brief
    assert list(column.iloc[2:]) == ["400 of 400", "no MCSE", "no MCSE"]


def test_methods_that_never_vary():
    exact = {"exact": normal(0, 0), "rounding": normal(1e-17)}
    result = compare_estimators({"base": normal(1), **exact}, 10, repeats=40, truth=0, rng=1)
    assert list(result.table().loc["exact"]) == ["0", "inf", "40 of 40"]
    assert result.variance_ratios["rounding"].interval() == (math.inf, math.inf)
    assert "biased" not in str(result)
    flipped = compare_estimators({"a": normal(0), "b": normal(1), "c": normal(0)}, 10, rng=1)
    assert list(flipped.table()["variance ratio"]) == ["1 (baseline)", "0", "undefined"]


def test_whatever_is_unfair_is_shown_in_text_and_html():
    methods = {
        "<fair>": normal(1, 1),
        "costly": lambda n, rng: Estimate(rng.normal(), 1, 2 * n),
        "doubtful": lambda n, rng: Estimate(rng.normal(), 1, n, ("Beware.",)),
        "off": normal(0.1, mean=1),
        "wild": lambda n, rng: rng.standard_cauchy(),
        "patchy": lambda n, rng: Estimate(rng.normal(), rng.choice([1, np.nan]), n),
    }
    result = compare_estimators(methods, 10, truth=0, rng=1)
    for shown in (str(result), result._repr_html_()):
        assert "costly: unequal evaluations, as it reports n = 20, not 10" in shown
        assert "doubtful: 400 of 400 runs warned" in shown
        assert "off: it seems biased" in shown
        assert "wild: the SD rests on a few extreme runs" in shown
        assert "count as not covering" in shown
    assert "<fair>:" not in str(result) and "<fair>" not in result._repr_html_()
    assert not result.variance_ratios["wild"].reliable


@pytest.mark.parametrize(
    ("estimators", "options", "error", "message"),
    [
        ([normal(1)], {}, TypeError, "must be a dict"),
        ({}, {}, ValueError, "empty"),
        ({"a": 1.0}, {}, TypeError, "must be a function"),
        ({"a": lambda n: 1.0}, {}, TypeError, r"function\(n, rng\)"),
        ({"a": lambda n, rng: rng.random(n)}, {}, TypeError, "single number"),
        ({"a": lambda n, rng: math.nan}, {}, ValueError, "nan in run 1"),
        ({"a": normal(1)}, {"repeats": 1}, ValueError, "repeats is 1"),
        ({"a": normal(1)}, {"truth": math.nan}, ValueError, "truth is nan"),
    ],
)
def test_bad_input(estimators, options, error, message):
    with pytest.raises(error, match=message):
        compare_estimators(estimators, 10, **options)
