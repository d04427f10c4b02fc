"""Statements in the prose of chapter 12, and the algorithms in its cells."""

import ast
import itertools
from collections import Counter

import numpy as np
import pytest
from matplotlib.figure import Figure
from model_answers import code_cells, solution
from scipy import integrate, linalg, stats

from mcteach import demos


def lesson(name):
    """A function that the chapter defines."""
    nodes = [node for cell in code_cells("12") for node in ast.parse(cell.source).body]
    (node,) = [node for node in nodes if getattr(node, "name", "") == name]
    exec(ast.unparse(node), namespace := {"np": np})
    return namespace[name]


def randu(seed, n):
    return np.cumprod(np.full(n, 65539, dtype=np.uint64)) * np.uint64(seed) % np.uint64(2**31)


def test_the_periods():
    congruential = lesson("congruential")
    assert [len(set(congruential(a, 3, 16, 0, 40))) for a in (5, 7)] == [16, 4]
    assert pow(65539, 2**29, 2**31) == 1 != pow(65539, 2**28, 2**31)
    assert randu(12345, 500).tolist() == congruential(65539, 0, 2**31, 12345, 500)


@pytest.mark.parametrize("seed", range(4))
def test_the_things_to_try(seed):
    def drawn(multiplier, n):
        demos.generators._draw_lattice(fig := Figure(), multiplier, n, seed)
        words = fig.texts[0].get_text()
        value, mcse = map(float, words.rpartition(": ")[2].replace("−", "-").split(" ± "))
        bars = {bar.get_height() for bar in fig.axes[0].patches}
        return words, value, mcse, bars, np.unique(fig.axes[1].lines[0].get_xydata(), axis=0)

    _, correlation, _, bars, pairs = drawn(10, 1020)
    assert correlation == 0.09
    assert np.unique(np.rint(pairs @ [10, -1])).size == 10
    assert bars == drawn(65, 1020)[3] == {102}
    few, many = drawn(110, 100), drawn(110, 10_000)
    assert "period 60." in few[0] and np.array_equal(few[4], many[4])
    assert 7 < few[2] / many[2] < 14


def test_randu_lies_on_fifteen_planes_and_doubles_the_corner():
    u = randu(1, 6_000_000).reshape(-1, 3) / 2**31
    assert np.unique(u @ [9, -6, 1]).tolist() == list(range(-5, 10))
    first = (np.arange(100_000) + 0.5) / 100_000 * 0.05
    exact = 0.05 * np.mean(np.clip(0.05 - 1.5 * first, 0, 0.05 / 6))  # 0 < 6u₂ − 9u₁ < 0.05
    assert exact == pytest.approx(2.55e-4, abs=5e-7)
    assert abs((u < 0.05).all(axis=1).mean() - exact) < 4 * np.sqrt(exact / len(u))


def test_randu_passes_on_singles_and_pairs():
    p = []
    for seed in 2 * np.random.default_rng(0).integers(2**30, size=20) + 1:
        u = randu(seed, 3_000_000) / 2**31
        pairs = (10 * u[::2]).astype(int) * 10 + (10 * u[1::2]).astype(int)
        p.append([stats.chisquare(np.bincount(c)).pvalue for c in ((100 * u).astype(int), pairs)])
    assert stats.kstest(p, "uniform").pvalue.min() > 0.001


def test_the_cell_reproduces_numpy(capsys):
    (cell,) = [cell for cell in code_cells("12") if "bit_generator" in cell.source]
    exec(cell.source.replace("range(3)", "range(500)"), {"np": np})
    ours, theirs = np.loadtxt(capsys.readouterr().out.splitlines()).T
    assert len(ours) == 500 and np.array_equal(ours, theirs)


def test_discrete_draws():
    p = [0.1, 0.2, 0.3, 0.4]
    by_table = np.searchsorted(np.cumsum(p), np.random.default_rng(0).random(99), side="right")
    assert np.array_equal(by_table, np.random.default_rng(0).choice(4, 99, p=p))
    assert np.bincount(np.arange(256) % 100).tolist() == [3] * 56 + [2] * 44
    assert np.mean(np.arange(256) % 100 < 50) == pytest.approx(0.586, abs=5e-4)


@pytest.mark.parametrize("anywhere, ways", [(True, [4, 4, 4, 5, 5, 5]), (False, [1] * 6)])
def test_every_way_to_shuffle(anywhere, ways):
    runs = list(itertools.product(*(range(0 if anywhere else i, 3) for i in range(3))))
    columns = iter(np.transpose(runs))

    class EveryRun:
        def integers(self, low, high, n):
            assert set(column := next(columns)) == set(range(low, high))
            return column

    orders = lesson("shuffles")(3, anywhere, len(runs), EveryRun())
    assert sorted(Counter(map(tuple, orders)).values()) == ways


def test_discs_normals_and_spheres():
    rng = np.random.default_rng(0)
    assert integrate.quad(np.sqrt, 0, 1)[0] == pytest.approx(2 / 3)
    assert stats.norm.sf(1) ** 2 == pytest.approx(0.0252, abs=5e-5)
    x, y = lesson("box_muller")(50_000, rng)
    assert stats.kstest([x, y, 0.6 * x - 0.8 * y], "norm", axis=1).pvalue.min() > 0.001
    assert stats.kstest(lesson("sphere")(50_000, rng), "uniform", (-1, 2)).pvalue.min() > 0.001


def test_directions_from_a_cube():
    exact = np.pi * (1 / 0.9**2 - 1) / 12  # two cones of height 1, in a volume of 8
    assert round(exact, 3) == 0.061 and (0.1 - exact) / 0.003 > 12
    x = np.random.default_rng(0).uniform(-1, 1, (200_000, 3))
    share = np.mean(np.abs(x[:, 2]) > 0.9 * np.linalg.norm(x, axis=1))
    assert abs(share - exact) < 4 * np.sqrt(exact / len(x))


def test_the_wrong_matrices():
    cov = np.array([[1, 0.8], [0.8, 1]])
    root, square = np.linalg.cholesky(cov), cov @ cov
    np.testing.assert_allclose(np.diag(root.T @ root), [1.64, 0.36])
    np.testing.assert_allclose(linalg.cholesky(cov), root.T)
    assert round(square[0, 1] / square[0, 0], 2) == 0.98


def test_pumps_in_one_room():
    edge = stats.norm.ppf(0.05) * np.sqrt(2)
    exact = stats.norm.expect(lambda room: stats.norm.cdf(edge - room) ** 3)
    assert round(exact, 4) == 0.005 and round(exact / 0.05**3) == 40


def test_returned_machines_are_those_that_waiting_would_give():
    rng, means = np.random.default_rng(0), np.array([5.0, 2, 30])
    corr = np.array([[1, 0.7, -0.4], [0.7, 1, 0.1], [-0.4, 0.1, 1]])
    every = -means * stats.norm.logsf(rng.multivariate_normal([0, 0, 0], corr, 100_000))
    ours = solution("12.4")(means, corr, 20_000, rng)
    views = np.column_stack([np.eye(3), 1 / means])
    assert stats.ks_2samp(ours @ views, every[every[:, 0] < 1] @ views).pvalue.min() > 0.001


def test_a_returned_machines_other_part_lasts_about_800_hours():
    first = stats.norm.ppf(stats.expon.cdf(1e-4) * (np.arange(2000) + 0.5) / 2000)
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    lives = -1e4 * stats.norm.logsf(np.add.outer(0.5 * first, np.sqrt(0.75) * z))
    assert np.mean(lives @ weights) / weights.sum() == pytest.approx(800, abs=10)


def test_thinning():
    rng, calls, thinned = np.random.default_rng(0), lesson("calls"), lesson("thinned")
    assert integrate.quad(calls, 0, 24)[0] == pytest.approx(144)
    days = [thinned(calls, 11, 24, rng) for _ in range(2000)]
    assert abs(np.mean([day.size for day in days]) - 144) < 4 * 12 / np.sqrt(2000)
    t = np.concatenate(days)
    levels = (6 * t - 60 / np.pi * np.sin(np.pi * t / 12)) / 144
    assert stats.kstest(levels, "uniform").pvalue > 0.001
