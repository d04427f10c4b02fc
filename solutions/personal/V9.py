"""Worked answers to V9: the flaw, the audit that shows it, and a repair."""

from math import exp
from textwrap import dedent, indent


def _code(body: str, imports: str = "") -> str:
    """`body` makes `terms`, n independent values whose mean is the estimate."""
    return (
        f"import numpy as np\n{imports}\n\ndef answer(n, rng):\n"
        f"{indent(dedent(body).strip(), '    ')}\n"
        "    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)\n"
    )


def shafts(sd: int, reach: float, offset: int) -> tuple[str, str]:
    over = round(sd * reach)
    under = over + offset
    working = (
        f"**The flaw** is missing support. The proposal never goes below {over}, so the shafts "
        f"under −{under} are never counted. The weights and the scatter look healthy, because the "
        "code is a good estimator of the upper tail alone.\n\n"
        f"**The audit** needs a known answer: Φ(−{over}/{sd}) + Φ(−{under}/{sd}). The runs centre "
        "far below it, whatever n is.\n\n"
        "**A repair** tosses a coin for the side, and goes an exponential distance beyond that "
        "limit. The two parts do not overlap, so the proposal's density is half the exponential's."
    )
    body = f"""
        limit, scale = rng.choice([{over}, -{under}], n), {sd**2 / over:.1f}
        beyond = rng.exponential(scale, n)
        x = limit + np.sign(limit) * beyond
        terms = stats.norm.pdf(x, 0, {sd}) / (0.5 * np.exp(-beyond / scale) / scale)
    """
    return working, _code(body, "from scipy import stats\n")


def harvest(median: int, spread: float, best: float, need: int) -> tuple[str, str]:
    working = (
        f"**The flaw** is the control's mean. {median} is the median rainfall. The mean is "
        f"{median} × exp({spread:g}²/2) = {median * exp(spread**2 / 2):.1f}, so the estimate is "
        "too low by the slope times the difference, whatever n is.\n\n"
        "**The audit** compares it with crude Monte Carlo at a large n. Measuring the variance "
        "could not show the flaw, since a constant error adds no variance.\n\n"
        "**The repair** subtracts the true mean."
    )
    body = f"""
        rain = rng.lognormal(np.log({median}), {spread:g}, n)
        crop = {best:g} * (1 - np.exp(-rain / {need}))
        slope = np.cov(crop, rain)[0, 1] / rain.var(ddof=1)
        terms = crop - slope * (rain - {median} * np.exp({spread:g} ** 2 / 2))
    """
    return working, _code(body)


def stays(grades: int, better: float, worse: float) -> tuple[str, str]:
    working = (
        "**The flaw** is that unfinished replicates are dropped in silence. The loop stops on a "
        "fixed day, and the stays of zero days belong to everyone still in hospital, who are just "
        "the patients with the longest stays.\n\n"
        "**The audit** counts those zeros, or doubles the number of days and sees the answer rise. "
        "More draws only repeat the bias more precisely.\n\n"
        "**The repair** runs until every patient has gone home."
    )
    body = f"""
        grade, terms = np.full(n, {grades}), np.zeros(n)
        while (staying := grade > 0).any():
            u = rng.random(n)
            change = np.where(u < {better:g}, -1, u > 1 - {worse:g})
            grade = np.minimum(grade + staying * change, {grades})
            terms += staying
    """
    return working, _code(body)


def nests(mean: float, sd: float, slope: float, eggs: int) -> tuple[str, str]:
    working = (
        f"**The flaw** is in the MCSE, which counts {eggs} × n independent eggs. The eggs of one "
        "nest share a temperature, so only the n nests are independent. The estimate is "
        "unbiased, which is all that the note's test showed.\n\n"
        "**The audit** needs no known answer: repeated runs scatter several times as widely as "
        "the MCSE claims.\n\n"
        "**The repair** takes the MCSE from the nests' shares. Averaging the nests' chances, "
        "with no eggs simulated, is right too, and slightly more precise."
    )
    body = f"""
        warmth = rng.normal({mean:g}, {sd:g}, n)
        chance = special.expit({slope:g} * (warmth - 29.2))
        terms = rng.binomial({eggs}, chance) / {eggs}
    """
    return working, _code(body, "from scipy import special\n")
