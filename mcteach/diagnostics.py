"""Can the error bar of an average be trusted? Judge the terms that are averaged."""

import math
from typing import NamedTuple

import numpy as np

from mcteach._summary import KEPT, Summary
from mcteach.pareto import SHORTEST_TAIL, fit_pareto, tail_length

ROUNDING = 1e-13


class Verdict(NamedTuple):
    """The Pareto k of the terms, and the reasons to distrust their average."""

    k: float
    warnings: tuple[str, ...]


def judge(terms: Summary, what: str = "values", advice: str = "Use more draws.") -> Verdict:
    """Look for signs that mean ± 1.96 MCSE covers the truth less often than it should."""
    if terms.n < 30:
        return Verdict(math.nan, (f"Too few draws (n = {terms.n}) to trust the error bar.",))
    if terms.spread == 0 and terms.mean == 0:
        return Verdict(math.nan, (f"No hits: all the {what} are zero. {advice}",))
    if terms.spread <= ROUNDING * abs(terms.mean):
        return Verdict(-math.inf, ())
    m = min(tail_length(terms.n), KEPT - 1)
    ends = np.concatenate([terms.smallest[: m + 1], terms.largest[-m - 1 :]])
    z = np.sort(np.abs(ends - terms.mean))[-m - 1 :] / terms.spread
    excess = z[z > z[0] * (1 + 1e-9)] - z[0]
    k = fit_pareto(excess)[0] if len(excess) >= SHORTEST_TAIL else -math.inf
    carriers = terms.n**2 / np.sum(z**4)
    if k > 0.5 and carriers < 100:
        return Verdict(k, (f"The {what} have a heavy tail (Pareto k = {k:.1f}). {advice}",))
    if carriers < 8 and np.sum(z[-8:] ** 2) > 0.9 * terms.n:
        return Verdict(k, (f"A few {what} carry the sum. {advice}",))
    return Verdict(k, ())
