"""The values that problem set 11 states, each derived in another way."""

import numpy as np
import pytest
from model_answers import solution
from scipy import linalg, stats

from mcteach import datasets


def sweep_matrix(p):
    chance, states = solution("P11.1"), list(np.ndindex(p.shape))
    return np.array([[chance(p, *start, *end) for end in states] for start in states])


@pytest.mark.parametrize("seed", range(5))
def test_a_sweep_keeps_any_table(seed):
    p = np.random.default_rng(seed).dirichlet(np.ones(12))
    T = sweep_matrix(p.reshape(3, 4))
    assert T.sum(axis=1) == pytest.approx(1) and p @ T == pytest.approx(p)


def test_the_counterexamples():
    p = np.array([[1, 1], [0, 1]]) / 3
    flows = p.reshape(4, 1) * sweep_matrix(p)
    assert (flows[0, 3], flows[3, 0]) == pytest.approx((0, 1 / 12))
    at_once = np.einsum("xy,uy,xv->uv", p, p / p.sum(axis=0), p / p.sum(axis=1, keepdims=True))
    assert at_once[1, 0] == pytest.approx(1 / 12)
    assert all(at_once.sum(axis) == pytest.approx(p.sum(axis)) for axis in (0, 1))
    assert np.diag(sweep_matrix(np.eye(2) / 2))[[0, 3]] == pytest.approx(1)


@pytest.mark.parametrize(("a", "b"), [(0.1, 0.05), (0.5, 0.3), (0.9, 0.8)])
def test_the_thinned_ess_agrees_with_the_fundamental_matrix(a, b):
    ess, p = solution("P11.2"), np.array([b, a]) / (a + b)
    h = np.array([0, 1]) - p[1]
    for m in (1, 2, 5):
        T = np.linalg.matrix_power([[1 - a, a], [b, 1 - b]], m)
        tau = 2 * (p * h) @ np.linalg.solve(np.eye(2) - T + p, h) / (p @ h**2) - 1
        assert ess(a, b, 1000, m) == pytest.approx(1000 / m / tau)
    loss = (a + b) ** 2 / (2 + 2 * (1 - a - b) ** 2)
    assert ess(a, b, 1000, 2) / ess(a, b, 1000, 1) == pytest.approx(1 - loss)


def test_the_investment_report_agrees_with_quadrature():
    """Integrate out the intercepts and coefficients exactly, and sum over a grid of σ and τ."""
    firms = datasets.load("grunfeld").sort_values(["firm", "year"])
    y, *logs = np.log(firms[["invest", "value", "capital"]].to_numpy()).T
    data = np.column_stack([*logs, np.ones(220), y])
    means = data.reshape(11, 20, 4).mean(axis=1)
    between = 20 * means.T @ means
    grid = np.meshgrid(np.linspace(0.24, 0.42, 40), np.linspace(0.1, 4, 200))
    sigma, tau = (values.reshape(-1, 1, 1) for values in grid)
    total = sigma**2 + 20 * tau**2
    sums = (data.T @ data - between) / sigma**2 + between / total
    cov = np.linalg.inv(sums[:, :3, :3])
    fit = (cov @ sums[:, :3, 3:])[..., 0]
    misfit = sums[:, 3, 3] - np.sum(fit * sums[:, :3, 3], axis=1)
    log_w = np.linalg.slogdet(cov)[1] - misfit - (418 * np.log(sigma) + 11 * np.log(total)).ravel()
    w = np.exp((log_w - log_w.max()) / 2)
    w /= w.sum()

    values = np.column_stack([fit, sigma.ravel(), tau.ravel()])
    spread = np.cov(values.T, aweights=w, ddof=0)
    sds = np.sqrt(np.diag(spread + linalg.block_diag(np.tensordot(w, cov, 1), 0, 0)))
    assert np.all(
        abs(w @ values - [0.64, 0.26, -1.2, 0.31, 0.67]) < [0.005, 0.005, 0.05, 0.005, 0.005]
    )
    assert np.all(abs(sds - [0.08, 0.03, 0.5, 0.0155, 0.2]) < [0.005, 0.005, 0.05, 0.0001, 0.05])
    below = stats.norm.cdf(1, fit[:, :2].sum(axis=1), np.sqrt(cov[:, :2, :2].sum(axis=(1, 2))))
    assert w @ below == pytest.approx(0.91, abs=0.005)
