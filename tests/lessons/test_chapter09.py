"""Values that chapter 09 states."""

import numpy as np
import pytest
from model_answers import code_cells
from scipy import integrate, special, stats


def test_the_best_hospital_has_half_of_the_treated_and_a_sixth_of_the_others():
    (cell,) = (cell.source for cell in code_cells("9") if "hospital = np.repeat" in cell.source)
    study = {"np": np}
    exec(cell.partition("\nobserved =")[0], study)
    best, treated = study["hospital"] == 2, study["treated"]
    assert (best[treated].mean(), best[~treated].mean()) == pytest.approx((1 / 2, 1 / 6))


def test_a_bad_year_is_rarer_than_one_in_ten_thousand():
    z = np.linspace(-10, 2, 1201)
    chance = stats.binom.sf(24, 50, special.expit(-4 - z))
    assert integrate.trapezoid(chance * stats.norm.pdf(z), z) < 1e-4
