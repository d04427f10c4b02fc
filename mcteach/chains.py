"""The mean of a Markov chain, whose draws are correlated, so that s/√n is not its error."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcteach._core.doubts import rounded
from mcteach._core.inputs import Floats, as_floats, refuse
from mcteach.diagnostics.summary import Summary
from mcteach.diagnostics.terms import judge
from mcteach.estimate import Estimate

SHORTEST = 8  # draws in a chain; with fewer, its halves have no autocorrelations to add up
FEWEST_EFFECTIVE = 200
LARGEST_RHAT = 1.01
USUAL_CHAINS = 4  # the number for which that limit was made
MOST_SKEWED = 0.25  # the skewness of the mean itself: that of a count of 16 rare events


@dataclass(frozen=True, repr=False, kw_only=True)
class ChainEstimate(Estimate):
    """An `Estimate` from Markov chains, with their effective sample size and R-hat."""

    ess: float = field(compare=False)
    rhat: float = field(compare=False)


def chain_mean(values: ArrayLike) -> ChainEstimate:
    """The mean of one or several chains, with an MCSE that allows for autocorrelation.

    The ESS and R-hat follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

    Parameters
    ----------
    values : array of shape (n,), or (chains, n)
        h at each step, in order, with any warm-up already removed. A chain is a row.

    Returns
    -------
    ChainEstimate
        An `Estimate` that also has `.ess` and `.rhat`. It warns if the ESS is under 200, if R-hat
        is over 1.01 (somewhat more for over four chains), if the chains never move or move
        together, or if a few values or excursions dominate.

    Examples
    --------
    >>> sticky = np.repeat(np.random.default_rng(1).normal(size=(4, 1000)), 5, axis=1)
    >>> estimate = chain_mean(sticky)  # 20,000 values, of which 4,000 are new
    >>> round(estimate.ess, -3), estimate.reliable
    (4000.0, True)
    """
    chains = _as_chains(values)
    seen = Summary(chains.ravel())
    if chains.shape[1] < SHORTEST or seen.spread == 0:
        why = "is too short" if chains.shape[1] < SHORTEST else "never changes"
        warning = f"The chain {why}, so its error is unknown. Run it longer, and see that it moves."
        notes = (warning, *rounded(values=values))
        return ChainEstimate(seen.mean, math.nan, seen.n, notes, ess=math.nan, rhat=math.nan)

    # Comparing the two halves of each chain shows a drift, even when there is only one chain.
    half = chains.shape[1] // 2
    halves = (np.concatenate([chains[:, :half], chains[:, -half:]]) - seen.mean) / seen.spread
    tau, lags = _autocorrelation_time(halves)
    ess = halves.size / tau
    rhat = np.fmax(_rhat(_scores(halves)), _rhat(_scores(np.abs(halves - np.median(halves)))))

    warnings: tuple[str, ...] = ()
    if len(chains) > 1 and _move_together((chains - seen.mean) / seen.spread):
        warnings += (
            "The chains move together, so they are not independent and the MCSE is too small. Give "
            "each its own random numbers. If each column is a chain, pass values.T.",
        )
    if len(chains) > USUAL_CHAINS and _start_shows((chains - seen.mean) / seen.spread, tau):
        warnings += ("The chains' first steps differ from the rest. Discard a longer warm-up.",)
    if rhat > _largest_rhat(halves):
        who = "The chains, or their halves," if len(chains) > 1 else "The two halves of the chain"
        warnings += (
            f"{who} disagree (R-hat is above {LARGEST_RHAT}). Look at the trace: discard a longer "
            "warm-up, run for longer, or improve the sampler.",
        )
    if ess < FEWEST_EFFECTIVE:
        warnings += (
            f"The run is too short: it is worth fewer than {FEWEST_EFFECTIVE} independent draws, "
            "so the MCSE may be too small. Run for longer, or improve the sampler.",
        )
    warnings = warnings or judge(seen, advice="Run for longer.").warnings
    if not warnings and abs(_skewness_of_mean(halves)) > MOST_SKEWED:
        warnings = (
            "A few excursions carry most of the variance, as when a sticky chain seldom visits a "
            "rare event, so the real error may be far larger than the MCSE. Run for longer.",
        )
    warnings += rounded(values=values)
    mcse = seen.mcse * math.sqrt(seen.n / ess)  # s / √ESS
    df = max(halves.size / (2 * lags + 1), 1)  # each lag that is added makes the MCSE noisier
    return ChainEstimate(seen.mean, mcse, seen.n, warnings, df=df, ess=ess, rhat=float(rhat))


def _autocorrelation_time(chains: Floats) -> tuple[float, int]:
    """τ = 1 + 2(ρ₁ + ρ₂ + …), and the number of lags that went into it."""
    n = chains.shape[1]
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * n)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :n].mean(axis=0) / n
    within, total = _variances(chains)
    rho = 1 - (within - covariance) / total  # so that chains that disagree count as correlated
    rho[0] = 1

    # Geyer's rule: true sums of neighbouring pairs are positive and falling, so stop at the first
    # that is not positive, and flatten any rise. What follows is noise.
    pairs = rho[: n - n % 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(np.append(pairs[:-1], 0) <= 0))
    tau = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + max(rho[2 * stop], 0)
    return max(float(tau), 1 / math.log10(chains.size)), 2 * stop  # noise must not make τ vanish


def _largest_rhat(halves: Floats) -> float:
    """Sound chains have R-hat² near 1 + τ/n. Many short ones may have up to thrice that excess."""
    if len(halves) <= 2 * USUAL_CHAINS or not np.ptp(halves, axis=1).any():
        return LARGEST_RHAT
    tau, _ = _autocorrelation_time(halves - halves.mean(axis=1, keepdims=True))  # within chains
    return float(np.clip(math.sqrt(1 + 3 * tau / halves.shape[1]), LARGEST_RHAT, 1.1))


def _start_shows(chains: Floats, tau: float) -> bool:
    """Is the first tenth unlike the rest? Many chains shrink the MCSE, but not a shared bias."""
    first, rest = np.hsplit(chains, [math.ceil(chains.shape[1] / 10)])
    variance = min(tau, first.shape[1]) / first.size + tau / rest.size
    return bool(abs(first.mean() - rest.mean()) > 3.5 * math.sqrt(variance))


def _move_together(chains: Floats) -> bool:
    """Are the steps of different chains correlated, over all pairs or between neighbours?"""
    steps = np.diff(chains)
    squares = np.sum(steps**2, axis=0)
    pairs = np.sum(steps.sum(axis=0) ** 2 - squares)
    pairs_variance = 2 * (np.sum(squares**2) - np.sum(steps**4))
    neighbours = steps[1:] * steps[:-1]
    tests = [(pairs, pairs_variance), (2 * neighbours.sum(), 4 * np.sum(neighbours**2))]
    # Each total must be beyond chance, and enough to add a fifth to the variance of the mean.
    return any(total > max(6 * math.sqrt(abs(v)), squares.sum() / 5) for total, v in tests)


def _skewness_of_mean(chains: Floats) -> float:
    """From the sums over 200 stretches, which keep each excursion in one piece."""
    starts = np.unique(np.linspace(0, chains.size, 200, endpoint=False).astype(int))
    sums = np.add.reduceat(chains.ravel() - chains.mean(), starts)
    return float(np.sum(sums**3) / (np.sum(sums**2) ** 1.5 or 1))


def _variances(chains: Floats) -> tuple[float, float]:
    """The variance within the chains, and an estimate that adds the variance between them."""
    n, within = chains.shape[1], float(chains.var(axis=1, ddof=1).mean())
    return within, within * (n - 1) / n + float(chains.mean(axis=1).var(ddof=1))


def _rhat(chains: Floats) -> float:
    if np.ptp(chains, axis=1).max() == 0:
        return math.inf if np.ptp(chains) else math.nan
    within, total = _variances(chains)
    return math.sqrt(total / within)


def _scores(values: Floats) -> Floats:
    """Normal quantiles in the order of the values, so that heavy tails can't hide a difference."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - (counts - 1) / 2)[index].reshape(values.shape)
    return scipy.special.ndtri((ranks - 3 / 8) / (values.size + 1 / 4))


def _as_chains(values: ArrayLike) -> Floats:
    chains = as_floats(values, "values")
    if chains.ndim not in (1, 2) or chains.size == 0:
        raise ValueError(
            f"values has shape {chains.shape}, but must be (n,) for one chain or (chains, n) for "
            "several of equal length. Give one number a step, such as one coordinate."
        )
    chains = chains.T if chains.shape[1:] == (1,) else np.atleast_2d(chains)
    if chains.shape[1] < min(len(chains), SHORTEST):
        raise ValueError(
            f"values has shape {chains.shape}, but a chain is a row, of at least {SHORTEST} steps. "
            "If each column is a chain, pass values.T; if each is a quantity, pass one column."
        )
    flat = chains.ravel()
    refuse(~np.isfinite(flat), flat, "values", "Find out why the chain went there, and run again.")
    return chains
