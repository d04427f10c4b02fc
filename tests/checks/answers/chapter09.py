import numpy as np
from scipy import special, stats

import mcteach as mc


def misses_by_counting(analysis, truth, runs, rng):
    low = high = 0
    for _ in range(runs):
        estimate, mcse = analysis(rng)
        low, high = low + (truth - estimate > 1.96 * mcse), high + (estimate - truth > 1.96 * mcse)
    return low / runs, high / runs


def misses_by_z_scores(analysis, truth, runs, rng):
    results = np.array([analysis(child) for child in rng.spawn(runs)])
    z = (results[:, 0] - truth) / results[:, 1]
    return [np.mean(z < -1.96), np.mean(z > 1.96)]


def payoff_by_strata(h, n, rng):
    values = h(special.ndtri((np.arange(50) + rng.random((n // 50, 50))) / 50))
    return values.mean(), np.sqrt(values.var(axis=0, ddof=1).mean() / n)


def payoff_by_weights(h, n, rng):
    z = rng.normal(1.8, 1, n)
    return mc.mean(2 * (z > 0) * h(z) * np.exp(1.8**2 / 2 - 1.8 * z))


def alarms_at_once(test, baseline, treated, runs, rng):
    scores = baseline + rng.standard_normal((runs, len(baseline)))
    return mc.proportion([test(score, treated, rng) < 0.05 for score in scores])


def alarms_by_counting(test, baseline, treated, runs, rng):
    count = sum(
        test(baseline + rng.normal(size=baseline.shape), treated, rng) <= 0.05 for _ in range(runs)
    )
    return count / runs, np.sqrt(count * (runs - count) / runs**3)


def strata_by_sorting(score, treated, hospital, n, rng):
    base = np.argsort(hospital)
    sums = score[np.argsort(hospital + rng.random((n, len(score))))] @ treated[base]
    p = (1 + np.sum(sums > score @ treated - 1e-8)) / (n + 1)
    return p, np.sqrt(p * (1 - p) / n)


def strata_by_labels(score, treated, hospital, n, rng):
    sums = sum(
        rng.permuted(np.tile(treated[hospital == h], (n, 1)), axis=1) @ score[hospital == h]
        for h in set(hospital)
    )
    return mc.proportion(np.r_[True, sums >= score[treated].sum() - 1e-8])


def bank_from_a_t_proposal(k, n, rng):
    centre = -3.7 - special.logit(k / 50)
    z = centre + 0.5 * rng.standard_t(4, n)
    weights = stats.norm.pdf(z) / stats.t.pdf(z, 4, centre, 0.5)
    return mc.mean(special.betainc(k, 51 - k, special.expit(-4 - z)) * weights)


def bank_by_conditioning_on_the_loans(k, n, rng):
    return mc.mean(special.ndtr(-4 - special.logit(rng.beta(k, 51 - k, n))))


RIGHT = {
    "9.1": [misses_by_counting, misses_by_z_scores],
    "9.2": [
        lambda gamma: stats.t(3, scale=1.2 * gamma),
        lambda gamma: stats.t(df=0.5, scale=gamma / 2),
    ],
    "9.4": [payoff_by_strata, payoff_by_weights],
    "9.5": [alarms_at_once, alarms_by_counting],
    "9.6": [strata_by_sorting, strata_by_labels],
    "9.7": [bank_from_a_t_proposal, bank_by_conditioning_on_the_loans],
}
WRONG = {
    "9.1": [
        ("return too_low, too_high", "return too_high, too_low", "swapped"),
        ("1.96 * ", "", "not one"),
        ("1.96 * mcses", "1.96 * mcses.mean()", "its own MCSE"),
        ("estimates + 1.96", "estimates - 1.96", "wrong end"),
        ("[analysis(rng) for _ in range(runs)]", "[analysis(rng)] * runs", "afresh"),
    ],
    "9.2": [
        ("stats.cauchy(0, gamma)", "stats.cauchy(0, 20 * gamma)", "too wide"),
        ("stats.cauchy(0, gamma)", "stats.cauchy(gamma)", "centre it on 0"),
        ("stats.cauchy(0, gamma)", "stats.t(10, 0, gamma)", "under 6 degrees"),
        ("stats.cauchy(0, gamma)", "stats.uniform(-1000, 2000)", "biased"),
        ("stats.cauchy(0, gamma)", "stats.norm(0, 2 * gamma)", "still infinite"),
        ("stats.cauchy(0, gamma)", "stats.laplace(0, gamma)", "still infinite"),
        ("stats.cauchy(0, gamma)", "stats.t(8, 0, gamma)", "still infinite"),
        ("stats.cauchy(0, gamma)", "stats.pareto(2, scale=gamma)", "two tails"),
        ("stats.cauchy(0, gamma)", "stats.t(3)", "let the scale follow"),
        ("return proposal", "return proposal.rvs(1000)", "proposal itself"),
    ],
    "9.4": [
        ("z**2 - 1", "z", "control that is even"),
        ("z**2 - 1", "z**2", "mean 1, not 0"),
        ("terms.std", "values.std", "crude MCSE"),
        ("np.cov(values,", "np.cov(h(z),", "Call it once"),
    ],
    "9.5": [
        ("rng.normal(baseline, 1)", "rng.normal(size=len(baseline))", "lost the hospitals"),
        ("<= 0.05", "> 0.05", "Small p-values"),
        (" <= 0.05", "", "mean p-value"),
        ("rng.normal(baseline, 1)", "baseline + rng.normal()", "share one draw"),
        ("rng.normal(baseline, 1)", "rng.normal(baseline, 1.2)", "standard normal noise"),
    ],
    "9.6": [
        ("hospital == label", "hospital >= 0", "across hospitals"),
        ("np.unique(hospital)", "range(3)", "need not be 0, 1 and 2"),
        ("np.unique(hospital)", "np.unique(hospital)[:3]", "left unshuffled"),
        ("np.unique(hospital)", "range(1, hospital.max() + 1)", "left unshuffled"),
        ("null >= observed", "abs(null) >= abs(observed)", "one-sided"),
        (">= observed - 1e-9", "> observed + 1e-9", "Ties count"),
        (">= observed - 1e-9", "<= observed + 1e-9", "lower tail"),
        (" + 1) / (n + 1)", ") / n", "That is b/n"),
    ],
    "9.7": [
        ("k - 1", "k", "more than k"),
        ("terms.std", "0.75 * terms.std", "report an MCSE"),
        (" * np.exp(centre**2 / 2 - centre * z)", "", "weight by p/q"),
        ("    z = rng", "    centre = 0\n    z = rng", "Move the proposal"),
    ],
}
DDOF = "With hundreds of values, the MCSE or the coefficient changes by well under 1%."
HARMLESS = {
    "9.1": {
        "An interval ends exactly on the truth with probability 0.": [
            "estimates + 1.96 * mcses < truth -> estimates + 1.96 * mcses <= truth",
            "estimates - 1.96 * mcses > truth -> estimates - 1.96 * mcses >= truth",
        ]
    },
    "9.2": {
        "Slightly off centre, it still meets every condition.": [
            "stats.cauchy(0, gamma) -> stats.cauchy(1, gamma)"
        ]
    },
    "9.4": {
        DDOF: [
            "control.var(ddof=1) -> control.var(ddof=0)",
            "terms.std(ddof=2) -> terms.std(ddof=0)",
        ],
        "A coefficient √2 too large still cuts the variance over threefold, with a right MCSE.": [
            "control.var(ddof=1) -> control.std(ddof=1)"
        ],
    },
    "9.5": {
        DDOF: ["np.std(rejects, ddof=1) -> np.std(rejects, ddof=0)"],
        "Released notebooks allow either, and with 999 shuffles a size changes by about 0.001.": [
            "test(rng.normal(baseline, 1), treated, rng) <= 0.05 -> "
            "test(rng.normal(baseline, 1), treated, rng) < 0.05"
        ],
    },
    "9.6": {
        "With the tolerance subtracted, > counts ties just as >= does.": [
            "null >= observed - 1e-09 -> null > observed - 1e-09"
        ]
    },
    "9.7": {
        DDOF: ["terms.std(ddof=1) -> terms.std(ddof=0)"],
        "Another grid finds nearly the same centre, and the weights allow for any centre.": [
            "-8 -> -9",
            "np.linspace(-8, 0, 81) -> np.linspace(-8, 1, 81)",
            "np.linspace(-8, 0, 81) -> np.linspace(-8, 0, 82)",
        ],
    },
}
