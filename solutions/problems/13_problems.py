# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Problem set 13 · The bootstrap
#
# These problems go with [chapter 13](../13_bootstrap.ipynb). You will work out two bootstraps with
# no simulation, design three more, and put the intervals on trial in a real population. Problem
# P13.4 draws on the chapter's optional section 6. **Time:** about 160 minutes.
#
# Write each function, then run its check. `mc.hint("P13.1")` and so on give hints, one at a time.
# Use NumPy and SciPy, and keep `stats.bootstrap` and the `mc` methods for the last problem. Take
# every draw from the `rng` passed in.

# %%
import numpy as np
import pandas as pd
from scipy import special, stats

import mcteach as mc
from mcteach import datasets

# %% [markdown] tags=["exercise"]
# ### Problem P13.1: a bootstrap with no simulation (20 min, on paper)
#
# The data are $x_1 < \dots < x_n$. A resample is $n$ independent picks from them, each equally
# likely, and $T^*$ is its $k$th smallest value. For odd $n$, $k = (n + 1)/2$ gives the median.
#
# (a) Express the event $T^* \le x_j$ through the number of picks that are at most $x_j$. Hence find
# $\mathrm{P}(T^* = x_j)$.
#
# (b) Take $k = n$. For a fixed $m = 0, 1, 2, \dots$, find the limit of $\mathrm{P}(T^* = x_{n-m})$ as
# $n$ grows. How much of the chance lies on the three largest values? Why does this show that more
# data will not mend the bootstrap of a maximum?
#
# (c) Write `order_se`, which returns the exact SD of $T^*$ for $1 \le k \le n \le 500$. The array `x`
# is in any order, and may have ties. Explain why ties need no special treatment.

# %% [markdown] tags=["written"]
# (a) The $k$th smallest pick is at most $x_j$ exactly when at least $k$ picks are. Each pick is at
# most $x_j$ with chance $j/n$, independently, so their number is binomial:
#
# $$G_j = \mathrm{P}(T^* \le x_j) = \sum_{i=k}^n \binom ni \Big(\frac jn\Big)^i \Big(1 - \frac jn\Big)^{n-i} .$$
#
# With $G_0 = 0$, the chance of $x_j$ is $w_j = G_j - G_{j-1}$. It does not depend on the data's values.
#
# (b) For $k = n$, $G_{n-m} = (1 - m/n)^n \to e^{-m}$, so the limit is $e^{-m}(1 - e^{-1})$: 0.632,
# 0.233, 0.086 and so on. The three largest values hold $1 - e^{-3} = 95\%$, however large $n$ is. So
# the bootstrap distribution stays discrete, with a shape set by a few random gaps. For continuous
# data the real error is continuous, and is never 0.
#
# (c) The mean is $\mu = \sum w_j x_j$, and the SD is $\big(\sum w_j (x_j - \mu)^2\big)^{1/2}$. With
# ties, sort the data and think of picking *positions*. The argument of (a) gives the law of the $k$th
# smallest position, and $T^*$ is the value there, whether or not a neighbour shares it.
#
# **Rubric (10 points).**
#
# - 4: turns the event into a binomial count, and takes differences.
# - 2: finds the limit, and the 95%.
# - 2: contrasts the discrete limit with the continuous real error.
# - 2: gives the SD, and deals with ties.


# %% tags=["starter"]
def order_se(x, k):
    """Return the exact bootstrap SE of the kth smallest value."""
    # BEGIN SOLUTION
    x, n = np.sort(x), len(x)
    chances = np.diff(stats.binom.sf(k - 1, n, np.arange(n + 1) / n))
    return np.sqrt(chances @ (x - chances @ x) ** 2)
    # END SOLUTION


# %% tags=["check"]
mc.check("P13.1", order_se)

# %% [markdown] tags=["exercise"]
# ### Problem P13.2: what blocks lose (25 min, on paper)
#
# A series $x_1, \dots, x_n$ is wrapped round a circle, so that $x_{n+i} = x_i$. A resample joins $k$
# blocks of $\ell$ consecutive values, where $n = k\ell$. The blocks start at independent, uniformly
# chosen places. Write $c_h = \frac1n\sum_{i=1}^n (x_i - \bar x)(x_{i+h} - \bar x)$.
#
# (a) Show that the resample's mean $\bar x^*$ has expectation $\bar x$. Where is the wrapping needed?
#
# (b) Show that $n\,\mathrm{Var}[\bar x^*] = c_0 + 2\sum_{h=1}^{\ell-1} (1 - h/\ell)\,c_h$. What does
# this give for $\ell = 1$?
#
# (c) In a very long series whose correlation at lag $h$ is $\rho^h$, with $-1 < \rho < 1$, we may put
# $c_h = \sigma^2\rho^h$. The real mean has $n\,\mathrm{Var}[\bar x] = \sigma^2(1 + \rho)/(1 - \rho)$.
# Find the ratio of the bootstrap SE to the true SE in closed form, and write it as `se_ratio`. For
# $\rho = 0.8$, how long must the blocks be to make it 0.95? Why not simply take $\ell = n$?

# %% [markdown] tags=["written"]
# (a) The $j$th member of a block is equally likely to be any $x_i$, so it has mean $\bar x$, and so
# does $\bar x^*$. Without wrapping, values near the ends would fall in fewer blocks than the rest.
#
# (b) Members $i$ and $j$ of a block have covariance $c_{|i-j|}$. There are $\ell$ pairs with $i = j$,
# and $2(\ell - h)$ with $|i - j| = h$, so a block's total has variance
# $\ell c_0 + 2\sum (\ell - h)\,c_h$. The $k$ totals are independent, and $\bar x^*$ is their sum over
# $n$. Multiplying by $k/n^2 = 1/(n\ell)$ gives the result. For $\ell = 1$ the variance is $c_0/n$,
# the formula for independent data.
#
# (c) Write $\ell - h$ as a count, and sum two geometric series:
#
# $$\sum_{h=1}^{\ell-1} (\ell - h)\rho^h = \sum_{m=0}^{\ell-1}\sum_{h=1}^{m}\rho^h = \frac{\rho}{1 - \rho}\Big(\ell - \frac{1 - \rho^\ell}{1 - \rho}\Big).$$
#
# Put this into (b), divide by $\sigma^2(1 + \rho)/(1 - \rho)$, and take the root:
#
# $$\text{ratio} = \sqrt{1 - \frac{2\rho\,(1 - \rho^\ell)}{\ell\,(1 - \rho^2)}} .$$
#
# The shortfall fades only as $1/\ell$. For $\rho = 0.8$ the ratio is 1/3 at $\ell = 1$, and reaches
# 0.95 at $\ell = 46$. But $c_h \approx \sigma^2\rho^h$ needs $n$ far larger than $\ell$. With
# $\ell = n$, every resample is a rotation of the data, and the bootstrap SE is 0.
#
# **Rubric (12.5 points).**
#
# - 2: shows that every member of a block is uniform over the data.
# - 4: counts the pairs at each lag, and adds independent blocks.
# - 4: reaches the closed form.
# - 2.5: finds the length 46, and says what goes wrong with one block.


# %% tags=["starter"]
def se_ratio(rho, length):
    """Return the block bootstrap's SE over the true SE, for a very long series."""
    # BEGIN SOLUTION
    return np.sqrt(1 - 2 * rho * (1 - rho**length) / (length * (1 - rho**2)))
    # END SOLUTION


# %% tags=["check"]
mc.check("P13.2", se_ratio)

# %% [markdown] tags=["exercise"]
# ### Problem P13.3: patients in clinics (20 min)
#
# A health service picks a few of its many clinics at random, and records the waiting time of *every*
# patient on their lists. The array `waits` has an entry for each patient, in no particular order, and
# `clinic` has the code number of that patient's clinic. Codes are whole numbers, not consecutive.
# Clinics differ both in size and in their typical wait.
#
# The service estimates the mean wait of all its patients by `waits.mean()`. Return the bootstrap SE
# of that estimate from `B` resamples, each of which copies the way that the survey was drawn. Make no
# small-sample correction. There are up to 10 clinics and 500 patients, and `B` is at most 2,000.


# %% tags=["starter"]
def survey_se(waits, clinic, B, rng):
    """Return the bootstrap SE of the mean wait per patient."""
    # BEGIN SOLUTION
    _, index, sizes = np.unique(clinic, return_inverse=True, return_counts=True)
    totals = np.bincount(index, weights=waits)
    picks = rng.integers(len(sizes), size=(B, len(sizes)))
    return np.std(totals[picks].sum(axis=1) / sizes[picks].sum(axis=1), ddof=1)
    # END SOLUTION


# %% tags=["check"]
mc.check("P13.3", survey_se)

# %% [markdown] tags=["solution"]
# Chance entered only in the choice of clinics, so we resample whole clinics. The number of patients
# then varies between resamples, as it would between surveys, and the estimate is a ratio of two
# totals. Resampling patients within the chosen clinics as well would add noise that the survey did
# not have. The sample size that counts is the number of clinics, so with ten or fewer the SE is
# rough, and tends to be too small.

# %% [markdown] tags=["exercise"]
# ### Problem P13.4: the bias of a diversity index (25 min)
#
# An ecologist identifies $n$ beetles, caught independently, and `counts[j]` of them belong to species
# $j$. With $p_j = \text{counts}[j]/n$, Shannon's index of diversity is $H = -\sum_j p_j \log p_j$, using
# natural logarithms and $0 \log 0 = 0$. Some counts are small, some may be 0, and $n$ is from 300 to
# 1,000.
#
# Estimate the bootstrap bias $\mathrm{E}[H^*] - H$ by simulation, from `B` resamples of the beetles,
# and return it with its MCSE. If $k$ species were seen, your estimate's SD must be at most
# $\sqrt k/(n\sqrt B)$. The plain average of $H^* - H$ is several times too noisy. Before you run
# it, work out what sign the bias must have.


# %% tags=["starter"]
def diversity_bias(counts, B, rng):
    """Return (estimate, mcse) for the bootstrap bias of Shannon's index."""
    # BEGIN SOLUTION
    n = counts.sum()
    p = counts[counts > 0] / n
    shares = rng.multinomial(n, p, B) / n
    errors = special.entr(shares).sum(axis=1) - special.entr(p).sum()
    terms = errors + (shares - p) @ np.log(p)
    return terms.mean(), terms.std(ddof=1) / np.sqrt(B)
    # END SOLUTION


# %% tags=["check"]
mc.check("P13.4", diversity_bias)

# %% tags=["solution"]
bias, mcse = diversity_bias(np.array([240, 90, 40, 20, 7, 3]), 1000, np.random.default_rng(1351))
print("bias:", mc.Estimate(bias, mcse, 1000).brief)

# %% [markdown] tags=["solution"]
# The straight-line part of $H^* - H$ is $-\sum (p_j^* - p_j)\log p_j$, which has mean 0. Subtracting
# it leaves $-\sum p_j^*\log(p_j^*/p_j)$, which is never positive: on average a sample looks less
# diverse than its population. A second Taylor term gives a bias of about $-(k - 1)/(2n)$, or $-0.006$
# for these illustrative counts. No resample holds a species that was never caught, so where many are
# rare the real bias is worse than the bootstrap's.

# %% [markdown] tags=["exercise"]
# ### Problem P13.5: a limit for the worst days (30 min)
#
# An inspector has measured the dust in a workshop on $n$ independent days, where $n$ is from 6 to 20.
# Assume that the logarithms of the readings `x` are $\mathrm{N}(\mu, \sigma^2)$, with both unknown.
# The rules concern the `p`-quantile of the readings, $q = \exp(\mu + z_p\sigma)$, where $z_p$ is the
# standard normal quantile and `p` is 0.9 or more. She needs an upper limit that exceeds $q$ with
# probability `level`, whatever $\mu$ and $\sigma$ are.
#
# Return such a limit, of the form $\exp(m + Ks)$, where $m$ and $s$ are the mean and SD of the
# logarithms. (Either `ddof` will do, if you keep to it.) Find $K$ from `B` simulated samples, and not
# from a table or a formula. Apart from Monte Carlo error the coverage must be *exactly* `level`,
# which a percentile limit does not achieve.


# %% tags=["starter"]
def dust_limit(x, p, level, B, rng):
    """Return an upper confidence limit for the p-quantile of the readings."""
    # BEGIN SOLUTION
    logs, z = np.log(x), rng.normal(size=(B, len(x)))
    needed = (special.ndtri(p) - z.mean(axis=1)) / z.std(axis=1)
    return np.exp(logs.mean() + np.quantile(needed, level) * logs.std())
    # END SOLUTION


# %% tags=["check"]
mc.check("P13.5", dust_limit)

# %% tags=["solution"]
rng = np.random.default_rng(1352)
samples, q = rng.lognormal(1, 0.7, (1000, 8)), np.exp(1 + 0.7 * special.ndtri(0.95))
covers = [dust_limit(x, 0.95, 0.9, 999, rng) > q for x in samples]
print("coverage of the 90% limit:", mc.proportion(covers).brief)

# %% [markdown] tags=["solution"]
# The limit exceeds $q$ when $K > (\mu + z_p\sigma - m)/s$. Shifting or rescaling the logarithms leaves
# that ratio unchanged, so its distribution is the same for every $\mu$ and $\sigma$: it is a *pivot*.
# We may as well simulate it from standard normals, and take its `level`-quantile. This is the
# studentised parametric bootstrap, and here the bootstrap world matches the real one exactly. The
# price is the model: eight readings can say little about whether the tail is log-normal.

# %% [markdown] tags=["exercise"]
# ### Problem P13.6: intervals on trial in a real population (40 min, in words)
#
# `datasets.load("randhie_visits")` tallies 20,190 records from the RAND Health Insurance Experiment:
# each number of `visits` to a doctor, and how many `records` have it. Treat these as a population,
# whose mean you therefore know. A planner will see only $n$ independent draws from it, and wants a 95%
# interval for the mean. A limit that is too *low* would leave her clinics short of staff.
#
# For $n = 25$ and $n = 100$, compare Student's $t$ interval with the percentile, basic and
# studentised bootstrap intervals. (The basic interval is the percentile interval reflected about
# $\bar x$. The studentised is $\bar x - t^*_{0.975}\,\text{SE}$ to $\bar x - t^*_{0.025}\,\text{SE}$,
# where $t^* = (\bar x^* - \bar x)/\text{SE}^*$ and each SE is its sample's SD over $\sqrt n$.) Use
# enough samples for each coverage to have an MCSE of about 0.01 or less.
#
# Write a report of about 200 words. Give the misses on each side, the widths, and the gain of the best
# method over Student's, all with MCSEs. Recommend a method. Would more resamples help?


# %% tags=["starter"]
# BEGIN SOLUTION: your study
table = datasets.load("randhie_visits")
population = np.repeat(table["visits"].to_numpy(float), table["records"].to_numpy(np.intp))
truth = population.mean()
print(f"mean {truth:.2f}, SD {population.std():.2f}, skewness {stats.skew(population):.1f}")


def four_intervals(x, rng):
    resamples = rng.choice(x, (999, len(x)))
    means = resamples.mean(axis=1)
    with np.errstate(divide="ignore"):  # a resample of nothing but zeros has t = −∞
        t = (means - x.mean()) / resamples.std(axis=1)
    percentile = np.quantile(means, [0.025, 0.975], method="weibull")  # the 25th and 975th of 999
    return [
        x.mean() + special.stdtrit(len(x) - 1, [0.025, 0.975]) * x.std() / np.sqrt(len(x) - 1),
        percentile,
        x.mean() - np.quantile(t, [0.975, 0.025], method="weibull") * x.std(),
        2 * x.mean() - percentile[::-1],
    ]


def share(hits):
    """With no hits the MCSE is 0, so give the upper end of Wilson's interval."""
    estimate = mc.proportion(hits)
    return estimate.brief if hits.any() else f"under {estimate.interval()[1]:.3f}"


rng, rows = np.random.default_rng(1353), {}
for n in [25, 100]:
    low, high = np.transpose([four_intervals(x, rng) for x in rng.choice(population, (1000, n))])
    covers = (low <= truth) & (truth <= high)
    for i, name in enumerate(["Student's t", "percentile", "studentised", "basic"]):
        rows[n, name] = {
            "covers": share(covers[i]),
            "too low": share(high[i] < truth),
            "too high": share(low[i] > truth),
            "mean width": mc.mean(high[i] - low[i]).brief,
        }
    gain = mc.mean(covers[2].astype(float) - covers[0])  # paired, as the samples are shared
    print(f"n = {n}: studentised coverage minus Student's,", gain.brief)
print(pd.DataFrame(rows).T.to_string())
# END SOLUTION

# %% [markdown] tags=["written"]
# The population has mean 2.86 and skewness 4.8. I drew 1,000 samples of each size, and made all four
# intervals from each, with 999 resamples. The figures below are rounded from the table.
#
# At $n = 25$, Student's and the percentile interval both cover about 90% of the time (MCSE 1 point).
# Nearly all their misses are too low: about one sample in ten (MCSE 1 point), where one in forty was
# promised. A sample without any of the rare heavy users has both a low mean and a small SD. The
# basic interval does worse still: reflection puts its longer arm on the low side, where it is not needed.
#
# The studentised interval covers 94 or 95% (MCSE 0.7). Compared on the same samples, it gains about 4
# points on Student's (MCSE 0.8). It pays in width, at about 4.4 visits (MCSE 0.12) against 3.2 (MCSE
# 0.05). At $n = 100$ the gain is 2 or 3 points (MCSE 0.7), and the widths are about 1.9 and 1.7 (MCSEs
# under 0.03).
#
# I recommend the studentised interval, with a warning: at both sizes it is still too low about 4 or 5
# times in 100 (MCSE 0.7), and that is the side which matters to the planner. More resamples would only
# steady each interval's ends. They cannot supply heavy users whom the sample missed, so she needs more
# data.
#
# **Rubric (40 points).**
#
# - 8: draws from the population with the right weights, and judges against its exact mean.
# - 10: builds all four intervals correctly, with an SE for each resample.
# - 8: reports coverage, each side's misses and the widths, with MCSEs.
# - 4: gives the gain an MCSE that allows for shared samples, or uses independent ones.
# - 6: explains the lopsided misses by the skewness, and recommends a method with its cost.
# - 4: says that more resamples would not mend the coverage, and more data would help.
