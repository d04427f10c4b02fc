"""A prior of any kind as columns of numbers, and the proposal that sequential ABC builds on it."""

from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from mcteach._core.distributions import (
    Distribution,
    as_distribution,
    draw,
    draw_shape,
    is_discrete,
    log_density,
)
from mcteach._core.inputs import Floats

# A fixed number of kernels, so that weighting n particles is O(n). The wide ones fill the tails.
WIDTHS = np.repeat([1.0, 3.0], [150, 50])
CENTRES = len(WIDTHS)
DEFENSIVE = 0.1  # the share of proposals drawn from the prior, which bounds every weight
LONG_TAIL = 1.25  # a kurtosis this many times a normal's calls for longer steps


class Prior:
    """One SciPy distribution, or a list of independent ones, laid side by side."""

    def __init__(self, prior: Any) -> None:
        listed = isinstance(prior, list | tuple)
        self.parts = list(prior) if listed else [prior]
        if not self.parts:
            raise ValueError("prior is an empty list. Give one distribution for each parameter.")
        names = [f"prior[{i}]" if listed else "prior" for i in range(len(self.parts))]
        self.parts = list(map(as_distribution, self.parts, names))
        self.shapes = list(map(draw_shape, self.parts, names))
        self.scalar = not listed and self.shapes == [()]
        widths = [int(np.prod(shape)) for shape in self.shapes]
        self.columns = np.split(np.arange(sum(widths)), np.cumsum(widths)[:-1])
        self.discrete = np.repeat([is_discrete(part) for part in self.parts], widths)
        self.whole = np.repeat([_whole(part) for part in self.parts], widths)
        self.movable = np.repeat(list(map(_movable, self.parts, self.shapes)), widths)

    def draw(self, m: int, rng: np.random.Generator) -> Floats:
        return np.hstack([draw(part, m, rng).reshape(m, -1) for part in self.parts], dtype=float)

    def log_density(self, theta: Floats) -> Floats:
        """Of the movable columns only: the others always come from the prior, and so cancel."""
        total = np.zeros(len(theta))
        for part, shape, columns in zip(self.parts, self.shapes, self.columns, strict=True):
            if self.movable[columns[0]]:
                total += log_density(part, theta[:, columns].reshape(-1, *shape), "prior")
        return total

    def outside(self, theta: Floats) -> NDArray[np.bool_]:
        """Which rows the prior rules out."""
        outside = np.zeros(len(theta), dtype=bool)
        for part, shape, columns in zip(self.parts, self.shapes, self.columns, strict=True):
            x = theta[:, columns].reshape(-1, *shape)
            try:
                outside |= ~(log_density(part, x, "prior") > -np.inf)
            except (TypeError, ValueError):  # a Dirichlet refuses all the rows if one is outside
                outside |= [not _possible(part, row[None]) for row in x]
        return outside

    def as_given(self, theta: Floats) -> NDArray[Any]:
        """A copy as the user expects it: (m,) for one distribution, integers if all are whole."""
        return (theta[:, 0] if self.scalar else theta).astype(int if self.whole.all() else float)


def _whole(dist: Distribution) -> bool:
    if not is_discrete(dist):
        return False
    listed = getattr(getattr(dist, "dist", dist), "xk", [])
    return bool(np.all(np.append(draw(dist, 20, np.random.default_rng(0)), listed) % 1 == 0))


def _movable(dist: Distribution, shape: tuple[int, ...]) -> bool:
    """Can a draw take a small step? Not on a simplex, a sphere, a circle or a list of fractions."""
    if is_discrete(dist):
        return shape == () and _whole(dist)
    # SciPy gives these a density outside their range: round the circle, or at a lopsided matrix.
    if len(shape) > 1 or getattr(getattr(dist, "dist", dist), "name", "") == "vonmises":
        return False
    rng = np.random.default_rng(0)
    x = draw(dist, 20, rng)
    return _possible(dist, x + 0.01 * x.std(axis=0) * rng.normal(size=x.shape))


def _possible(dist: Distribution, x: NDArray[Any]) -> bool:
    try:
        return bool(np.any(log_density(dist, x, "prior") > -np.inf))
    except (TypeError, ValueError):
        return False


class Proposal:
    """Pick a particle by weight and add normal noise with twice the population's covariance.

    A quarter of the steps are three times as long, and whole-number parameters take rounded ones.
    One proposal in ten comes from the prior instead. With `tails`, a parameter that has a long
    tail takes longer steps, or else a few heavy particles out there would decide its SD.
    """

    def __init__(
        self, prior: Prior, theta: Floats, weights: Floats, rng: np.random.Generator, tails: bool
    ) -> None:
        self.prior = prior
        self.real, self.whole = prior.movable & ~prior.whole, prior.movable & prior.whole
        self.centres = theta[rng.choice(len(theta), CENTRES, p=weights)]
        self.origin = weights @ theta
        sd = np.sqrt(weights @ (theta - self.origin) ** 2)
        self.collapsed = bool(np.any((sd <= 1e-13 * np.abs(self.origin) + 1e-100)[self.real]))
        if not self.collapsed:
            z = (theta - self.origin) / np.where(sd > 0, sd, 1)  # so 1e-9 and 1e9 can sit together
            kurtosis, z = weights @ z**4 / 3, z[:, self.real]
            long = tails & prior.movable & (kurtosis > LONG_TAIL)
            self.long_steps, sd = long.any(), np.where(long, np.maximum(4, 1.5 * kurtosis), 1) * sd
            self.step, self.unit = np.maximum(np.sqrt(2) * sd[self.whole], 0.5), sd[self.real]
            self.root = np.linalg.cholesky(2 * (weights * z.T) @ z + 1e-10 * np.eye(z.shape[1]))

    def draw(self, m: int, rng: np.random.Generator) -> Floats:
        """m proposals, less those that fall outside the prior's support."""
        chosen = rng.integers(CENTRES, size=m)
        moved = self.centres[chosen]
        noise = rng.normal(size=moved.shape) * WIDTHS[chosen, None]
        moved[:, self.real] += noise[:, self.real] @ self.root.T * self.unit
        moved[:, self.whole] += np.rint(noise[:, self.whole] * self.step)
        fresh = (rng.random((m, 1)) < DEFENSIVE) | ~self.prior.movable
        theta = np.where(fresh, self.prior.draw(m, rng), moved)
        return theta[self.prior.log_density(theta) > -np.inf]

    def log_weights(self, theta: Floats) -> Floats:
        """log(prior / proposal). Dropping draws outside the support only changes a constant."""
        blocks = np.split(theta, range(256, len(theta), 256))
        ratio = np.concatenate([*map(self._log_kernel, blocks)]) - self.prior.log_density(theta)
        return -np.logaddexp(np.log(DEFENSIVE), np.log1p(-DEFENSIVE) + ratio)

    def _standardized(self, theta: Floats) -> Floats:
        return (theta - self.origin)[:, self.real] / self.unit

    def _log_kernel(self, theta: Floats) -> Floats:
        x, c = (np.linalg.solve(self.root, self._standardized(t).T) for t in (theta, self.centres))
        terms = np.zeros((len(theta), CENTRES))
        for ours, theirs in zip(x, c, strict=True):
            terms -= ((ours[:, None] - theirs) / WIDTHS) ** 2 / 2 + np.log(WIDTHS)
        for j, step in zip(np.flatnonzero(self.whole), np.outer(self.step, WIDTHS), strict=True):
            gap = np.abs(theta[:, j, None] - self.centres[:, j])
            mass = scipy.special.ndtr((0.5 - gap) / step) - scipy.special.ndtr((-0.5 - gap) / step)
            terms += np.log(np.maximum(mass, 1e-300))
        top = terms.max(axis=1)
        volume = np.log(np.sqrt(2 * np.pi) * self.unit * np.diag(self.root)).sum()
        return top + np.log(np.exp(terms - top[:, None]).mean(axis=1)) - volume
