import math

import numpy as np
from scipy import linalg, stats


def stationary_by_eigenvector(T):
    values, vectors = np.linalg.eig(T.T)
    p = vectors[:, np.argmax(values.real)] + 0j
    return p / p.sum()


def stationary_by_solving(T):
    return linalg.solve((np.eye(len(T)) - T + 1).T, np.ones(len(T)))


def matrix_by_diagonals(w):
    T = np.diag(np.minimum(1, w[1:] / w[:-1]), 1) + np.diag(np.minimum(1, w[:-1] / w[1:]), -1)
    return T / 2 + np.diag(1 - T.sum(axis=1) / 2)


def matrix_by_flows(w):
    T = np.minimum.outer(w, w) * (np.eye(len(w), k=1) + np.eye(len(w), k=-1)) / (2 * w[:, None])
    np.fill_diagonal(T, 1 - T.sum(axis=1))
    return T.tolist()


def batches_by_splitting(chain, batches):
    return np.mean(chain), stats.sem([part.mean() for part in np.split(chain, batches)])


def batches_by_running_sums(chain, batches):
    sums = np.diff(np.r_[0, np.cumsum(chain)][:: len(chain) // batches])
    return sums.sum() / len(chain), np.sqrt(batches * sums.var()) / len(chain)


def chain_on_the_log_scale(log_target, n, rng):
    logs = [0.0]
    for step, slack in zip(rng.normal(size=n - 1), rng.exponential(size=n - 1), strict=True):
        a, b = logs[-1], logs[-1] + step
        logs.append(b if log_target(math.exp(b)) + b + slack > log_target(math.exp(a)) + a else a)
    return np.exp(logs)


def chain_with_ratios(log_target, n, rng):
    x, states = 1.0, np.empty(n)
    for i in range(n):
        y = rng.lognormal(math.log(x))
        states[i] = x = y if rng.random() * x < y * math.exp(log_target(y) - log_target(x)) else x
    return states


def stationary_by_stepping(T):
    p = np.ones(len(T)) / len(T)
    while not np.allclose(p @ T, p):
        p = p @ T
    return p


def first_eigenvector(T):
    p = np.linalg.eig(T.T)[1][:, 0].real
    return p / p.sum()


def chain_with_scipy(log_target, n, rng):
    states = [1.0]
    while len(states) < n:
        x = states[-1]
        y = stats.lognorm.rvs(1, scale=x, random_state=rng)
        back = stats.lognorm.pdf(x, 1, scale=y) / stats.lognorm.pdf(y, 1, scale=x)
        states.append(y if rng.random() < back * np.exp(log_target(y) - log_target(x)) else x)
    return states


RIGHT = {
    "11.1": [stationary_by_eigenvector, stationary_by_solving, stationary_by_stepping],
    "11.2": [matrix_by_diagonals, matrix_by_flows],
    "11.3": [batches_by_splitting, batches_by_running_sums],
    "11.4": [chain_on_the_log_scale, chain_with_ratios, chain_with_scipy],
}
WRONG = {
    "11.1": [
        ("[0]", "[:, 0]", "taken a column"),
        ("1_000_000", "1000", "far more steps"),
        (first_eigenvector, "p T = p"),
        ("np.linalg.matrix_power(T, 1_000_000)", "(T**1000)", "not a matrix power"),
    ],
    "11.2": [
        ("T[i, i] = 1 - T[i].sum()", "pass", "on the diagonal"),
        ("0 <= j < K", "j < K", "not a neighbour"),
        ("weights[j] / weights[i]", "weights[i] / weights[j]", "detailed balance fails"),
        ("0 <= j < K", "0 <= j < K and weights[j] != weights[i]", "on the level"),
        ("return T", "return T.T", "transposed"),
        ("0.5 * min", "min", "probability 1/2"),
    ],
    "11.3": [
        ("reshape(batches, -1).mean(axis=1)", "reshape(-1, batches).mean(axis=0)", "interleaved"),
        ("np.sqrt(batches)", "np.sqrt(len(chain))", "not of steps"),
        ("means.std(ddof=1) / np.sqrt(batches)", "stats.sem(chain)", "ignores the autocorrelation"),
        ("means.mean()", "mc.mean(means).value", "yourself"),
    ],
    "11.4": [
        (" + np.log(y / x)", "", "symmetric rule"),
        ("np.log(y / x)", "np.log(x / y)", "upside down"),
        ("        chain.append(x)", "            chain.append(x)", "same state again"),
        ("chain.append(x)", "chain.append(y)", "not the proposal"),
        ("np.log(y / x)", "y / x", "Among logs"),
        ("rng.normal()", "0.8 * rng.normal()", "Check the proposal"),
        ("rng.normal()", "1.25 * rng.normal()", "Check the proposal"),
        ("np.log(rng.random())", "rng.logistic()", "Check the proposal"),
        ("[], 1.0", "[], 2.0", "Start the chain"),
    ],
}
HARMLESS = {
    "11.1": {
        "Every row of every high power is the same.": [
            "np.linalg.matrix_power(T, 1000000) -> np.linalg.matrix_power(T, 1000001)",
            "np.linalg.matrix_power(T, 1000000)[0] -> np.linalg.matrix_power(T, 1000000)[1]",
        ]
    },
    "11.3": {
        "Either divisor of the SD is accepted.": ["means.std(ddof=1) -> means.std(ddof=0)"],
        "NumPy reads any negative length as the one left over.": ["-1 -> -2"],
    },
    "11.4": {
        "Z is symmetric, so dividing proposes with the same law.": [
            "x * np.exp(rng.normal()) -> x / np.exp(rng.normal())"
        ],
        "A tie has probability zero.": [
            "np.log(rng.random()) < log_target(y) - log_target(x) + np.log(y / x) -> "
            "np.log(rng.random()) <= log_target(y) - log_target(x) + np.log(y / x)"
        ],
    },
}
