"""The values stated in chapter 06, derived again."""

import numpy as np
from model_answers import code_cells
from pytest import approx
from scipy import stats


def test_the_printed_r0_is_the_number_that_a_case_infects_in_the_stepped_model():
    lines = "\n".join(cell.source for cell in code_cells("6")).splitlines()
    (formula,) = (line.removeprefix("r0 = ") for line in lines if line.startswith("r0 = "))
    contact, recovery, rng = 1.87, 0.5, np.random.default_rng(0)
    r0 = eval(formula, {"np": np, "contact": contact, "recovery": recovery})
    steps = rng.geometric(1 - np.exp(-recovery / 4), 400_000)
    infected = rng.binomial(762 * steps, 1 - np.exp(-contact / 763 / 4))
    assert infected.mean() == approx(r0, abs=4 * stats.sem(infected) + r0 / 500)  # 762 of 763
    assert r0 == approx(3.98, abs=0.005)
    assert r0 / (contact / recovery) == approx(1.06, abs=0.005)


def test_the_spike_and_hump_is_eight_times_narrower_than_its_prior():
    prior, posterior = stats.uniform(-10, 20).std(), np.sqrt((1 + 0.1**2) / 2)
    assert (round(prior, 1), round(posterior, 2), round(prior / posterior)) == (5.8, 0.71, 8)


def test_a_hundred_draws_cannot_show_a_bias_of_four_per_cent():
    rng = np.random.default_rng(0)
    kept = rng.normal(0, 0.1, (4000, 100)) + rng.uniform(-0.05, 0.05, (4000, 100))
    sds = kept.std(axis=1, ddof=1)
    assert kept.std() == approx(0.1041, abs=0.0005)
    assert sds.std() / sds.mean() == approx(0.07, abs=0.005)
    assert np.mean(sds < 0.1) > 0.25
