"""Run the user's simulator for ABC: check it, scale its summaries, measure, and count the cost."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcteach._core.inputs import Floats, as_floats, as_number, as_values, evaluate, refuse
from mcteach._core.integers import widening
from mcteach._core.resources import BATCH
from mcteach.likelihood_free.names import Names
from mcteach.likelihood_free.prior import Prior

Simulator: TypeAlias = Callable[[Any, np.random.Generator], ArrayLike]
Distance: TypeAlias = Callable[[Any, Any], ArrayLike]
ANY_FINITE = float(np.finfo(float).max)  # a tolerance that only an infinite distance fails
TIE = 1e-9  # distances with a smaller relative difference are equal but for rounding


class Draws(NamedTuple):
    """Parameters, the summaries they gave, and how far those are from the data: a row a draw."""

    theta: Floats
    summaries: Floats
    distances: Floats

    def rows(self, which: Any) -> "Draws":
        return Draws(*(column[which] for column in self))

    def within(self, epsilon: float) -> "Draws":
        """Those at most epsilon away. In binary 0.8 − 0.7 is a shade over 0.1, yet must count."""
        kept = self.rows(self.distances * (1 - TIE) <= epsilon)
        return kept._replace(distances=np.minimum(kept.distances, epsilon))


def joined(batches: list[Draws]) -> Draws:
    return Draws(*(np.concatenate(column) for column in zip(*batches, strict=True)))


def as_tolerance(epsilon: Any) -> float:
    value = as_number(epsilon, "epsilon")
    if not value >= 0:
        raise ValueError(f"epsilon is {value:g}, but must be 0 (an exact match) or more.")
    return min(value, ANY_FINITE)


def run(
    simulate: Simulator, prior: Prior, theta: Floats, rng: np.random.Generator, names: Names
) -> Floats:
    """The simulator's output, (m,) or (m, k), with no NaN. It is given a copy of theta."""
    if not callable(simulate):
        raise TypeError(f"simulate must be a function(theta, rng), not {type(simulate).__name__}.")
    given, m = prior.as_given(theta), len(theta)
    expected = (
        f"simulate(theta, rng) is given many draws at once, shape {given.shape}, and must return "
        f"shape ({m},) or ({m}, k), a row of summaries a draw"
    )
    fix = "Use theta[:, 0] for one of several parameters, axis=1 in means, and np.column_stack."
    try:
        result = simulate(widening(given) if prior.whole.all() else given, rng)
    except (TypeError, ValueError, IndexError) as error:
        if prior.whole.any() and not prior.whole.all():
            fix += " theta holds floats here: take a count with .astype(int)."
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{expected}, but it raised {error!r}. {fix}") from error
    if result is None:
        raise TypeError(f"{expected}, but it returned None. Is a return statement missing?")
    result = names.arranged(result, "the result of simulate", draws=True)
    summaries = as_floats(result, "The result of simulate").copy()  # it may reuse its array
    if summaries.shape[:1] != (m,) or summaries.ndim > 2 or summaries.size == 0:
        raise ValueError(f"{expected}, but it returned shape {summaries.shape}. {fix}")
    if (bad := np.isnan(summaries).reshape(m, -1).any(axis=1)).any():
        where = np.array2string(prior.as_given(theta)[bad][0, ...], precision=4, threshold=8)
        raise ValueError(
            f"simulate returned NaN at theta = {where} ({bad.sum():,} of {m:,} draws). Mend the "
            "simulator, narrow the prior, or return np.inf for a draw that should be rejected."
        )
    return summaries


class Model:
    """A prior, a simulator, the observed summaries and a distance."""

    def __init__(
        self, simulate: Simulator, prior: Any, observed: Any, scale: Any, distance: Distance | None
    ) -> None:
        self.simulate, self.prior, self.distance = simulate, Prior(prior), distance
        self.names, self._given = Names(), (observed, scale)
        self._read_given(Names())
        self.width = len(self.observed) + len(self.prior.whole)
        self.simulations = 0
        if distance is not None and not callable(distance):
            raise TypeError("distance must be a function(summaries, observed), or None.")

    def _read_given(self, names: Names) -> None:
        observed = as_floats(names.arranged(self._given[0], "observed"), "observed")
        if observed.shape[:-1] == (1,):  # one row, as from summarising the data like a simulation
            observed = observed[0]
        self.observed = as_values(np.atleast_1d(observed), "observed").copy()
        scale = names.arranged(self._given[1], "scale")
        self.scale = _as_scale(scale, len(self.observed))  # None until "mad" has been measured

    def try_out(self, theta: Floats, rng: np.random.Generator) -> Draws:
        """Simulate once at each theta, and measure the distance from the data."""
        summaries = run(self.simulate, self.prior, theta, rng, self.names)
        if self.simulations == 0:  # the simulator has shown its order of the summaries
            self._read_given(self.names)
        self.simulations += len(theta)
        table = summaries.reshape(len(theta), -1)
        if table.shape[1] != len(self.observed):
            raise ValueError(
                f"simulate returned shape {summaries.shape}, so observed must have length "
                f"{table.shape[1]}, not {len(self.observed)}. Summarise both in the same way."
            )
        finite, distances = np.isfinite(table).all(axis=1), np.full(len(theta), np.inf)
        if finite.any():
            if self.scale is None:  # the first batch always comes from the prior
                self.scale = _spread(table[finite])
            distances[finite] = self._measure(table[finite], self.scale, summaries.shape[1:])
        return Draws(theta, summaries, distances)

    def _measure(self, table: Floats, scale: Floats, shape: tuple[int, ...]) -> Floats:
        if (distance := self.distance) is None:
            gaps = np.abs(table - self.observed)
            gaps[gaps <= 4 * np.spacing(np.abs(self.observed))] = 0  # 3 × 0.1 matches 0.3
            return np.hypot.reduce(gaps / scale, axis=1)
        target, rows = (self.observed / scale).reshape(shape), (table / scale).reshape(-1, *shape)
        result = evaluate(lambda s: distance(s, target.copy()), rows, "distance").astype(float)
        refuse(~(result >= 0), result, "The result of distance", "It must be 0 or more.", rows)
        return result

    def collect(
        self, propose: Any, n: int, epsilon: float, budget: int, rng: np.random.Generator
    ) -> Draws | None:
        """The first n proposals within epsilon, or None once the budget clearly can't buy them."""
        batches, kept, proposed, start, size = [], 0, 0, self.simulations, n
        while kept < n:
            left, used = budget - self.simulations, self.simulations - start
            if left == 0 or (kept + 4 * kept**0.5 + 10) * left < (n - kept) * used:
                return None
            size = min(size, left, BATCH, max(1, 16 * BATCH // self.width))
            if len(theta := propose(size, rng)):
                batches.append(self.try_out(theta, rng).within(epsilon))
                kept += len(batches[-1].theta)
            proposed += size
            # Aim a little short, as simulations beyond the nth acceptance are wasted.
            size = min(int((n - kept) * proposed / (kept + kept**0.5 + 1)) + 20, 8 * proposed)
        return joined(batches).rows(slice(n))


def _as_scale(scale: Any, k: int) -> Floats | None:
    fix = f'Give None, "mad", or one number above 0 for each summary ({k} in all).'
    if isinstance(scale, str):
        if scale != "mad":
            raise ValueError(f"scale is {scale!r}. {fix}")
        return None
    values = np.ones(k) if scale is None else np.atleast_1d(as_floats(scale, "scale")).copy()
    if values.shape != (k,) or not np.all((values > 0) & (values < np.inf)):
        raise ValueError(f"scale is {values}. {fix}")
    return values


def _spread(table: Floats) -> Floats:
    """Median absolute deviation; the mean one where that is 0; 1 for a constant summary."""
    centre = np.median(table, axis=0)
    gaps, rounding = np.abs(table - centre), 1e-14 * np.abs(centre)
    choices = [np.median(gaps, axis=0), gaps.mean(axis=0)]
    return np.select([choice > rounding for choice in choices], choices, 1.0)
