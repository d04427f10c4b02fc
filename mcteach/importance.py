"""Importance sampling: draw from a proposal q, and weight each draw by w = p/q."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcteach._distributions import Distribution, draw, draw_shape, log_density
from mcteach._inputs import Floats, Function, Seed, as_count, as_generator, evaluate
from mcteach._resources import require_memory
from mcteach._summary import Summary
from mcteach.diagnostics import judge
from mcteach.estimate import Estimate
from mcteach.weights import ess, normalized, pareto_k


@dataclass(frozen=True, repr=False, kw_only=True)
class ImportanceEstimate(Estimate):
    """An `Estimate` with the draws and weights behind it."""

    samples: NDArray[Any] = field(compare=False)
    log_weights: Floats = field(compare=False)
    ess: float
    pareto_k: float
    terms_k: float


def importance_sample(
    h: Function,
    target: Distribution | Function,
    proposal: Distribution,
    n: int,
    *,
    self_normalize: bool = False,
    rng: Seed = None,
) -> ImportanceEstimate:
    """Estimate E[h(X)] under the target, from n draws of the proposal."""
    n, rng = as_count(n), as_generator(rng)
    require_memory(n, 8 + 4 * math.prod(draw_shape(proposal, "proposal")))
    x = draw(proposal, n, rng)
    log_w = log_density(target, x, "target") - log_density(proposal, x, "proposal")
    values = np.where(log_w > -np.inf, evaluate(h, x, "h"), 0)
    if self_normalize:
        w = n * normalized(log_w)
        value = np.mean(w * values)
        terms = Summary(w * (values - value))
    else:
        terms = Summary(np.exp(log_w) * values)
        value = terms.mean
    k, warnings = judge(terms, "terms")
    return ImportanceEstimate(
        value, terms.mcse, n, warnings,
        samples=x, log_weights=log_w, ess=ess(log_w), pareto_k=pareto_k(log_w), terms_k=k,
    )  # fmt: skip
