"""Worked answers to the personal problems of chapter 03."""

from math import sqrt

from scipy import special

HEAD = "import numpy as np\nfrom scipy import special, stats\n\n\ndef answer(n, rng):"
PLAIN = "    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)"


def pump(dose: int, sd: int, below: int, above: int, harm: int) -> tuple[str, str]:
    under, over = special.ndtr(-below / sd), harm * special.ndtr(-above / sd)
    share = under / (under + over)
    working = f"""
Harm is done in two places: {below / sd:.2f} SDs below the mean, and {above / sd:.2f} above it. The
colleague's centre is {(below + above) / sd:.1f} SDs from the first, so no run goes there. The runs
agree because they all miss the same {share:.0%} of the answer.

Use a mixture of two normals with SD {sd}, centred at {dose - below} and {dose + above}. Give each its
part of harm × density, which puts a share of {share:.2f} on the first; a rough share would do. Divide
by the density of the whole mixture, whichever part made the draw.
"""
    code = f"""{HEAD}
    centres, shares = np.array([-{below}, {above}]) / {sd}, np.array([{share:.2f}, 1 - {share:.2f}])
    z = rng.choice(centres, n, p=shares) + rng.normal(size=n)
    harm = (z < centres[0]) + {harm} * (z > centres[1])
    terms = harm / (np.exp(np.outer(z, centres) - centres**2 / 2) @ shares)
{PLAIN}"""
    return working, code


def excess(df: float, scale: int, cover: int) -> tuple[str, str]:
    working = f"""
The density of the loss falls as the power −{df + 1:g}, so payment × density falls as the power
−{df:g}. The colleague's exponential falls faster than any power, so the terms have infinite variance.
A typical run misses the largest losses, and is too low with a small MCSE.

Use a Pareto proposal that falls at that same power: q(x) = b {cover}^b / x^(b + 1) for x > {cover},
with b = {df - 1:g}. The terms then rise from zero at the cover to a finite ceiling, so the central
limit theorem applies.
"""
    code = f"""{HEAD}
    b = {df - 1:g}
    loss = {cover} * (1 + rng.pareto(b, n))
    q = b / loss * ({cover} / loss) ** b
    terms = (loss - {cover}) * stats.t.pdf(loss, {df}, scale={scale}) / q
{PLAIN}"""
    return working, code


def download(shape: float, snr: int, size: int) -> tuple[str, str]:
    working = f"""
Near zero the time is proportional to 1/G, and the density to G^{shape - 1:g}. The r-th moment of the
time is therefore finite only for r < {shape:g}. The mean exists and the variance does not: the terms
have Pareto k = {1 / shape:.2f}. Equal weights say nothing about that.

Time × density behaves like G^({shape - 2:g}) near zero, and so does a gamma density with shape
{shape - 1:g}. Keep the rate at {shape:g}. The weight is then G × {shape:g}/{shape - 1:g}, whose factor
G cancels the pole. For large G the terms grow more slowly than G, so every moment is finite.
"""
    code = f"""{HEAD}
    gain = rng.gamma({shape - 1:g}, 1 / {shape}, n)
    w = gain * {shape} / {shape - 1:g}
    seconds = {size} * np.log(2) / np.log1p({snr} * gain)
    terms = seconds * w
{PLAIN}"""
    return working, code


def leak(west: int, east: int, noise: float, spread: int, guess: int) -> tuple[str, str]:
    x = (west**2 - east**2) / 400
    y = sqrt(west**2 - (x + 100) ** 2)
    share = special.expit(-2 * y * guess / spread**2)
    working = f"""
Circles of radius {west} and {east} round the sensors cross twice, at x = {x:.1f} and y = ±{y:.1f}. The
southern mode holds only {share:.1%} of the posterior, but it moves the mean by {2 * y * share:.1f} metres.
Draws round one mode almost never come near the other, so nothing computed from them can show that it
is missing.

The self-normalised estimate is best served by |y − mean| × posterior. Deviations from the mean
balance, so that gives half of the draws to each mode, however unequal their probabilities. The
circles cross nearly at right angles, so each mode is nearly round, with an SD near {noise:g}. Draw from
an equal mixture of two normals with an SD of {1.3 * noise:g}, and divide by the whole mixture's density.
"""
    code = f"""{HEAD}
    peaks, width = np.array([{y:.1f}, -{y:.1f}]), {1.3 * noise:g}
    x, y = rng.normal({x:.1f}, width, n), rng.normal(rng.choice(peaks, n), width)
    q = stats.norm.pdf(x, {x:.1f}, width) * stats.norm.pdf(y[:, None], peaks, width).mean(axis=1)
    misfit = (np.hypot(x + 100, y) - {west}) ** 2 + (np.hypot(x - 100, y) - {east}) ** 2
    log_prior = -(x**2 + (y - {guess}) ** 2) / {2 * spread**2}
    w = special.softmax(log_prior - misfit / {2 * noise**2:g} - np.log(q))
    return w @ y, np.linalg.norm(w * (y - w @ y))"""
    return working, code
