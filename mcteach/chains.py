"""The mean of a Markov chain, whose draws are correlated, so that s/√n is not its error."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcteach._core.inputs import Floats, as_floats, refuse
from mcteach.diagnostics.summary import Summary
from mcteach.diagnostics.terms import judge
from mcteach.estimate import Estimate

SHORTEST = 8  # draws in a chain; with fewer, its halves have no autocorrelations to add up
FEWEST_EFFECTIVE = 200
LARGEST_RHAT = 1.01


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
        is over 1.01, if the chains never move, or if a few values dominate.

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
        return ChainEstimate(seen.mean, math.nan, seen.n, (warning,), ess=math.nan, rhat=math.nan)

    # Comparing the two halves of each chain shows a drift, even when there is only one chain.
    half = chains.shape[1] // 2
    halves = (np.concatenate([chains[:, :half], chains[:, -half:]]) - seen.mean) / seen.spread
    tau, lags = _autocorrelation_time(halves)
    ess = halves.size / tau
    rhat = np.fmax(_rhat(_scores(halves)), _rhat(_scores(np.abs(halves - np.median(halves)))))

    warnings: tuple[str, ...] = ()
    if rhat > LARGEST_RHAT:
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
    chains = np.atleast_2d(chains)
    if len(chains) > chains.shape[1]:
        raise ValueError(
            f"values has shape {chains.shape}, which is more chains than steps. A chain is a row: "
            "pass values.T, or a single column if the columns are different quantities."
        )
    flat = chains.ravel()
    refuse(~np.isfinite(flat), flat, "values", "Find out why the chain went there, and run again.")
    return chains
