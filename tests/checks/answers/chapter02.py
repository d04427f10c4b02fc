import numpy as np
from scipy import optimize, stats

import mcteach as mc


def tails_by_inversion(gamma, n, rng):
    p = np.count_nonzero(rng.standard_normal(n) >= gamma) / n
    u = 1 - rng.random(n)
    w = np.exp(-((gamma - np.log(u)) ** 2) / 2) / np.sqrt(2 * np.pi) / u
    return (p, np.sqrt(p * (1 - p) / n)), (w.mean(), w.std() / n**0.5)


def tails_by_scipy(gamma, n, rng):
    x = stats.expon.rvs(gamma, size=n, random_state=rng)
    w = stats.norm.pdf(x) / stats.expon.pdf(x, gamma)
    hits = 1.0 * (stats.norm.rvs(size=n, random_state=rng) > gamma)
    return hits.mean(), hits.std() / n**0.5, w.mean(), w.std() / n**0.5


def shift_by_optimiser(gamma):
    return optimize.minimize_scalar(lambda d: d * d + stats.norm.logsf(gamma + d)).x


def shift_by_coarse_grid(gamma):
    return min(gamma + np.arange(0, 1, 0.02), key=lambda d: d * d + stats.norm.logcdf(-gamma - d))


def posterior_by_ratio(log_target, proposal, n, rng):
    x = proposal.rvs(n, random_state=rng)
    w = np.exp(log_target(x) - np.max(log_target(x))) / proposal.pdf(x)
    estimate = np.average(x, weights=w)
    return estimate, np.std(w * (x - estimate), ddof=1) / w.mean() / np.sqrt(n)


def posterior_by_jackknife(log_target, proposal, n, rng):
    x = proposal.rvs(size=n, random_state=rng)
    log_w = log_target(x) - proposal.logpdf(x)
    w = np.exp(log_w - np.logaddexp.reduce(log_w))
    return w @ x, np.sqrt((n - 1) * np.var((w @ x - w * x) / (1 - w)))


def posterior_with_a_trial_point(log_target, proposal, n, rng):
    x = proposal.ppf(rng.random(n))
    w = np.exp(log_target(x) - log_target(proposal.median())) / proposal.pdf(x)
    estimate = w @ x / w.sum()
    return estimate, np.linalg.norm(w * (x - estimate)) / w.sum()


def late_by_totals(d, deadline, n, rng):
    total = rng.gamma(d, deadline / d, n)
    w = stats.gamma.pdf(total, d) / stats.gamma.pdf(total, d, scale=deadline / d)
    terms = w * (total > deadline)
    return mc.Estimate(terms.mean(), terms.std() / n**0.5, n)


def late_by_products(d, deadline, n, rng):
    total, w, m = np.zeros(n), np.ones(n), deadline / d
    for _ in range(d):
        x = m * rng.standard_exponential(n)
        total, w = total + x, w * m * np.exp(x / m - x)
    terms = np.where(total > deadline, w, 0)
    return terms.mean(), terms.std() / np.sqrt(n)


RIGHT = {
    "2.1": [tails_by_inversion, tails_by_scipy],
    "2.2": [shift_by_optimiser, shift_by_coarse_grid],
    "2.3": [posterior_by_ratio, posterior_by_jackknife, posterior_with_a_trial_point],
    "2.4": [late_by_totals, late_by_products],
}
WRONG = {
    "2.1": [
        ("+ (x - gamma)", "+ x", "not exp(−x)"),
        (" + (x - gamma)", "", "p(x) alone"),
        ("stats.norm.logpdf(x)", "-(x**2) / 2", "its constant"),
        ("+ (x - gamma)", "- (x - gamma)", "multiply by q"),
        (
            "log_w = stats.norm.logpdf(x) + (x - gamma)",
            "x = gamma + z; log_w = np.where(z > 0, gamma**2 / 2 - gamma * x, -np.inf)",
            "γ + Exp(1)",
        ),
        ("hits.std(ddof=1) / np.sqrt(n)", "np.sqrt(crude / n)", "the crude estimate"),
        ("hits.mean()", "mc.proportion(hits).value", "mc.proportion"),
        ("z > gamma", "np.abs(z) > gamma", "both tails"),
        ("np.exp(log_w).std(ddof=1) / np.sqrt(n)", "np.exp(log_w).std()", "√n too large"),
    ],
    "2.2": [
        ("return delta", "return gamma", "slightly larger shift"),
        ("stats.norm.logsf(gamma + shifts)", "np.log(stats.norm.sf(gamma + shifts))", "underflow"),
        ("shifts[np.argmin(log_second_moment)]", "np.argmin(log_second_moment)", "an index"),
        ("0.001", "0.05", "finer grid"),
        ("return delta", "return gamma + 1 / (2 * gamma)", "For γ = "),
        ("gamma + shifts", "gamma - shifts", "P(Z > γ + δ)"),
    ],
    "2.3": [
        (" - proposal.logpdf(theta)", "", "divide by q"),
        ("np.sum(w * theta)", "rng.choice(theta, n, p=w).mean()", "For your draws"),
        ("np.sum((w * (theta - estimate)) ** 2)", "w @ (theta - estimate) ** 2 * (w @ w)", "√ESS"),
        ("special.softmax(log_w)", "np.exp(log_w) / np.exp(log_w).sum()", "subtract the largest"),
        ("special.softmax(log_w)", "np.exp(log_w) / n", "sum of the weights"),
        ("estimate = np.sum(w * theta)", "estimate = np.mean(w * theta)", "a sum, not a mean"),
        ("(theta - estimate)) ** 2))", "(theta - estimate)) ** 2) / n)", "√n too small"),
        ("np.sum((w * (theta - estimate)) ** 2)", "w @ (theta - estimate) ** 2 / n", "how uneven"),
        ("np.sqrt(np.sum((w * (theta - estimate)) ** 2))", "stats.sem(n * w * theta)", "plain"),
        ("(w * (theta - estimate))", "(w * theta)", "Subtract the estimate"),
    ],
    "2.4": [
        (" * np.exp(log_w)", "", "weight the hits"),
        (" + np.log(m)", "", "factor 1/mean for each"),
        (" + np.log(m), axis=1)", ", axis=1) + np.log(m)", "once for each"),
        ("np.sum(-x + x / m + np.log(m), axis=1)", "-x + x / m + np.log(m)", "ValueError"),
        ("np.exp(log_w)", "np.mean(m * np.exp(x / m - x), axis=1)", "not their mean"),
        ("m = deadline / d", "m = deadline // d", "Stretch every task"),
        ("    m = deadline / d", "    m, n = deadline / d, 2 * n", "asks for n projects"),
        ("m = deadline / d", "m = (deadline + 1) / d", "every weight is 1"),
        ("m = deadline / d", "m = 1", "Stretch every task"),
    ],
}
TIES = "a continuous draw never equals the threshold"
DDOF = "with 50 draws or more, the MCSE changes by about 1% at most"
HARMLESS = {
    "2.1": {
        TIES: ["z > gamma -> z >= gamma"],
        DDOF: [
            "hits.std(ddof=1) -> hits.std(ddof=0)",
            "np.exp(log_w).std(ddof=1) -> np.exp(log_w).std(ddof=0)",
        ],
    },
    "2.2": {
        "a wider or finer grid is as good": [
            "gamma + 2 -> gamma + 3",
            "np.arange(0, gamma + 2, 0.001) -> np.arange(0, gamma + 2, 0.0005)",
        ]
    },
    "2.4": {
        TIES: ["x.sum(axis=1) > deadline -> x.sum(axis=1) >= deadline"],
        DDOF: ["terms.std(ddof=1) -> terms.std(ddof=0)"],
    },
}
