"""Worked answers to the personal problems of chapter 02."""

from math import exp, log, sqrt

from scipy import optimize

HEAD = "import numpy as np\nfrom scipy import special, stats\n\n\ndef answer(n, rng):"
PLAIN = "    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)"


def fading(a: int, b: int, c: int, floor: float) -> tuple[str, str]:
    working = f"""
Every power must be below {floor:g}, which is far less than any of the means. All three densities are
nearly flat there, so in a dropped call the three powers are alike, whatever their means.

Draw each from an exponential with mean {floor:g}/3 = {floor / 3:.4g}, so that the sum is {floor:g}
on average. Over half of the draws are then hits. The log-weight is the sum of three differences of
log densities, and the terms are bounded, since the sum is at most {floor:g} in a hit.

As a check, flat densities would give {floor:g}³/(6 × {a} × {b} × {c}) = {floor**3 / (6 * a * b * c):.3g},
which should be slightly too high.
"""
    code = f"""{HEAD}
    means, small = np.array([{a}, {b}, {c}]), {floor} / 3
    x = rng.exponential(small, (n, 3))
    log_w = np.sum(np.log(small / means) - x / means + x / small, axis=1)
    terms = (x.sum(axis=1) < {floor}) * np.exp(log_w)
{PLAIN}"""
    return working, code


def crash(price: int, spread: float, strike: int) -> tuple[str, str]:
    edge = log(strike / price) / spread
    shift = (edge - sqrt(edge**2 + 4)) / 2
    working = f"""
There is a payout when Z is below e = log({strike}/{price})/{spread:g} = {edge:.3f}. Just beyond that
edge the payout is nearly proportional to e − z, so payout × density is nearly proportional to
(e − z) exp(−z²/2). That peaks where z² − ez − 1 = 0, at z = {shift:.3f}.

Draw Z from a normal with that mean δ and SD 1. The weight is exp(δ²/2 − δz). It falls as z goes
further into the tail, and the payout is at most {strike}, so the terms are bounded.
"""
    code = f"""{HEAD}
    shift = {shift:.3f}
    z = rng.normal(shift, 1, n)
    payout = np.maximum({strike} - {price} * np.exp({spread} * z), 0)
    terms = payout * np.exp(shift**2 / 2 - shift * z)
{PLAIN}"""
    return working, code


def cable(median: int, spread: float, mode: int, scale: int) -> tuple[str, str]:
    shift = optimize.brentq(lambda z: z + spread * median * exp(spread * z) / scale, -10, 0)
    working = f"""
Far above {mode}, the load's tail is nearly exponential with mean {scale}. So, given the strength R,
draw the load as R plus such an exponential. Every draw is a hit, and the load's part of the weight is
almost exactly exp(−(R − {mode})/{scale}).

The ideal proposal for Z is that factor times the normal density. The log of the product is
−z²/2 − R/{scale} plus a constant, which peaks where z = −{spread:g} R/{scale}. Solving gives
z = {shift:.3f}, a strength of {median * exp(spread * shift):.0f}. Centre a normal with SD 1 there.
The weight is the product of the two ratios of densities.
"""
    code = f"""{HEAD}
    shift = {shift:.3f}
    z, extra = rng.normal(shift, 1, n), rng.exponential({scale}, n)
    load = {median} * np.exp({spread} * z) + extra
    log_w = stats.gumbel_r.logpdf(load, {mode}, {scale}) + np.log({scale}) + extra / {scale}
    terms = np.exp(log_w + shift**2 / 2 - shift * z)
{PLAIN}"""
    return working, code


def infections(count: int, days: float, median: float, spread: float) -> tuple[str, str]:
    mode = optimize.brentq(lambda t: count - days * exp(t) - (t - log(median)) / spread**2, -3, 6)
    width = (days * exp(mode) + 1 / spread**2) ** -0.5
    working = f"""
For θ = log λ, the log posterior is {count}θ − {days:g} exp(θ) − (θ − log {median:g})²/(2 × {spread:g}²),
plus a constant. Its derivative is zero at θ = {mode:.3f}, which is
{(mode - log(median)) / spread:.1f} prior SDs above the prior mean, so the prior is a poor proposal.

The second derivative there is −{days:g} exp(θ) − 1/{spread:g}², which suggests a scale of {width:.3f}.
Draw θ from a t with 5 degrees of freedom, with that centre and scale. Prior and proposal are both
densities for θ, so there is no Jacobian. Self-normalise, average λ = exp(θ), and use the delta
method's MCSE.
"""
    code = f"""{HEAD}
    t = rng.standard_t(5, n)
    theta = {mode:.3f} + {width:.3f} * t
    rate = np.exp(theta)
    log_prior = -((theta - np.log({median})) ** 2) / (2 * {spread}**2)
    w = special.softmax({count} * theta - {days} * rate + log_prior - stats.t.logpdf(t, 5))
    return w @ rate, np.linalg.norm(w * (rate - w @ rate))"""
    return working, code
