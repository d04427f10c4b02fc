import numpy as np


def bias_by_parts(s, mu, tau, sigma, epsilon):
    variance = tau**2 + sigma**2
    return (tau**2 / variance) * ((mu - s) / variance) * epsilon**2 / 3


def bias_by_precisions(s, mu, tau, sigma, epsilon):
    return (mu - s) / 3 * (epsilon / (tau + sigma**2 / tau)) ** 2


def mcse_by_the_design(summaries, s, sigma):
    design = np.column_stack([np.ones(len(summaries)), summaries - s])
    return sigma * np.linalg.inv(design.T @ design)[0, 0] ** 0.5


def mcse_by_moments(summaries, s, sigma):
    return sigma * (np.mean((summaries - s) ** 2) / summaries.var() / len(summaries)) ** 0.5


def flow_by_covariances(simulate, observed, centre, spread, n, rng):
    flows = rng.lognormal(centre, spread, n)
    x, y = np.log(simulate(flows, rng) / observed), np.log(flows)
    cov = np.cov(x.T, y)
    adjusted = y - x @ np.linalg.solve(cov[:-1, :-1], cov[-1, :-1])
    far = x.mean(axis=0) @ np.linalg.solve(cov[:-1, :-1], x.mean(axis=0))
    return adjusted.mean(), adjusted.std() * np.sqrt((1 + far) / n), adjusted.std()


def flow_in_a_window(simulate, observed, centre, spread, n, rng):
    y = rng.normal(centre, spread, n)
    x = np.log(simulate(np.exp(y), rng) / observed)
    near = np.argsort(np.sum((x / x.std(axis=0)) ** 2, axis=1))[: n // 2]
    design = np.column_stack([np.ones(len(near)), x[near]])
    weights = np.linalg.pinv(design)
    sd = np.std(y[near] - design @ (weights @ y[near]))
    return weights[0] @ y[near], sd * np.linalg.norm(weights[0]), sd


def titre_with_weights(simulate, observed, low, high, n, rng):
    pilot = np.linspace(low, high, 1000)
    near = pilot[abs(simulate(pilot, rng) - observed) <= 10]
    centre, width = near.mean(), 0.15
    theta = rng.normal(centre, width, n - 1000)
    theta = theta[(low < theta) & (theta < high)]
    kept = theta[simulate(theta, rng) == observed]
    w = np.exp(((kept - centre) / width) ** 2 / 2)
    w /= w.sum()
    mean = w @ kept
    return mean, np.linalg.norm(w * (kept - mean)), np.sqrt(w @ (kept - mean) ** 2)


def titre_in_three_stages(simulate, observed, low, high, n, rng):
    for share, tolerance in [(0.1, 25), (0.1, 10), (0.8, 0)]:
        theta = rng.uniform(low, high, int(share * n))
        kept = theta[abs(simulate(theta, rng) - observed) <= tolerance]
        low, high = kept.min(), kept.max()
    return kept.mean(), kept.std() / len(kept) ** 0.5, kept.std()


def titre_from_the_prior(simulate, observed, low, high, n, rng):
    theta = rng.uniform(low, high, n)
    kept = theta[abs(simulate(theta, rng) - observed) <= 0]
    return kept.mean(), kept.std() / len(kept) ** 0.5, kept.std()


def titre_by_regression(simulate, observed, low, high, n, rng):
    theta = rng.uniform(low, high, n)
    gaps = simulate(theta, rng) - observed
    theta, gaps = theta[abs(gaps) <= 5], gaps[abs(gaps) <= 5]
    kept = theta - np.polyfit(gaps, theta, 1)[0] * gaps
    return kept.mean(), kept.std() / len(kept) ** 0.5, kept.std()


def traps_without_a_fresh_survey(counts, nights, prior_mean, n, rng):
    surveys = rng.poisson(np.outer(rng.exponential(prior_mean, n), nights))
    hits = (surveys[surveys.sum(axis=1) == counts.sum()] == 0).sum(axis=1) >= sum(counts == 0)
    return hits.mean(), hits.std() / len(hits) ** 0.5


def traps_by_conjugacy(counts, nights, prior_mean, n, rng):
    theta = rng.gamma(counts.sum() + 1, 1 / (nights.sum() + 1 / prior_mean), (n // 10, 1))
    hits = (rng.poisson(theta * nights) == 0).sum(axis=1) >= (counts == 0).sum()
    return hits.mean(), hits.std() / len(hits) ** 0.5


def traps_with_several_repeats(counts, nights, prior_mean, n, rng):
    theta = prior_mean * rng.standard_exponential(n)
    kept = theta[rng.poisson(sum(nights) * theta) == sum(counts)]
    empty = rng.random((3, len(kept), len(nights))) < np.exp(-kept[:, None] * nights)
    shares = np.mean(empty.sum(axis=2) >= sum(counts == 0), axis=0)
    return shares.mean(), shares.std() / len(kept) ** 0.5


RIGHT = {
    "P6.1": [bias_by_parts, bias_by_precisions],
    "P6.2": [mcse_by_the_design, mcse_by_moments],
    "P6.3": [flow_by_covariances, flow_in_a_window],
    "P6.4": [titre_with_weights, titre_in_three_stages, titre_by_regression],
    "P6.5": [traps_by_conjugacy, traps_with_several_repeats],
}

WRONG = {
    "P6.1": [
        ("(s - mu)", "(mu - s)", "sign is wrong"),
        ("3 * ", "", "ε²/3"),
        (lambda s, mu, tau, sigma, e: e**2 * (mu - s) / (tau**2 + sigma**2) / 3, "slope of m"),
    ],
    "P6.2": [
        (" + (s - centre) ** 2 / squares", "", "error in the slope"),
        ("sigma * np.sqrt", "sigma**2 * ", "square root"),
        ("np.sqrt(1 /", "np.sqrt(1 + 1 /", "one new draw"),
    ],
    "P6.3": [
        ("np.linalg.inv(design.T @ design)[0, 0]", "1 / n", "share the errors"),
        ("log_flow - design @ coefficients", "log_flow", "prior SD"),
        ("    log_flow = ", "    n *= 2\n    log_flow = ", "budget"),
        (
            "np.log(simulate(np.exp(log_flow), rng)) - np.log(observed)",
            "simulate(np.exp(log_flow), rng) - observed",
            "exact value",
        ),
    ],
    "P6.4": [
        (titre_from_the_prior, "where a match is possible"),
        ("n - len(pilot)", "n", "budget"),
        ("near.min(), near.max()", "*np.quantile(near, [0.25, 0.75])", "cut off the tails"),
        (
            "simulate(theta, rng) == observed",
            "abs(simulate(theta, rng) - observed) < 7",
            "too wide.",
        ),
        ("sd / np.sqrt(len(kept))", "sd / np.sqrt(n)", "you report an MCSE"),
    ],
    "P6.5": [
        (">=", ">", "A tie counts"),
        (traps_without_a_fresh_survey, "fresh ones"),
        ("np.outer(kept, nights)", "np.outer(0 * kept + kept.mean(), nights)", "one value of θ"),
        ("np.outer(kept, nights)", "np.outer(theta[:200], nights)", "prior predictive"),
        ("np.sqrt(len(kept))", "np.sqrt(n)", "number kept"),
    ],
}

HARMLESS = {
    "P6.3": {
        "with 400 draws or more, the SD changes by under 1%": [
            "np.std(log_flow - design @ coefficients, ddof=design.shape[1]) -> "
            "np.std(log_flow - design @ coefficients, ddof=0)"
        ]
    },
    "P6.4": {
        "the pilot's size and tolerance are free choices": [
            "n // 5 -> n // 6",
            *(
                "np.abs(simulate(pilot, rng) - observed) <= 14 -> "
                f"np.abs(simulate(pilot, rng) - observed) {test}"
                for test in ("< 14", "<= 15")
            ),
        ],
        "over a hundred draws are kept": ["kept.std(ddof=1) -> kept.std(ddof=0)"],
    },
    "P6.5": {"over a hundred draws are kept": ["as_empty.std(ddof=1) -> as_empty.std(ddof=0)"]},
}
