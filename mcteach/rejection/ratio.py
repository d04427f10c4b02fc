"""The ratio target / proposal at points that no draw may reach, where rounding can mislead."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcteach._core.distributions import (
    Distribution,
    check_pair,
    draw,
    draws_slowly,
    is_discrete,
    is_distribution,
    log_density,
)
from mcteach._core.inputs import Floats
from mcteach.diagnostics.probes import tentatively

PILOT = 2000


class View(NamedTuple):
    """Both log-densities at some points, and their difference (−∞ where it means nothing)."""

    x: NDArray[Any]
    log_p: Floats
    log_q: Floats
    log_ratio: Floats
    at_least: Floats  # log_ratio, less what rounding could have added


class Ratio:
    """A target and a proposal, with pilot draws that leave the user's generator alone."""

    def __init__(self, target: Any, proposal: Distribution) -> None:
        check_pair(target, proposal)
        self.target, self.proposal = target, proposal
        self.pilot = draw(proposal, 50 if draws_slowly(proposal) else PILOT, _own_generator())
        self.discrete = is_discrete(proposal) or self.pilot.dtype.kind != "f"
        self.low, self.high = support(proposal)
        self.edges = [edge for edge in (self.low, self.high) if np.isfinite(edge)]
        lower, self.centre, upper = np.quantile(self.pilot.astype(float), [0.25, 0.5, 0.75])
        self.scale = upper - lower or 1.0
        # Far out, k**2 overflows whole numbers. Only a target such as table[k] has to have them.
        self._as_floats = False
        if self.discrete and not is_distribution(target):
            with tentatively():
                log_density(target, self.pilot[:10].astype(float), "target")
                self._as_floats = True

    def at(self, x: NDArray[Any]) -> View:
        """Look at the ratio at any points. A density that fails there counts as undefined."""
        if self.discrete and x.dtype.kind == "f":
            offset = self.pilot[0] % 1
            lattice = (np.rint(x - offset) + offset).astype(self.pilot.dtype)
            x = np.where(np.isin(x, _atoms(self.proposal) + _atoms(self.target)), x, lattice)
            x = x.astype(self.pilot.dtype) if np.all(x % 1 == 0) else x
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            splits = 7 if x.ndim == 1 else 2  # on the line, failures come in long runs
            log_p = _where_possible(self.target, x.astype(float) if self._as_floats else x, splits)
            log_q = _where_possible(self.proposal, x, splits)
            log_ratio = log_p - log_q
            # Far out, a density about to underflow has few digits left, and a formula may overflow.
            shaky = _underflowing(log_p) | _underflowing(log_q) | (log_p == np.inf)
            meaningless = np.isnan(log_ratio) | np.isinf(log_q) | (shaky & (log_q < -200))
            log_ratio[meaningless] = -np.inf
            noise = 1e-13 * (np.abs(log_p) + np.abs(log_q))
            for edge in () if self.discrete else self.edges:  # x − edge loses its digits
                size = np.where(log_q + np.log(self.scale) < -15, self.scale, 0) + abs(edge)
                noise += 2e-15 * size / (np.abs(x - edge) + 1e-300)
            at_least = np.where(np.isfinite(log_ratio), log_ratio - noise, log_ratio)
        return View(x, log_p, log_q, log_ratio, at_least)

    def target_draws(self) -> list[NDArray[Any]]:
        """Draws from the target and from each of its components, which show its narrowest peaks."""
        found = []
        for dist in parts(self.target):
            if is_distribution(dist) and not draws_slowly(dist):
                with tentatively():
                    found.append(draw(dist, PILOT // 4, _own_generator()))
        return [*found, np.array(_atoms(self.target))] if _atoms(self.target) else found

    def slack(self, x: NDArray[Any]) -> Floats:
        """How far rounding can move a point, or an edge of the support, on the line."""
        size = np.maximum(np.abs(x), max(map(abs, self.edges), default=0))
        return np.zeros(len(x)) if self.discrete else 4e-15 * size + 1e-300

    def just_inside(self, x: Floats) -> Floats:
        """Points moved very slightly towards the middle of the support."""
        middle = (self.low + self.high) / 2 if len(self.edges) == 2 else self.centre + self.scale
        if self.low == -np.inf:
            middle = self.centre - self.scale
        return x + np.where(x < middle, 1, -1) * self.slack(x)

    def unbounded(self, where: str, tail: bool) -> ValueError:
        fix = (
            "The proposal's tails are too light: use one with heavier tails, such as stats.t"
            if tail
            else "Use a proposal with at least as much density there: a pole for the target's pole"
        )
        return ValueError(
            f"The ratio target / proposal is unbounded: it grows without limit {where}, so no "
            f"bound can work and the draws would have the wrong distribution. {fix}."
        )

    def missed(self, x: Any) -> ValueError:
        cut = " If target is meant to be zero there, return -inf: np.where(inside, ..., -np.inf)."
        return ValueError(
            f"proposal misses part of the target's support: at {format_point(x)} target is "
            "positive but proposal is zero, so the ratio is unbounded and no draw could land "
            "there. Use a proposal that covers the whole support."
            + ("" if is_distribution(self.target) else cut)
        )


def support(dist: Any) -> tuple[float, float]:
    """The ends of a distribution on the line, as far as it declares them."""
    low, high = dist.support() if hasattr(dist, "support") else (-np.inf, np.inf)
    return float(low), float(high)


def parts(dist: Any) -> list[Any]:
    """A distribution, and its components if it is a mixture."""
    return [dist, *getattr(dist, "components", ())]


def format_point(x: Any, digits: int = 5) -> str:
    """A point, to as many digits as every processor agrees on."""
    if np.ndim(x) > 0:
        short: Any = {"all": lambda value: f"{value:z.3g}"}
        return "x = " + np.array2string(x, separator=", ", formatter=short, threshold=8)
    return f"x = {x}" if isinstance(x, np.integer) else f"x = {x:z.{digits}g}"


def _own_generator() -> np.random.Generator:
    return np.random.default_rng([2**40, 1])  # not a seed that a user would choose


def _atoms(dist: Any) -> list[float]:
    """The values of a distribution made from a table, which need not be whole numbers."""
    values = getattr(getattr(dist, "dist", dist), "xk", None)
    return [] if values is None else (values - values[0] + support(dist)[0]).tolist()


def _underflowing(log_value: Floats) -> NDArray[np.bool_]:
    return (log_value > -750) & (log_value < -700)


def _where_possible(dist: Any, x: NDArray[Any], splits: int) -> Floats:
    """The log-density, or NaN in stretches where it raises, as a table may outside its range."""
    try:
        return log_density(dist, x, "target")
    except Exception:
        if splits == 0 or len(x) == 1:
            return np.full(len(x), np.nan)
        halves = np.array_split(x, 2)
        return np.concatenate([_where_possible(dist, half, splits - 1) for half in halves])
