"""Worked answers to personal problem V1. Each function returns the working and the code."""

HEAD = "import numpy as np\n\n\ndef answer(n, rng):"
AVERAGE = "return terms.mean(), terms.std(ddof=1) / np.sqrt(len(terms))"


def radiation(power: int, heat: float, cut: float) -> tuple[str, str]:
    scale = f"{power * heat:g}"
    working = f"""
For any density p that is positive beyond {cut:g}, the integral is E[f(X)/p(X)] with X drawn from p.
Let X be {cut:g} plus an exponential variable with mean {scale}, so that
`p(x) = exp(-(x - {cut:g}) / {scale}) / {scale}`.

Far out, f falls like `x**{power} * exp(-x / {heat:g})`. This p falls more slowly, so the terms f/p
are bounded and their variance is finite. The estimate is their mean, and the MCSE is their SD over √n.
"""
    code = f"""{HEAD}
    x = {cut} + rng.exponential({scale}, n)
    density = np.exp(-(x - {cut}) / {scale}) / {scale}
    terms = x**{power} / np.expm1(x / {heat}) / density
    {AVERAGE}
"""
    return working, code


def oscillators(first: float, second: float, coupling: float) -> tuple[str, str]:
    working = f"""
Let `p = 1 - exp(-{first:g})` and `q = 1 - exp(-{second:g})`. Independent geometric variables J and K
on 0, 1, 2, …, with these chances of success, take the values (j, k) with probability
`p * q * exp(-{first:g} * j - {second:g} * k)`.

Dividing the summand by that probability leaves `exp(-{coupling:g} * J * K) / (p * q)`, whose expectation
is the sum. These terms are bounded, so the usual MCSE holds. NumPy counts trials, from 1, so take 1
from each of its draws.
"""
    code = f"""{HEAD}
    p, q = 1 - np.exp(-{first}), 1 - np.exp(-{second})
    j, k = rng.geometric(p, n) - 1, rng.geometric(q, n) - 1
    terms = np.exp(-{coupling} * j * k) / (p * q)
    {AVERAGE}
"""
    return working, code


def reinsurance(rate: float, mean: int, retention: float, cover: float) -> tuple[str, str]:
    start, limit = round(retention * rate * mean), round(cover * rate * mean)
    working = f"""
One draw is a year. Its number of claims K is Poisson with mean {rate:g}. Given K, the total S is a sum
of K exponentials, which is gamma with shape K and scale {mean}; NumPy gives 0 for a shape of 0, as we need.

The payment is `min(max(S - {start}, 0), {limit})`. Average it over all n years, including those with no
payment. The MCSE is the SD of the payments over √n.
"""
    code = f"""{HEAD}
    claims = rng.poisson({rate}, n)
    totals = rng.gamma(claims, {mean})
    terms = np.minimum(np.maximum(totals - {start}, 0), {limit})
    {AVERAGE}
"""
    return working, code


def colony(years: int, survival: float, growth: float) -> tuple[str, str]:
    seedlings = round(growth - survival, 2)
    working = f"""
A colony of Z plants has Binomial(Z, {survival:g}) survivors and, since independent Poisson counts add,
a Poisson number of seedlings with mean {seedlings:g} Z. Start at Z = 1 and take {years} steps.

We want E[Z | Z > 0], so average over the living colonies alone. Given their number, their sizes are
independent draws from that conditional distribution. So the MCSE is their SD over the square root of
their number, which is less than n.
"""
    code = f"""{HEAD}
    plants = np.full(n, 1)
    for _ in range({years}):
        plants = rng.binomial(plants, {survival}) + rng.poisson({seedlings} * plants)
    terms = plants[plants > 0]
    {AVERAGE}
"""
    return working, code


def shield(path: float, depth: float, absorbed: float, source: int) -> tuple[str, str]:
    width = f"{depth * path:g}"
    working = f"""
The mean number is {source} times the chance that one neutron gets through, and that chance is the
expectation of an indicator. Keep the positions of the neutrons still in play. After each flight, count
those beyond {width}, and keep those that are inside and escape absorption, which has probability
{1 - absorbed:g}. Each of these flies on in a random direction.

If a share p of the n gets through, the estimate is {source} p, with MCSE {source} √(p(1 − p)/n).
"""
    code = f"""{HEAD}
    x, through = rng.exponential({path}, n), 0
    while x.size:
        through += np.sum(x > {width})
        x = x[(0 < x) & (x <= {width}) & (rng.random(x.size) > {absorbed})]
        x += rng.choice([-1, 1], x.size) * rng.exponential({path}, x.size)
    p = through / n
    return {source} * p, {source} * np.sqrt(p * (1 - p) / n)
"""
    return working, code
