"""Self-normalised importance sampling, for draws and weights that are already in hand."""

import numpy as np
from numpy.typing import ArrayLike

from mcteach.diagnostics.summary import Summary
from mcteach.diagnostics.terms import FEWEST_DRAWS, judge
from mcteach.diagnostics.weighted import ADVICE, as_weighted, judge_weights
from mcteach.estimate import Estimate


def weighted_mean(values: ArrayLike, log_weights: ArrayLike) -> Estimate:
    """Σwh / Σw for independent draws, with the delta-method MCSE.

    Parameters
    ----------
    values : list, array or pandas column of shape (n,)
        h at each draw. It may be NaN where the weight is zero.
    log_weights : the same shape
        log target − log proposal, up to a constant. −∞ is a zero weight.

    Returns
    -------
    Estimate
        Its n counts the draws that have weight. It warns if the terms or the weights have a heavy
        tail, or a few dominate. Unlike `importance_sample`, it can't look where no draw went.

    Examples
    --------
    >>> x = np.random.default_rng(1).normal(0, 2, 10_000)
    >>> weighted_mean(x**2, -(x**2) / 2 + x**2 / 8)  # reweighted to N(0, 1), so the truth is 1
    1.017 ± 0.011 (MCSE, n = 10,000)
    """
    x, w, doubts = as_weighted(values, log_weights)
    w /= w.mean()
    value = float(np.clip(np.mean(w * x), x.min(), x.max()))  # rounding must not move a constant
    terms = Summary(w * (x - value))  # the delta method: these carry the error

    if (ess := len(w) / np.mean(w**2)) < FEWEST_DRAWS:
        doubts += (f"An ESS of {int(ess)} is too small to trust. {ADVICE}",)
    elif np.ptp(x) == 0:
        doubts += ("Every draw has the same value, so an MCSE of 0 may miss rarer ones.",)
    else:
        doubts += judge(terms, "weighted terms", ADVICE).warnings or judge_weights(w)
    return Estimate(value, terms.mcse, len(x), doubts)
