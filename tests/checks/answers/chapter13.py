import math

import numpy as np
from scipy import stats


def needed_by_scipy(pilot, share):
    return math.ceil((stats.kurtosis(pilot, bias=False) + 2) / 4 / share**2)


def needed_by_scaling(pilot, share):
    squares = (pilot - pilot.mean()) ** 2
    return (squares.std(ddof=1) / squares.mean() / 2 / share) ** 2


def gap_by_indices(x, y, B, rng):
    medians = [np.median(v[rng.integers(len(v), size=(len(v), B))], axis=0) for v in (x, y)]
    return np.std(medians[0] - medians[1])


def gap_by_adding_variances(x, y, B, rng):
    return np.sqrt(sum(np.median(rng.choice(v, (B, len(v))), axis=1).var(ddof=1) for v in (x, y)))


def gap_by_scipy(x, y, B, rng):
    def gap(x, y, axis):
        return np.median(x, axis=axis) - np.median(y, axis=axis)

    return stats.bootstrap((x, y), gap, n_resamples=B, rng=rng).standard_error


def limit_by_sorting(x, level, B, rng):
    table = x[rng.integers(len(x), size=(B, len(x)))]
    t = np.sort((table.mean(axis=1) - x.mean()) / table.std(axis=1, ddof=1))
    return x.mean() - t[int((1 - level) * B)] * x.std(ddof=1)


def limit_by_counts(x, level, B, rng):
    n, d = len(x), x - x.mean()
    shares = rng.multinomial(n, np.full(n, 1 / n), B) / n
    t = shares @ d / np.sqrt(np.abs(shares @ d**2 - (shares @ d) ** 2))
    return x.mean() + np.quantile(-t, level, method="weibull") * x.std()


def ratio_by_doubling(sales, visitors, length, B, rng):
    n = len(sales)
    days = (rng.integers(n, size=(B, n // length + 1, 1)) + np.arange(length)).reshape(B, -1)[:, :n]
    return np.std(np.tile(sales, 2)[days].mean(axis=1) / np.tile(visitors, 2)[days].mean(axis=1))


def ratio_day_by_day(sales, visitors, length, B, rng):
    n, totals, both = len(sales), np.zeros((B, 2)), np.column_stack([sales, visitors])
    day = None
    for i in range(n):
        day = (day + 1) % n if i % length else rng.integers(n, size=B)
        totals += both[day]
    return np.std(totals[:, 0] / totals[:, 1], ddof=1)


RIGHT = {
    "13.1": [needed_by_scipy, needed_by_scaling],
    "13.2": [gap_by_indices, gap_by_adding_variances],
    "13.3": [limit_by_sorting, limit_by_counts],
    "13.4": [ratio_by_doubling, ratio_day_by_day],
}
WRONG = {
    "13.1": [
        ("(kurtosis - 1)", "2", "own kurtosis"),
        ("(kurtosis - 1)", "(stats.kurtosis(pilot) - 1)", "subtracts 3"),
        ("4 * share**2", "share**2", "has 4B"),
        ("share**2", "share", "Square the share"),
    ],
    "13.2": [
        ("ddof=1)", "ddof=1) / np.sqrt(B)", "Do not divide"),
        ("np.median", "np.mean", "Use medians"),
        ("len(y)", "len(x)", "its own size"),
        ("rng.choice(", "(lambda _, size: rng.choice(np.r_[x, y], size))(", "pool the groups"),
        ("    first =", "    B = 2000\n    first =", "exactly `B`"),
        ("first - second", "abs(first - second)", "Keep the sign"),
        ("np.std(first - second, ddof=1)", "first.std() + second.std()", "add their variances"),
        (
            "np.std(first - second, ddof=1)",
            "np.mean((first - second - np.median(x) + np.median(y)) ** 2) ** 0.5",
            "about the replicates' mean",
        ),
        (gap_by_scipy, "SciPy’s `bootstrap`"),
    ],
    "13.3": [
        ("- np.quantile(t, 1 - level)", "+ np.quantile(t, level)", "lower tail"),
        ("1 - level", "level", "lower limit"),
        ("1 - level", "(1 - level) / 2", "two-sided"),
        ("resamples.std(axis=1)", "x.std()", "basic limit"),
        ("x.std()", "x.std(ddof=1)", "same `ddof`"),
    ],
    "13.4": [
        ("    n = len(sales)", "    n, length = len(sales), 1", "single days"),
        ("visitors[places]", "visitors[rng.permutation(places)]", "same days"),
        ("rng.integers(n,", "rng.integers(n - length + 1,", "wrap round"),
        ("[:, :n] + np.arange(n)", " + np.arange(starts.shape[1] * length)", "Trim"),
        (
            "sales[places].sum(axis=1) / visitors[places].sum(axis=1)",
            "(sales / visitors)[places].mean(axis=1)",
            "daily ratios",
        ),
    ],
}
HARMLESS = {
    "13.2": {
        "independent medians have the same SD added or subtracted": [
            "first - second -> first + second"
        ],
        "with 100 resamples, the SE changes by 0.5%": [
            "np.std(first - second, ddof=1) -> np.std(first - second, ddof=0)"
        ],
    },
    "13.4": {
        "spare blocks are trimmed away": ["n / length -> n * length"],
        "a block read backwards from a uniform start has the same law": [
            "np.repeat(starts, length, axis=1)[:, :n] + np.arange(n) % length -> "
            "np.repeat(starts, length, axis=1)[:, :n] - np.arange(n) % length"
        ],
        "with 100 resamples, the SE changes by 0.5%": [
            "np.std(sales[places].sum(axis=1) / visitors[places].sum(axis=1), ddof=1) -> "
            "np.std(sales[places].sum(axis=1) / visitors[places].sum(axis=1), ddof=0)"
        ],
    },
}
