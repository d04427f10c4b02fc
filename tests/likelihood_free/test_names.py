"""Named summaries are matched by name."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mcteach as mc

PRIOR = [stats.uniform(0, 5)] * 2


def as_dict(theta, rng):
    return {"mean": rng.normal(theta[:, 0], 0.1), "sd": rng.normal(theta[:, 1], 0.1)}


def as_frame(theta, rng):
    return pd.DataFrame(as_dict(theta, rng))


def as_array(theta, rng):
    return as_frame(theta, rng).to_numpy()


@pytest.mark.parametrize(("sampler", "n"), [(mc.abc_rejection, 5000), (mc.abc_smc, 100)])
@pytest.mark.parametrize("simulate", [as_dict, as_frame])
@pytest.mark.parametrize("kind", [dict, pd.Series, lambda row: pd.DataFrame([row])])
def test_observed_and_scale_in_any_order(sampler, n, simulate, kind):
    plain = sampler(as_array, PRIOR, [3, 1], n, epsilon=0.3, scale=[1, 2], rng=1)
    observed, scale = kind({"sd": 1, "mean": 3}), pd.Series({"sd": 2, "mean": 1})
    named = sampler(simulate, PRIOR, observed, n, epsilon=0.3, scale=scale, rng=1)
    assert np.array_equal(named.samples, plain.samples) and named.reliable
    assert named.adjusted().mean() == plain.adjusted().mean()
    assert abs(named.mean().value - 3) < 4 * named.mean().mcse


def test_other_names_are_matched_by_position_with_a_warning():
    def run(observed):
        return mc.abc_rejection(as_frame, PRIOR, observed, 5000, keep=0.02, rng=1)

    other, unnamed = run({"m": 3, "s": 1}), run(pd.Series([3, 1]))
    assert np.array_equal(other.samples, unnamed.samples) and unnamed.reliable
    assert "matched by position" in other.mean().warnings[0]


def test_learned_summaries_match_names():
    summarize = mc.learn_summaries(as_frame, PRIOR, 5000, rng=1)
    assert summarize(pd.Series({"sd": 1, "mean": 3})) == pytest.approx([3, 1], abs=0.02)
    assert np.allclose(summarize(pd.DataFrame({"sd": [1], "mean": [3]})), summarize([[3, 1]]))
    with pytest.warns(UserWarning, match="matched by position"):
        summarize({"m": 3, "s": 1})
