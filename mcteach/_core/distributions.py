"""Draw from, and evaluate, any kind of SciPy distribution in one way: draws along axis 0."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from mcteach._core.inputs import Floats, evaluate
from mcteach._core.resources import BATCH

Distribution: TypeAlias = Any  # SciPy's kinds of distribution share no base class


def as_distribution(dist: Any, name: str) -> Any:
    """Give a kernel density estimate, or a list of distributions, the usual rvs and logpdf."""
    if isinstance(dist, list | tuple) and any(map(_drawable, dist)):
        return _Independent(dist, name)
    return _Kernel(dist) if _drawable(dist) and not is_distribution(dist) else dist


def _drawable(dist: Any) -> bool:
    return is_distribution(dist) or (hasattr(dist, "resample") and hasattr(dist, "logpdf"))


class _Kernel:
    """SciPy's gaussian_kde, which has its draws along the last axis."""

    def __init__(self, kde: Any) -> None:
        self.kde = kde

    def rvs(self, size: int, random_state: np.random.Generator) -> Floats:
        x = self.kde.resample(size, seed=random_state)
        return x[0] if len(x) == 1 else x.T

    def logpdf(self, x: Floats) -> Floats:
        return self.kde.logpdf(x.T)


class _Independent:
    """Independent coordinates, with a distribution for each."""

    def __init__(self, dists: Sequence[Any], name: str) -> None:
        self.parts = {f"{name}[{j}]": as_distribution(d, name) for j, d in enumerate(dists)}
        for label, part in self.parts.items():
            if draw_shape(part, label) != ():
                raise ValueError(f"{label} must be a distribution of one number, a coordinate.")

    def rvs(self, size: int, random_state: np.random.Generator) -> NDArray[Any]:
        return np.column_stack([draw(part, size, random_state) for part in self.parts.values()])

    def logpdf(self, x: NDArray[Any]) -> Floats:
        columns = zip(self.parts.items(), np.asarray(x).T, strict=True)
        return np.sum([log_density(part, column, label) for (label, part), column in columns], 0)


def is_distribution(dist: Any) -> bool:
    """True for a frozen distribution (it has rvs) and for a new-style one (sample and logpdf)."""
    return hasattr(dist, "rvs") or (hasattr(dist, "sample") and hasattr(dist, "logpdf"))


def is_discrete(dist: Distribution) -> bool:
    """True if `dist` has a mass function instead of a density."""
    classic = getattr(dist, "dist", dist)
    if hasattr(classic, "rvs"):
        return hasattr(classic, "logpmf") and not hasattr(classic, "logpdf")
    # New-style distributions have both methods, but only a discrete one puts mass on a point.
    new_style = hasattr(dist, "pmf") and hasattr(dist, "median")
    return new_style and bool(np.any(dist.pmf(dist.median()) > 0))


def draws_slowly(dist: Distribution) -> bool:
    """True for a subclass that gives only a density, which SciPy inverts one draw at a time."""
    kind: Any = type(getattr(dist, "dist", dist))
    base = scipy.stats.rv_continuous  # _rvs and _ppf are its documented hooks for subclasses
    return issubclass(kind, base) and kind._rvs is base._rvs and kind._ppf is base._ppf


def check_pair(target: Any, proposal: Distribution) -> tuple[int, ...]:
    """Check that the densities of target and proposal can be divided; return a draw's shape."""
    shape = draw_shape(proposal, "proposal")
    if not is_distribution(target):
        return shape
    if (target_shape := draw_shape(target, "target")) != shape:
        raise ValueError(
            f"A draw from target has shape {target_shape}, but one from proposal has shape "
            f"{shape}. Give them the same number of coordinates."
        )
    from_scipy = all(type(dist).__module__.startswith("scipy.") for dist in (target, proposal))
    if from_scipy and is_discrete(target) != is_discrete(proposal):
        raise ValueError(
            "One of target and proposal is discrete and the other continuous, so their ratio "
            "is not a weight. Use a proposal of the same kind as the target."
        )
    return shape


def draw_shape(dist: Distribution, name: str) -> tuple[int, ...]:
    """Check `dist` on a trial sample of its own, and return the shape of one draw."""
    if isinstance(dist, type) or not is_distribution(dist):
        raise TypeError(
            f"{name} must be a SciPy distribution such as stats.norm(0, 1) or stats.Normal(), "
            f"with the parentheses, not {type(dist).__name__}."
        )
    fix = (
        "Give it valid parameters, one number each, as in stats.gamma(2, scale=3); "
        "for several coordinates use a multivariate distribution."
    )
    try:
        trial = _sample(dist, 2, np.random.default_rng(0))
        ends = dist.support() if hasattr(dist, "support") else (0, 0)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} can't be drawn from ({error}). {fix}") from error
    if trial.dtype.kind not in "biuf" or np.isnan(trial).any() or np.ndim(ends[0]) > 0:
        raise ValueError(f"{name} is not one valid distribution over numbers. {fix}")
    if trial.shape[:1] != (2,):
        raise ValueError(f"{name} gave shape {trial.shape} for 2 draws. Put draws along axis 0.")
    return trial.shape[1:]


def draw(dist: Distribution, n: int, rng: np.random.Generator) -> NDArray[Any]:
    """n draws, one a row."""
    if n == 1:  # SciPy drops the first axis of a single multivariate draw
        return _sample(dist, 1, rng).reshape(1, *draw_shape(dist, "dist"))
    return _sample(dist, n, rng)


def _sample(dist: Distribution, n: int, rng: np.random.Generator) -> NDArray[Any]:
    if hasattr(dist, "rvs"):
        return np.asarray(dist.rvs(size=n, random_state=rng))
    return np.asarray(dist.sample(n, rng=rng))


def log_density(dist: Any, x: NDArray[Any], name: str) -> Floats:
    """The log-density (or log-mass) at each draw, of a distribution or a callable."""
    method = getattr(dist, "logpmf" if is_discrete(dist) else "logpdf", None)
    if method is None and not callable(dist):
        raise TypeError(
            f"{name} has no log-density. Give a SciPy distribution such as stats.norm(0, 1)"
            + (", or a function that returns the log-density." if name == "target" else ".")
        )
    alpha = getattr(dist, "alpha", None)  # a Dirichlet's, whose density is infinite at such a 0
    if (
        isinstance(alpha, np.ndarray)
        and alpha.shape == x.shape[1:]
        and np.any(x[:, alpha < 1] == 0)
    ):
        raise ValueError(
            f"The density of {name} is infinite at some draws, as a coordinate has been rounded to "
            "exactly 0. Draw from a Dirichlet with larger parameters, or work with logarithms."
        )
    function = dist if method is None else method
    draws_last = method is not None and x.ndim > 1 and x.size > 0 and _wants_draws_last(method, x)

    def at(points: NDArray[Any]) -> Any:
        single = points.shape[:1] == (1,)
        if draws_last:
            points = np.moveaxis(points, 0, -1)
        result = function(points)
        return np.atleast_1d(result) if single else result

    result = np.empty(len(x))
    with np.errstate(divide="ignore", over="ignore"):  # log(0) = −∞ is a proper answer
        for start in range(0, len(x), BATCH):  # SciPy makes many copies: keep them small
            result[start : start + BATCH] = evaluate(at, x[start : start + BATCH], name)
    return result


def _wants_draws_last(density: Callable[[Any], Any], x: NDArray[Any]) -> bool:
    """SciPy's Dirichlet and Wishart give draws on the first axis, but take them on the last."""
    count = 2 if min(x.shape[1:]) > 3 else max(x.shape[1:]) + 1  # unlike the length of any axis
    trial = x[np.arange(count) % len(x)]

    def accepts(points: NDArray[Any]) -> bool:
        try:
            return np.shape(density(points)) == (count,)
        except ValueError:
            return False

    return not accepts(trial) and accepts(np.moveaxis(trial, 0, -1))
