"""What chapter 01 says of the spread of the islands, a ball in a cube and a typical run."""

import math

import numpy as np
from pytest import approx

import mcteach as mc
from mcteach import models


def test_the_share_of_islands_near_the_mean():
    early, late = (np.linalg.matrix_power(models.drift_matrix(200), t)[60] for t in (14, 100))
    assert early[40:81].sum() == approx(0.60, abs=0.005)
    assert late[40:81].sum() == approx(0.20, abs=0.005)
    assert late.argmax() == 0


def test_the_sd_of_a_dart_dwarfs_the_chance_of_hitting_the_ball():
    chance = math.pi**10 / math.factorial(10) / 2**20
    assert 6000 < math.sqrt(chance * (1 - chance)) / chance < 7000


def test_the_middle_run_with_infinite_variance_is_several_mcses_short_and_warned():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        runs = [mc.integrate(lambda x: x**-0.9, 0, 1, 10_000, rng=rng) for _ in range(51)]
        middle = sorted(runs, key=lambda run: run.value)[25]
        assert 10 - middle.value > 2 * middle.mcse
        assert "heavy tail" in str(middle)
