import numpy as np
import pandas as pd
from scipy import spatial, stats

import mcteach as mc


def average(kept):
    return kept.mean(), kept.std() / np.sqrt(len(kept))


def normal_from_whole_samples(observed, size, epsilon, n, rng):
    theta = 10 * rng.random(n) - 5
    means = (theta + rng.normal(size=(size, n))).mean(axis=0)
    kept = theta[(observed - epsilon < means) & (means < observed + epsilon)]
    return average(kept), kept.std()


def normal_by_loop(observed, size, epsilon, n, rng):
    pairs = zip(rng.uniform(-5, 5, n), rng.normal(0, size**-0.5, n), strict=True)
    kept = [theta for theta, noise in pairs if abs(theta + noise - observed) < epsilon]
    return np.mean(kept), np.sqrt(np.var(kept) / len(kept)), np.std(kept, ddof=1)


def accidents_day_by_day(counts, n, rng):
    theta = -2 * np.log(rng.random(n))
    return average(theta[rng.poisson(theta, (len(counts), n)).sum(axis=0) == sum(counts)])


def accidents_by_waiting_times(counts, n, rng):
    theta = rng.gamma(1, 2, n)
    last, exposure = rng.gamma(sum(counts), 1, n), theta * len(counts)
    return average(theta[(last < exposure) & (last + rng.exponential(size=n) > exposure)])


def nearest_by_scipy(summaries, observed, k):
    scale = stats.median_abs_deviation(summaries, scale="normal")
    return np.argpartition(
        spatial.distance.cdist(summaries, [observed], "seuclidean", V=scale**2)[:, 0], k
    )[:k]


def nearest_by_sorting(summaries, observed, k):
    mad = [np.median(abs(column - np.median(column))) for column in summaries.T]
    return sorted(
        range(len(summaries)), key=lambda i: np.linalg.norm((summaries[i] - observed) / mad)
    )[:k]


def fair_by_halves(heads, tosses, n, rng):
    fair = np.sum(rng.binomial(tosses, 0.5, n // 2) == heads)
    other = np.sum(rng.binomial(tosses, rng.random(n // 2)) == heads)
    return fair / (fair + other), np.sqrt(fair * other / (fair + other) ** 3)


def fair_toss_by_toss(heads, tosses, n, rng):
    model = rng.integers(2, size=n)
    chance = 0.5 * model + (1 - model) * rng.random(n)
    return average(model[(rng.random((tosses, n)) < chance).sum(axis=0) == heads])


def nearest_by_pandas(summaries, observed, k):
    table = pd.DataFrame(summaries)
    scaled = (table - observed) / (table - table.median()).abs().median()
    return (scaled**2).sum(axis=1).nsmallest(k, keep="last").index


def accidents_by_formula(counts, n, rng):
    total, days = counts.sum(), len(counts)
    mcse = np.sqrt((total + 1) / n / stats.geom.pmf(total + 1, 1 / (1 + 2 * days))) / (days + 0.5)
    return rng.normal((total + 1) / (days + 0.5), mcse), mcse


def fair_by_the_package(heads, tosses, n, rng):
    fair = rng.random(n) < 0.5
    return mc.proportion(fair[rng.binomial(tosses, np.where(fair, 0.5, rng.random(n))) == heads])


RIGHT = {
    "6.1": [normal_from_whole_samples, normal_by_loop],
    "6.3": [accidents_day_by_day, accidents_by_waiting_times],
    "6.4": [nearest_by_scipy, nearest_by_sorting, nearest_by_pandas],
    "6.5": [fair_by_halves, fair_toss_by_toss],
}
WRONG = {
    "6.1": [
        ("np.abs(summary - observed)", "summary - observed", "open on one side"),
        ("kept = theta[", "kept = summary[", "window alone"),
        ("<= epsilon", "<= epsilon / 2", "half as wide"),
        ("1 / np.sqrt(size)", "1 / size", "not 1/size"),
        ("1 / np.sqrt(size)", "1", "one observation"),
        ("np.sqrt(len(kept))", "np.sqrt(n)", "Only the kept draws"),
        ("sd / np.sqrt(len(kept))", "sd", "That is the posterior SD"),
        ("uniform(-5, 5, n)", "uniform(-6, 6, n)", "posterior mean"),
        ("sd / np.sqrt(len(kept))", "0.8 * sd / np.sqrt(len(kept))", "times what it should be"),
    ],
    "6.3": [
        (accidents_by_formula, "the exercise is to simulate"),
        ("totals == counts.sum()", "abs(totals - counts.sum()) <= 1", "the counts"),
        ("rng.exponential(2, n)", "rng.exponential(0.5, n)", "prior has mean 1/2"),
        ("theta * len(counts)", "theta", "simulate one day"),
        ("np.sqrt(len(kept))", "np.sqrt(n)", "Only the kept draws"),
    ],
    "6.4": [
        ("np.median(summaries, axis=0)", "summaries.mean(axis=0)", "not about its mean"),
        (
            "np.argsort(distance)[:k]",
            "np.flatnonzero(distance <= np.sort(distance)[k - 1])",
            "shape",
        ),
        (" / mad", "", "not scaled"),
        (" / mad", " / summaries.std(axis=0)", "scale by the SD"),
        ("(summaries - observed) / mad", "summaries / mad - observed", "Scale `observed`"),
        ("np.median(np.abs(", "np.mean(np.abs(", "The MAD is their median"),
        ("summaries - observed", "summaries - centre", "Measure from `observed`"),
        ("[:k]", "[-k:]", "smallest distances"),
    ],
    "6.5": [
        (fair_by_the_package, "mc.proportion"),
        ("np.sqrt(len(kept))", "np.sqrt(kept.sum())", "all the matches"),
        ("0.5, rng.random(n))", "0.5, rng.random())", "heads in"),
        ("kept = fair[", "kept = ~fair[", "other model"),
        (
            "fair[rng.binomial(tosses, chance) == heads]",
            "fair & (rng.binomial(tosses, chance) == heads)",
            "number of matches",
        ),
        ("np.sqrt(len(kept))", "np.sqrt(n)", "Only the kept draws"),
    ],
}
DIVISOR = {"Either divisor is accepted for a variance.": ["kept.std(ddof=1) -> kept.std(ddof=0)"]}
HARMLESS = {
    "6.1": DIVISOR
    | {
        "A tie has probability zero.": [
            "np.abs(summary - observed) <= epsilon -> np.abs(summary - observed) < epsilon"
        ]
    },
    "6.3": DIVISOR,
    "6.4": {
        "The distances keep their order.": [
            "np.sqrt(np.sum(scaled ** 2, axis=1)) -> np.sum(scaled ** 2, axis=1)",
            "np.sum(scaled ** 2, axis=1) -> np.mean(scaled ** 2, axis=1)",
        ]
    },
    "6.5": DIVISOR
    | {
        "The chance is still a half.": [
            "rng.random(n) < 0.5 -> rng.random(n) <= 0.5",
            "rng.random(n) < 0.5 -> rng.random(n) > 0.5",
        ]
    },
}
