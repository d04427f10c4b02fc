"""Turn uniforms into draws, X = F⁻¹(U), so that a pattern in the uniforms carries over."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcteach._core.distributions import Distribution, as_distribution, draw, draw_shape, is_discrete
from mcteach._core.inputs import Floats
from mcteach._core.resources import require_memory

EDGE = 2.0**-53  # the gap between 1 and the number below it
WORKING_COPIES = 12  # arrays as long as the draws that are held at once


def invert(dist: Distribution, u: Floats, name: str = "dist") -> NDArray[Any]:
    """The quantiles of `dist` at u, kept off u = 0 and 1, where they may be infinite."""
    quantile = getattr(dist, "ppf", None) or getattr(dist, "icdf", None)
    if quantile is None:
        draw_shape(as_distribution(dist, name), name)  # says so if it is no distribution at all
        raise TypeError(
            f"{name} must be a distribution of one number, with a quantile function (ppf or icdf), "
            "as draws are made by inversion; only antithetic also takes a multivariate normal or "
            "t. Write X as a function of independent coordinates, and use latin_hypercube."
        )
    column = np.clip(u, EDGE, 1 - EDGE)[:, None]  # so that a vector of parameters shows itself
    try:
        x = np.asarray(quantile(column))
        if x.shape != column.shape or np.isnan(x).any():
            raise ValueError(f"{name} did not give a quantile for every u. Check its parameters.")
    except (TypeError, ValueError, AttributeError):
        draw_shape(dist, name)  # slow, but names the usual causes
        raise
    x = x[:, 0]
    if hasattr(dist, "rvs") and is_discrete(dist) and np.all((x % 1 == 0) & (abs(x) < 2**53)):
        return x.astype(np.int64)  # as rvs gives them, so that h can use them as indices
    return x


def mirrored_draws(dist: Distribution, pairs: int, rng: np.random.Generator) -> NDArray[Any]:
    """Independent draws, followed by their mirror images in the same order."""
    if (centre := _centre_of_symmetry(dist)) is not None:
        require_memory(2 * pairs, WORKING_COPIES + 3 * centre.size)
        x = draw(dist, pairs, rng)
        return np.concatenate([x, 2 * centre - x])
    require_memory(2 * pairs, WORKING_COPIES)
    u = rng.random(pairs)
    return invert(dist, np.concatenate([u, 1 - u]))


def _centre_of_symmetry(dist: Distribution) -> Floats | None:
    """A multivariate distribution's stated centre, if the density is the same on both sides."""
    centre = getattr(dist, "loc", getattr(dist, "mean", None))
    if not (isinstance(centre, np.ndarray) and hasattr(dist, "logpdf")) or hasattr(dist, "ppf"):
        return None
    x = draw(dist, 8, np.random.default_rng(0))
    return centre if np.allclose(dist.logpdf(x), dist.logpdf(2 * centre - x), atol=1e-3) else None


def as_coordinates(dists: Any) -> list[Distribution]:
    """A list with one distribution for each coordinate."""
    if not isinstance(dists, list | tuple | np.ndarray):
        raise TypeError(
            "dists must be a list with one distribution for each coordinate, such as "
            f"[stats.norm(), stats.expon()] or [stats.norm()], not {type(dists).__name__}."
        )
    if len(dists) == 0:
        raise ValueError("dists is empty. Give one distribution for each coordinate.")
    return list(dists)
