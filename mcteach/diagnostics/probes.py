"""Points at which to look at a target, away from where the proposal's draws went.

They come from a grid or from a generator of their own, so the user's draws are undisturbed.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcteach._core.distributions import (
    Distribution,
    draw,
    draws_slowly,
    is_discrete,
    is_distribution,
    log_density,
)
from mcteach._core.inputs import Floats, Function, evaluate

POINTS = 1000
LADDER = np.geomspace(1e-4, 1e8, 500)  # steps beyond the draws, in interquartile ranges
STRETCHES = (1.5, 3, 10)


class Probe(NamedTuple):
    """A rough rule for integrating over the target: ∫ h p ≈ Σ h × mass."""

    x: NDArray[Any]
    h: Floats
    log_p: Floats
    log_mass: Floats
    log_w: Floats  # +∞ where the proposal never goes
    random: bool  # false for a grid

    def only(self, keep: NDArray[np.bool_]) -> "Probe":
        x, h, log_p, log_mass, log_w = (column[keep] for column in self[:5])
        return Probe(x, h, log_p, log_mass, log_w, self.random)


@contextmanager
def tentatively() -> Iterator[None]:
    """Users' functions need not work at points they were never meant for: give up in silence."""
    with suppress(Exception), np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def probes(h: Function, target: Any, proposal: Distribution, x: NDArray[Any]) -> list[Probe]:
    """Several separate looks at the target, each of which may see what the others miss."""
    whole, some = is_discrete(proposal) or x.dtype.kind != "f", x[:POINTS]
    found = []

    def look(points: NDArray[Any], log_volume: Floats | None, random: bool) -> None:
        found.append(_probe(h, target, proposal, points, log_volume, random))

    if x.ndim == 1 and _falls_away(target, some, whole):
        with tentatively():
            grid = _grid(x, whole)
            look(grid, np.log(np.gradient(grid)), random=False)
            if (grid := _close_up(grid, found[0], whole)).size:
                look(grid, np.log(np.gradient(grid)), random=False)
    if x.ndim > 1 and _falls_away(target, some, whole):
        for stretch in STRETCHES:
            with tentatively():
                # Stretched draws have density q / stretch^d, and each stands for 1/density.
                log_q = log_density(proposal, some, "proposal") - x[0].size * np.log(stretch)
                look(_stretched(some, stretch, whole), -log_q - np.log(len(some)), random=True)
    if is_distribution(target) and not draws_slowly(target):
        with tentatively():
            look(draw(target, POINTS, np.random.default_rng(0)), None, random=True)
    return found


def other_regions(h: Function, target: Any, proposal: Distribution, x: Floats) -> list[Probe]:
    """In several dimensions, look for a second region like the one that the draws are in.

    The draws are mirrored in the target's centre (the origin, for a formula), and have their
    coordinates exchanged. Neither move changes their density. Then the target is spread wider.
    """
    some, rng, found = x[:POINTS], np.random.default_rng(0), []

    def look(points: Floats, log_q: Floats) -> None:
        with tentatively():
            probe = _probe(h, target, proposal, points, -log_q - np.log(len(points)), random=True)
            found.append(probe.only(probe.log_w < np.inf))  # `probes` judges the support

    with tentatively():
        if x.dtype.kind != "f" or not _falls_away(target, some, whole=False):
            return []
        own = draw(target, POINTS, rng) if is_distribution(target) else None
        centre, unit = (0, 1) if own is None else (own.mean(axis=0), own.std(axis=0))
        z, log_q = (some - centre) / unit, log_density(proposal, some, "proposal")
        for moved in (-z, np.roll(z, 1, axis=1), rng.permuted(z, axis=1)):
            look(centre + unit * moved, log_q)
        if own is not None:
            log_wider = log_density(target, own, "target") - z[0].size * np.log(2)
            look(_stretched(own, 2, whole=False), log_wider)
    return found


def survey(
    h: Function, target: Any, proposal: Distribution, x: NDArray[Any], extremes: NDArray[Any]
) -> Probe | None:
    """One look that is fine enough to integrate by, above all near the draws in `extremes`."""
    whole = is_discrete(proposal) or x.dtype.kind != "f"
    with tentatively():
        if x.ndim == 1:
            ordered = np.sort(x)
            parts = [_grid(x, whole), ordered[:: max(1, len(x) // POINTS)]]
            for point in extremes:  # a pole of h or the target would lie among its neighbours
                reach = np.partition(np.abs(ordered - float(point)), 6)[6]
                parts.append(point + reach * np.linspace(-1, 1, POINTS // 2))
            grid = _distinct(np.concatenate(parts), whole)
            return _probe(h, target, proposal, grid, np.log(np.gradient(grid)), random=False)
        if is_distribution(target) and not draws_slowly(target):
            points = draw(target, 10 * POINTS, np.random.default_rng(0))
            return _probe(h, target, proposal, points, None, random=True)
    return None


def near_side(look: Probe, x: NDArray[Any]) -> Probe:
    """The part of a grid that the draws' own hill covers: it ends where the target rises again.

    A formula may mean nothing far from where it was meant to be used, but its own tails count.
    """
    slope = np.sign(np.diff(look.log_p).round(9))
    turns = np.flatnonzero(slope)
    valleys = look.x[turns[1:][np.diff(slope[turns]) > 0]]
    low = valleys[valleys < x.min()].astype(float).max(initial=-np.inf)
    high = valleys[valleys > x.max()].astype(float).min(initial=np.inf)
    return look.only((look.x >= low) & (look.x <= high))


def _probe(
    h: Function,
    target: Any,
    proposal: Distribution,
    points: NDArray[Any],
    log_volume: Floats | None,
    random: bool,
) -> Probe:
    log_p = log_density(target, points, "target")
    if log_volume is None:  # draws from the target stand for equal masses
        log_mass = np.full(len(points), -np.log(len(points)))
    else:
        log_mass = log_p + log_volume
    points, log_p, log_mass = (a[np.isfinite(log_p)] for a in (points, log_p, log_mass))
    log_w = log_p - log_density(proposal, points, "proposal")
    values = evaluate(h, points, "h").astype(float)
    probe = Probe(points, values, log_p, log_mass, log_w, random)
    return probe.only(np.isfinite(values) & ~np.isnan(log_w))


def _falls_away(target: Any, x: NDArray[Any], whole: bool) -> bool:
    """False for a formula that can't be a density far out, such as −x for x < 0, or 0."""
    with tentatively():
        far = log_density(target, _stretched(x, 1e6, whole), "target")
        distance = np.abs(x - x.mean(axis=0)).reshape(len(x), -1).sum(axis=1)
        moved = distance > distance.mean() / 10  # stretching leaves central draws where they are
        return not np.any(far[moved] > log_density(target, x, "target").max() - 3)
    return True


def is_plain_density(target: Any, x: NDArray[Any]) -> bool:
    """True if the target looks like p, not log p: never negative, and 0 far from the draws."""
    with tentatively():
        near = log_density(target, x[:POINTS], "target")
        if near.min() >= 0 and near.max() > near.min():
            far = log_density(target, _stretched(x[:POINTS], 1e6, x.dtype.kind != "f"), "target")
            return bool(far.min() >= 0 and np.median(far) < 1e-6 * near.max())
    return False


def _grid(x: NDArray[Any], whole: bool) -> NDArray[Any]:
    """Even steps among the draws, to find gaps, and ever longer steps out from both ends."""
    low, high = float(x.min()), float(x.max())
    quartiles = np.quantile(x[:POINTS].astype(float), [0.25, 0.75])
    steps = LADDER * (quartiles[1] - quartiles[0] or 1.0)
    grid = np.concatenate([low - steps, np.linspace(low, high, POINTS), high + steps])
    return _distinct(grid, whole)


def _close_up(grid: NDArray[Any], coarse: Probe, whole: bool) -> NDArray[Any]:
    """A fine grid where the most seems to be lost, as long steps can stride over a steep tail."""
    lost = (coarse.log_w == np.inf) & (coarse.h != 0)
    if not lost.any():
        return np.empty(0)
    worst = np.searchsorted(grid, coarse.x[lost][coarse.log_mass[lost].argmax()])
    ends = grid.take([worst - 1, worst + 1], mode="clip")
    return _distinct(np.linspace(ends[0], ends[1], POINTS), whole)


def _distinct(grid: Floats, whole: bool) -> NDArray[Any]:
    return np.unique(np.rint(grid).astype(np.int64) if whole else grid)


def _stretched(x: NDArray[Any], stretch: float, whole: bool) -> NDArray[Any]:
    centre = x.mean(axis=0)
    points = centre + stretch * (x - centre)
    return np.rint(points).astype(np.int64) if whole else points
