from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import special, stats


def order_by_cdf(x, k):
    n, x = len(x), sorted(x)
    below = 1 - stats.binom.cdf(k - 1, n, np.arange(1, n + 1) / n)
    return np.sqrt(np.cov(x, aweights=np.diff(below, prepend=0).clip(0), ddof=0))


def order_by_distinct_values(x, k):
    values, counts = np.unique(x, return_counts=True)
    w = np.diff(stats.beta.cdf(np.r_[0, counts.cumsum()] / len(x), k, len(x) - k + 1))
    return np.sqrt(w @ values**2 - (w @ values) ** 2)


def ratio_by_sum(rho, length):
    total = 1 + 2 * sum((1 - h / length) * rho**h for h in range(1, length))
    return (total * (1 - rho) / (1 + rho)) ** 0.5


def ratio_by_innovations(rho, length):
    variance = (length * (1 - rho**2) - 2 * rho + 2 * rho ** (length + 1)) / (1 - rho) ** 2
    return np.sqrt(variance / length * (1 - rho) / (1 + rho))


def survey_by_counts(waits, clinic, B, rng):
    member = clinic == np.unique(clinic)[:, None]
    k = len(member)
    times = rng.multinomial(k, np.full(k, 1 / k), B)
    return np.std(times @ (member @ waits) / (times @ member.sum(axis=1)))


def survey_by_pandas(waits, clinic, B, rng):
    groups = pd.Series(waits).groupby(clinic)
    table = rng.choice(np.column_stack([groups.sum(), groups.size()]), (B, groups.ngroups))
    return np.std(np.divide(*table.sum(axis=1).T), ddof=1)


def survey_in_two_stages(waits, clinic, B, rng):
    groups = [waits[clinic == code] for code in np.unique(clinic)]
    k = len(groups)
    totals = np.array([rng.choice(g, (B, k, len(g))).sum(axis=2) for g in groups])
    picks = rng.integers(k, size=(B, k))
    sizes = np.array([len(g) for g in groups])[picks]
    return np.std(np.take_along_axis(totals, picks[None], 0)[0].sum(axis=1) / sizes.sum(axis=1))


def bias_by_divergence(counts, B, rng):
    n = counts.sum()
    terms = -special.rel_entr(rng.multinomial(n, counts / n, B) / n, counts / n).sum(axis=1)
    return terms.mean(), terms.std() / np.sqrt(B)


def bias_by_regression(counts, B, rng):
    n = counts.sum()
    p = counts[counts > 0] / n
    shares = rng.multinomial(n, p, B) / n
    errors = special.entr(shares).sum(axis=1) - special.entr(p).sum()
    design = np.column_stack([np.ones(B), (shares - p)[:, 1:]])
    fit = np.linalg.lstsq(design, errors)[0]
    return fit[0], np.std(errors - design @ fit, ddof=len(p)) / np.sqrt(B)


def dust_from_the_fit(x, p, level, B, rng):
    m, s, z = np.log(x).mean(), np.log(x).std(ddof=1), special.ndtri(p)
    table = rng.normal(m, s, (B, len(x)))
    sds = table.std(axis=1, ddof=1)
    t = (table.mean(axis=1) + z * sds - (m + z * s)) / sds
    return np.exp(m + z * s - np.quantile(t, 1 - level) * s)


def dust_from_summaries(x, p, level, B, rng):
    n = len(x)
    k = rng.normal(special.ndtri(p), n**-0.5, B) / np.sqrt(rng.chisquare(n - 1, B) / (n - 1))
    return np.exp(np.log(x).mean() + np.sort(k)[int(level * B)] * np.log(x).std(ddof=1))


def dust_by_percentile(x, p, level, B, rng):
    table = rng.normal(np.log(x).mean(), np.log(x).std(ddof=1), (B, len(x)))
    logs = table.mean(axis=1) + special.ndtri(p) * table.std(axis=1, ddof=1)
    return np.exp(np.quantile(logs, level))


def bca_by_ranks(x, statistic, replicates, level):
    z0 = stats.norm.ppf(stats.percentileofscore(replicates, statistic(x), kind="mean") / 100)
    left_out = [statistic(np.r_[x[:i], x[i + 1 :]]) for i in range(len(x))]
    a = -stats.skew(left_out) / (6 * np.sqrt(len(x)))
    levels = [stats.norm.cdf(z0 + 1 / (1 / (z0 + z) - a)) for z in stats.norm.interval(level)]
    return [np.sort(replicates)[int(p * len(replicates))] for p in levels]


def bca_with_near_ties(x, statistic, replicates, level):
    n, estimate = len(x), statistic(x)
    z0 = special.ndtri(
        np.where(np.isclose(replicates, estimate), 0.5, replicates < estimate).mean()
    )
    pseudo = np.array([n * estimate - (n - 1) * statistic(x[np.arange(n) != i]) for i in range(n)])
    d = pseudo - pseudo.mean()
    z = z0 + np.array([-1, 1]) * special.ndtri(0.5 + level / 2)
    levels = special.ndtr(z0 + z / (1 - z * (d**3).sum() / 6 / (d @ d) ** 1.5))
    return np.percentile(replicates, 100 * levels, method="weibull")


def bca_by_scipy(x, statistic, replicates, level):
    given = SimpleNamespace(bootstrap_distribution=replicates)
    return stats.bootstrap(
        (x,), statistic, confidence_level=level, n_resamples=0, bootstrap_result=given
    ).confidence_interval


TIES = " + np.mean(replicates == estimate) / 2"
RIGHT = {
    "P13.1": [order_by_cdf, order_by_distinct_values],
    "P13.2": [ratio_by_sum, ratio_by_innovations],
    "P13.3": [survey_by_counts, survey_by_pandas],
    "P13.4": [bias_by_divergence, bias_by_regression],
    "P13.5": [dust_from_the_fit, dust_from_summaries],
    "P13.6": [bca_by_ranks, bca_with_near_ties],
}
WRONG = {
    "P13.1": [
        ("k - 1", "k", "at least k picks"),
        ("np.sort(x)", "x", "Sort the data"),
        ("x - chances @ x", "x - x[k - 1]", "about the mean"),
        ("np.sqrt(", "(", "square root"),
    ],
    "P13.2": [
        ("np.sqrt(", "(", "ratio of the variances"),
        ("np.sqrt(", "1 / np.sqrt(", "upside down"),
        ("np.sqrt(", "np.sqrt((1 + rho) / (1 - rho)) * np.sqrt(", "true SE"),
        ("    return", "    rho = abs(rho)\n    return", "ρ = -0.6"),
    ],
    "P13.3": [
        ("np.unique(clinic,", "np.unique(np.arange(len(waits)),", "one by one"),
        ("sizes[picks].sum(axis=1)", "len(waits)", "its own number"),
        ("    picks =", "    totals, sizes = totals / sizes, sizes**0\n    picks =", "equally"),
        (
            "    return",
            "    picks = np.sort(picks)\n"
            "    picks[np.diff(picks, prepend=-1) == 0] = -1\n"
            "    totals, sizes = np.r_[totals, 0], np.r_[sizes, 0]\n"
            "    return",
            "count twice",
        ),
        (survey_in_two_stages, "within clinics"),
    ],
    "P13.4": [
        (" + (shares - p) @ np.log(p)", "", "linear in the resampled shares"),
        ("return terms.mean()", "return -terms.mean()", "sign is wrong"),
        (" - special.entr(p).sum()", "", "Subtract H"),
        ("terms.std(", "errors.std(", "you report an MCSE"),
    ],
    "P13.5": [
        ("needed, level", "needed, 1 - level", "lower limit"),
        ("needed, level", "needed, (1 + level) / 2", "two-sided"),
        ("z.std(axis=1)", "np.sqrt(1 - 1 / len(x))", "error in m"),
        ("logs.std()", "logs.std(ddof=1)", "same `ddof`"),
        ("rng.normal(size=", "rng.choice(stats.zscore(np.log(x)), size=", "7 readings"),
        (dust_by_percentile, "percentile limit"),
        ("return np.exp(", "return (", "logarithm"),
        (
            "(special.ndtri(p) - z.mean(axis=1)) / z.std(axis=1)",
            "z.mean(axis=1) + special.ndtri(p) * z.std(axis=1)",
            "too wide to be Monte Carlo error",
        ),
    ],
    "P13.6": [
        (TIES, "", "none of these ties"),
        ("== estimate) / 2", "== estimate)", "all of these ties"),
        (TIES, " / np.mean(replicates != estimate)", "leave these ties out"),
        ("left_out.mean() - left_out", "left_out - left_out.mean()", "acceleration has the wrong"),
        ("left_out.mean() - left_out", "estimate - left_out", "their own mean"),
        ("left_out.mean() - left_out", "x - x.mean()", "use the jackknife"),
        ("np.delete(x, i)", "x[x != x[i]]", "one observation"),
        ("6 * np.sum", "np.sum", "6 in its denominator"),
        ("    z = z0", "    a *= len(x) ** 0.5\n    z = z0", "sums, not means"),
        ("estimate = statistic(x)", "estimate = replicates.mean()", "with `statistic(x)`"),
        ("np.quantile", "np.percentile", "out of 100"),
        ("np.quantile(replicates, ", "(", "the two levels"),
        ("a * z", "0", "acceleration is 0"),
        ("replicates < estimate", "replicates > estimate", "z₀ has the wrong sign"),
        ("z0 = special.ndtri(", "z0 = (", "not z₀ itself"),
        ("z0 = special", "z0 = 0 * special", "no bias correction"),
        ("    z = z0", "    z0 = a = 0\n    z = z0", "percentile interval"),
        ("ndtr(z0 + z", "ndtr(z", "outside the fraction"),
        ("(1 - level) / 2, (1 + level) / 2", "1 - level, level", "Each tail"),
        ("(1 - level) / 2, (1 + level) / 2", "0.025, 0.975", "use `level`"),
        (bca_by_scipy, "SciPy’s `bootstrap`"),
    ],
}
HARMLESS = {
    "P13.3": {
        "with 100 resamples, the SE changes by 0.5%": [
            "np.std(totals[picks].sum(axis=1) / sizes[picks].sum(axis=1), ddof=1) -> "
            "np.std(totals[picks].sum(axis=1) / sizes[picks].sum(axis=1), ddof=0)"
        ]
    },
    "P13.4": {
        "with 200 resamples, the MCSE changes by 0.25%": ["terms.std(ddof=1) -> terms.std(ddof=0)"]
    },
    "P13.5": {
        "a normal sample's mean is symmetric about 0, and independent of its SD": [
            "special.ndtri(p) - z.mean(axis=1) -> special.ndtri(p) + z.mean(axis=1)"
        ]
    },
}
